// JSON (RFC 8259), with the NaN and Infinity that Python writes. JSON.parse would not name the line of a
// mistake, would let the second of two equal keys win in silence, and knows no limit on memory.
import { badInput } from '../../core/errors.js';
import { type Matrix, maxAbs } from '../../core/matrix.js';
import { addEntry, checkNesting, type Entry, quote, type Stored } from './entry.js';
import { formatNumbers, lineError, NumberList, parseNumber } from './text.js';

/** A scalar has the empty shape. A `fault` goes on from the name of the matrix. */
type Item =
  | { kind: 'real'; shape: readonly number[] }
  | { kind: 'malformed'; fault: string }
  | { kind: 'text' | 'boolean' | 'struct' | 'struct array' | 'null' };

const SCALAR: Item = { kind: 'real', shape: [] };
const WORD = /[^\s,:[\]{}"]*/y;

class Parser {
  readonly entries: Entry[] = [];
  private readonly numbers: NumberList;
  private offset = 0;
  private line = 1;

  constructor(
    private readonly text: string,
    private readonly name: string,
  ) {
    this.numbers = new NumberList(name);
  }

  document(): void {
    this.entry([], 0);
    if (this.peek()) this.fail('the end of the file');
  }

  /** Reads a value and lists it. One inside an array has no path, and is not listed. */
  private entry(path: string[] | undefined, depth: number): void {
    const start = this.numbers.length;
    const item = this.value(path, depth);
    if (path) addEntry(this.entries, { ...this.stored(item, start, this.numbers.length), path }, this.name);
  }

  private stored(item: Item, start: number, end: number): Stored {
    if (item.kind === 'malformed') return item;
    if (item.kind !== 'real' && item.kind !== 'null') return { kind: item.kind };
    const shape = item.kind === 'real' ? [...item.shape] : [0, 0];
    return { kind: 'real', shape, read: () => ({ shape, data: this.numbers.slice(start, end) }) };
  }

  private value(path: string[] | undefined, depth: number): Item {
    if (this.accept('{')) return this.object(path, depth + 1);
    if (this.accept('[')) return this.array(depth + 1);
    if (this.peek() === '"') {
      this.string();
      return { kind: 'text' };
    }
    const word = this.word();
    const number = parseNumber(word);
    if (number === undefined && !['true', 'false', 'null'].includes(word))
      this.fail('a number or another value');
    this.offset += word.length;
    if (number === undefined) return { kind: word === 'null' ? 'null' : 'boolean' };
    this.numbers.push(number);
    return SCALAR;
  }

  private object(path: string[] | undefined, depth: number): Item {
    checkNesting(depth - 1, this.name);
    if (this.accept('}')) return { kind: 'struct' };
    do {
      const key = this.string();
      if (!this.accept(':')) this.fail('a colon');
      this.entry(path && [...path, key], depth);
    } while (this.accept(','));
    if (!this.accept('}')) this.fail('a comma or }');
    return { kind: 'struct' };
  }

  private array(depth: number): Item {
    // A matrix in the deepest object that is allowed takes two more levels.
    checkNesting(depth - 3, this.name);
    if (this.accept(']')) return { kind: 'real', shape: [0] };
    const first = this.value(undefined, depth);
    let fault = first.kind === 'malformed' ? first.fault : undefined;
    let count = 1;
    for (; this.accept(','); count++) {
      const item = this.value(undefined, depth);
      fault ??= this.mismatch(first, item, count + 1);
    }
    if (!this.accept(']')) this.fail('a comma or ]');
    if (fault) return { kind: 'malformed', fault };
    if (first.kind === 'real') return { kind: 'real', shape: [count, ...first.shape] };
    if (first.kind === 'null') return { kind: 'malformed', fault: this.notNumber(first) };
    return first.kind === 'struct' ? { kind: 'struct array' } : first;
  }

  private mismatch(first: Item, item: Item, position: number): string | undefined {
    if (item.kind === 'malformed') return item.fault;
    if (first.kind !== 'real') return item.kind === 'real' ? this.notNumber(first) : undefined;
    if (item.kind !== 'real') return this.notNumber(item);
    if (item === first || item.shape.join() === first.shape.join()) return undefined;
    const [has, expected] = [item, first].map(({ shape }) =>
      shape.length ? `has length ${shape.join('×')}` : 'is a number',
    );
    return `is uneven at line ${this.line}, where row ${position} ${has} and row 1 ${expected}: give rows of one length`;
  }

  private notNumber({ kind }: Item): string {
    return `has a ${kind} value at line ${this.line}: write a number there, with no quotes`;
  }

  private string(): string {
    if (this.peek() !== '"') this.fail('a name in double quotes');
    const { text, offset } = this;
    let end = offset + 1;
    while (end < text.length && text[end] !== '"') end += text[end] === '\\' ? 2 : 1;
    this.offset = end + 1;
    try {
      return JSON.parse(text.slice(offset, end + 1));
    } catch {
      throw lineError(
        this.name,
        this.line,
        'this text is not valid JSON: close its quotes, and double any backslash',
      );
    }
  }

  private word(): string {
    WORD.lastIndex = this.offset;
    return WORD.exec(this.text)?.[0] ?? '';
  }

  /** The next character that is not white space, or nothing at the end. */
  private peek(): string {
    for (; ; this.offset++) {
      const character = this.text.charAt(this.offset);
      if (character === '\n') this.line++;
      else if (character !== ' ' && character !== '\t') return character;
    }
  }

  private accept(character: string): boolean {
    const found = this.peek() === character;
    if (found) this.offset++;
    const { line } = this;
    if (found && character === ',' && (this.peek() === ']' || this.peek() === '}')) {
      throw lineError(this.name, line, 'JSON allows no comma after the last item: delete it');
    }
    return found;
  }

  private fail(expected: string): never {
    if (/[/#]/.test(this.peek()))
      throw lineError(this.name, this.line, 'JSON has no comments: delete this one');
    const found = this.peek() ? quote(this.word() || this.peek()) : 'the end of the file';
    throw lineError(
      this.name,
      this.line,
      `JSON needs ${expected} here, not ${found}: write a matrix as [[1, 2], [3, 4]]`,
    );
  }
}

/** Every value that is not inside an array. The document itself has the empty path. */
export function jsonEntries(text: string, name: string): Entry[] {
  const parser = new Parser(text, name);
  parser.document();
  return parser.entries;
}

function* memberText(key: string, { rows, cols, data }: Matrix): Generator<string> {
  if (!Number.isFinite(maxAbs(data))) {
    throw badInput(
      `${key} has an entry that is not finite, which JSON cannot hold: write an .npz or .mat file`,
    );
  }
  yield `  ${JSON.stringify(key)}: [`;
  for (let i = 0; i < rows; i++) {
    yield i > 0 ? ',\n    [' : '\n    [';
    yield* formatNumbers(data.subarray(i * cols, (i + 1) * cols), ', ');
    yield ']';
  }
  yield '\n  ]';
}

/** An object of matrices, with a row on each line. */
export function* jsonMatricesText(matrices: Record<string, Matrix>): Generator<string> {
  yield '{';
  for (const [k, [key, matrix]] of Object.entries(matrices).entries()) {
    yield k > 0 ? ',\n' : '\n';
    yield* memberText(key, matrix);
  }
  yield '\n}\n';
}
