import { badInput } from './errors.js';
import { checkLimit } from './limits.js';

/** The longest string that V8 can hold. */
export const LONGEST_TEXT = 2 ** 29 - 24;

function detectEncoding(bytes: Uint8Array, name: string): string {
  const [a, b, c, d] = bytes;
  if ((a === 0 && b === 0) || (c === 0 && d === 0 && (b === 0 || b === 0xfe))) {
    throw badInput(`${name} is binary or UTF-32, not text: save it as UTF-8`);
  }
  if ((a === 0xff && b === 0xfe) || b === 0) return 'utf-16le';
  return (a === 0xfe && b === 0xff) || a === 0 ? 'utf-16be' : 'utf-8';
}

/** Text with `\n` line ends, no byte-order mark, and a plain minus and plain spaces for the typographic ones. */
export function cleanText(text: string): string {
  return text
    .replace(/^\ufeff/, '')
    .replace(/\r\n?/g, '\n')
    .replace(/[\u2212\u2013]/g, '-')
    .replace(/[\u00a0\u202f\u2009]/g, ' ');
}

/** A text file in UTF-8 or UTF-16, cleaned. Bytes that are not valid in either are read as Windows-1252. */
export function decodeText(bytes: Uint8Array, name: string): string {
  return cleanText(decodeAsWritten(bytes, name));
}

/** The same, not cleaned. */
export function decodeAsWritten(bytes: Uint8Array, name: string): string {
  checkLimit(bytes.length, LONGEST_TEXT, `${name}: the size in bytes of this text`);
  const encoding = detectEncoding(bytes, name);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    if (encoding !== 'utf-8') throw badInput(`${name} starts as UTF-16 but is not: save it as UTF-8`);
    return new TextDecoder('windows-1252').decode(bytes);
  }
}
