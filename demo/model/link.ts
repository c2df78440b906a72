// A link's fragment is `#v1=` and then, deflated and in base64url: a line of JSON, and the bytes of a dropped
// mesh or file of matrices.
import { RiccatiError } from 'riccati-gpu';
import type { Draft } from './draft.js';
import { grouped, linkLimits } from './limits.js';

const PREFIX = '#v1=';

/** What a link holds. Its problem is text that nothing has checked yet. */
export interface LinkContents extends Pick<Draft, 'method' | 'gainMesh'> {
  readonly source: string;
  readonly file?: 'example' | Uint8Array<ArrayBuffer>;
}

function refusal(code: 'bad-input' | 'too-large', reason: string): RiccatiError {
  return new RiccatiError(code, `This link ${reason}. Ask for the problem file in its place.`);
}

/** The fragment, or nothing if it would be past a limit. */
async function pack(parts: BlobPart[]): Promise<string | undefined> {
  const plain = new Blob(parts);
  if (plain.size > linkLimits.decompressedBytes) return undefined;
  const packed = await new Response(
    plain.stream().pipeThrough(new CompressionStream('deflate')),
  ).arrayBuffer();
  const binary = Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join('');
  const fragment = PREFIX + btoa(binary).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
  return fragment.length <= linkLimits.characters ? fragment : undefined;
}

/** Stops at the limit. The input goes in by small slices, since a browser may inflate a whole slice at once. */
async function inflate(text: string): Promise<Uint8Array<ArrayBuffer>> {
  const binary = atob(text.replaceAll('-', '+').replaceAll('_', '/'));
  const packed = Uint8Array.from(binary, (character) => character.charCodeAt(0));
  let [offset, size] = [0, 0];
  const slices = new ReadableStream<BufferSource>({
    pull: (stream) =>
      offset < packed.length ? stream.enqueue(packed.slice(offset, (offset += 1024))) : stream.close(),
  });
  const reader = slices.pipeThrough(new DecompressionStream('deflate')).getReader();
  const bytes = new Uint8Array(linkLimits.decompressedBytes);
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    if (size + next.value.length > bytes.length) {
      await reader.cancel();
      throw refusal('too-large', `decompresses to more than the limit of ${grouped(bytes.length)} bytes`);
    }
    bytes.set(next.value, size);
    size += next.value.length;
  }
  return bytes.slice(0, size);
}

/** The fragment for a draft, with a notice if something had to be left out. */
export async function writeLink(draft: Draft): Promise<{ fragment: string; notice?: string }> {
  const { problem, method, gainMesh, file } = draft;
  const header = `${JSON.stringify({ problem, method, gainMesh, exampleMesh: file?.example })}\n`;
  const whole = await pack(file && !file.example ? [header, file.bytes] : [header]);
  if (whole) return { fragment: whole };
  const bare = await pack([header]);
  if (!bare) return { fragment: '', notice: 'This problem does not fit in a link: share the problem file.' };
  const notice = `${file?.name} does not fit in a link. The link holds the rest, and asks for that file: send it along.`;
  return { fragment: bare, notice };
}

export async function readLink(fragment: string): Promise<LinkContents> {
  if (fragment.length > linkLimits.characters) {
    const [length, limit] = [fragment.length, linkLimits.characters].map(grouped);
    throw refusal('too-large', `has ${length} characters, and the limit is ${limit}`);
  }
  if (!fragment.startsWith(PREFIX)) throw refusal('bad-input', 'is not one that this page can read');
  try {
    const bytes = await inflate(fragment.slice(PREFIX.length));
    const end = bytes.indexOf(0x0a) + 1;
    const header = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end)));
    const { problem = null, method, gainMesh, exampleMesh } = header;
    if (!['doubling', 'newton'].includes(method) || !['coarse', 'fine'].includes(gainMesh))
      throw refusal('bad-input', 'names a method or a gain mesh that this page does not have');
    const included = end < bytes.length ? bytes.slice(end) : undefined;
    return { source: JSON.stringify(problem), method, gainMesh, file: exampleMesh ? 'example' : included };
  } catch (error) {
    throw error instanceof RiccatiError ? error : refusal('bad-input', 'is damaged, perhaps cut short');
  }
}
