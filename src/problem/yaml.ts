import { Composer, isAlias, isMap, isScalar, isSeq, Lexer, LineCounter, Parser } from 'yaml';
import type { CST, Document, ParsedNode, YAMLError, YAMLMap, YAMLSeq } from 'yaml';
import { badInput, hasCode } from '../core/errors.js';
import { checkLimit, limits } from '../core/limits.js';
import { Place } from './place.js';
import { canonical, holdsNames } from './keys.js';
import { excerpt, quote } from './wording.js';

/** No key of a problem has a longer path, so no line is kept for one. */
const LONGEST_PATH = 80;
/** Twice what the most boxes take as indented JSON. Each token can cost an error object, which is slow to make. */
const MOST_TOKENS = 200 * limits.actuators;
const QUOTE_IT = 'put the whole expression in "quotes"';

interface Parsed {
  readonly root: ParsedNode | null;
  readonly fault?: YAMLError;
  readonly text: string;
  lineAt(offset: number): number;
}

/** Parses token by token, so that deep nesting is refused before anything recurses into it. */
function compose(text: string, name: string): Parsed {
  const counter = new LineCounter();
  const lineAt = (offset: number): number => counter.linePos(offset).line;
  const parser = new Parser(counter.addNewLine);
  const tokens: CST.Token[] = [];
  counter.addNewLine(0);
  let count = 0;
  for (const lexeme of new Lexer().lex(text)) {
    if (++count > MOST_TOKENS) {
      checkLimit(count, MOST_TOKENS, `${name}:${lineAt(parser.offset)}: the number of YAML tokens so far`);
    }
    tokens.push(...parser.next(lexeme));
    if (tokens.at(-1)?.type === 'error') break;
    if (parser.stack.length <= limits.nesting) continue;
    checkLimit(parser.stack.length, limits.nesting, `${name}:${lineAt(parser.offset)}: the nesting`);
  }
  tokens.push(...parser.end());
  const composer = new Composer({ schema: 'core', uniqueKeys: false, resolveKnownTags: false });
  const documents: Document.Parsed[] = [...composer.compose(tokens, true, text.length)];
  const fault = documents.flatMap(({ errors, warnings }) => [...errors, ...warnings])[0];
  const roots = documents
    .map(({ contents }) => contents)
    .filter((root) => !isScalar(root) || root.value !== null);
  if (!fault && roots[1]) {
    throw badInput(
      `${name}:${lineAt(roots[1].range[0])}: a second document starts here: give one problem a file`,
    );
  }
  return { root: roots[0] ?? null, fault, text, lineAt };
}

/** YAML forbids tabs as indentation, so they become spaces, at the first usual width that makes sense. */
export function composeWithTabs(text: string, name: string): Parsed {
  let first: Parsed | undefined;
  for (const width of /^ *\t/m.test(text) ? [2, 4, 8] : [2]) {
    const expand = (indent: string): string => indent.replaceAll('\t', ' '.repeat(width));
    const parsed = compose(text.replace(/^[ \t]+/gm, expand), name);
    if (!parsed.fault) return parsed;
    first ??= parsed;
  }
  return first!;
}

export function isUnclosed(text: string): boolean {
  return text.split('(').length > text.split(')').length;
}

/** Turns YAML nodes into plain values, notes their lines, and catches what YAML reads otherwise than was meant. */
class Converter {
  readonly lines: Record<string, number> = Object.create(null);
  private readonly anchors = new Map<string, unknown>();
  private aliases = 0;

  constructor(private readonly parsed: Parsed) {}

  convert(node: ParsedNode | null, place: Place): unknown {
    if (node === null) return null;
    if (isAlias(node)) {
      place.checkLimit(++this.aliases, limits.yamlAliases, 'the number of aliases');
      if (this.anchors.has(node.source)) return this.anchors.get(node.source);
      throw place.error(`${quote(`*${node.source}`)} is a YAML alias with no anchor before it`);
    }
    if (node.tag === '!') throw place.error(`YAML drops a "!" at the start: ${QUOTE_IT}`);
    const value = isMap(node) ? this.map(node, place) : isSeq(node) ? this.list(node, place) : node.value;
    if (node.anchor) this.anchors.set(node.anchor, value);
    return value;
  }

  private enter(place: Place, node: ParsedNode): Place {
    if (place.key.length <= LONGEST_PATH) this.lines[place.key] = this.parsed.lineAt(node.range[0]);
    return place;
  }

  private checkNotSplit(node: unknown, next: unknown, place: Place): void {
    if (!next || !isScalar(node) || node.type !== 'PLAIN' || !isUnclosed(String(node))) return;
    throw place.error(`YAML ends ${quote(String(node))} at the comma: close its "(", or ${QUOTE_IT}`);
  }

  private list({ items, flow }: YAMLSeq.Parsed, place: Place): unknown[] {
    return items.map((item, i) => {
      const inner = this.enter(place.child(i), item);
      if (flow) this.checkNotSplit(item, items[i + 1], inner);
      return this.convert(item, inner);
    });
  }

  private map({ items, flow }: YAMLMap.Parsed, place: Place): object {
    const entries = new Map<string, unknown>();
    items.forEach(({ key: keyNode, value }, i) => {
      if (!isScalar(keyNode)) throw place.error('a key must be a plain word');
      const key = holdsNames(place.key) ? keyNode.source : canonical(String(keyNode.value));
      if (key.includes('?'))
        throw place.error(`YAML reads the ":" after ${quote(key)} as a key's: ${QUOTE_IT}`);
      const inner = this.enter(place.named(key), keyNode);
      if (entries.has(key)) throw inner.error('is given twice: keep one');
      const next = items[i + 1];
      if (flow) this.checkNotSplit(value, next, inner);
      if (next?.value === null && isScalar(next.key) && /^\d/.test(next.key.source)) {
        throw inner.error('write a decimal point and no comma, as in 0.5');
      }
      entries.set(key, this.convert(value, inner));
    });
    return Object.fromEntries(entries);
  }
}

function cureForLine(line: string): string {
  if (/(?:^|\s)\/[/*]/.test(line)) return 'start a comment with #';
  if (/\?.*:|:\s+(?:[!*&|>]|- )/.test(line)) return QUOTE_IT;
  return 'check the indentation, the brackets and the space after each colon';
}

function syntaxError(parsed: Parsed, fault: YAMLError, name: string): Error {
  const line = parsed.lineAt(fault.pos[0]);
  const converter = new Converter(parsed);
  try {
    converter.convert(parsed.root, new Place());
  } catch (error) {
    // The keys read so far are enough to name the one on this line.
    if (!hasCode(error, 'bad-input', 'too-large')) throw error;
  }
  const { lines } = converter;
  const key = Object.keys(lines).find((path) => lines[path] === line && /^\w[\w.[\]]*$/.test(path));
  const cure = cureForLine(excerpt(parsed.text.split('\n')[line - 1] ?? '', 1000));
  const cause = `this is not valid YAML (${excerpt(fault.message, 100)}): ${cure}`;
  return badInput(`${name}:${line}: ${key ? `${key}: ` : ''}${cause}`, key);
}

/** The value of a YAML or JSON text, with all keys but the user's own names in lower case, and the line of each key path. */
export function readYaml(text: string, name: string): { value: unknown; lines: Record<string, number> } {
  const parsed = composeWithTabs(text, name);
  if (parsed.fault) throw syntaxError(parsed, parsed.fault, name);
  const converter = new Converter(parsed);
  const { lines } = converter;
  return { value: converter.convert(parsed.root, new Place({ name, lines })), lines };
}
