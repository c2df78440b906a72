import { badInput, RiccatiError } from '../core/errors.js';
import { checkLimit } from '../core/limits.js';
import { excerpt } from './wording.js';

/** The file that a problem came from, and the line of each key path, such as `actuators.boxes[0].from`. */
export interface Origin {
  readonly name: string;
  readonly lines: Readonly<Record<string, number>>;
}

/** A key of a problem. Errors made here start with `name:line: key: ` and carry the key. */
export class Place {
  constructor(
    private readonly origin?: Origin,
    readonly key = '',
  ) {}

  child(step: string | number): Place {
    if (typeof step === 'number') return new Place(this.origin, `${this.key}[${step}]`);
    return new Place(this.origin, this.key ? `${this.key}.${step}` : step);
  }

  /** The child under a key that the user wrote, which may be empty, long or unprintable. */
  named(name: string): Place {
    return this.child(excerpt(name) || '""');
  }

  get label(): string {
    if (!this.origin) return this.key || 'problem';
    const { name, lines } = this.origin;
    // A key that the file omits is on the line of its nearest parent.
    let key = this.key;
    while (key && !Object.hasOwn(lines, key))
      key = key.slice(0, Math.max(0, key.lastIndexOf('.'), key.lastIndexOf('[')));
    return `${name}:${key ? lines[key] : 1}${this.key && `: ${this.key}`}`;
  }

  error(message: string): RiccatiError {
    return badInput(`${this.label}: ${message}`, this.key || undefined);
  }

  checkLimit(count: number, limit: number, what: string): void {
    if (count > limit) checkLimit(count, limit, `${this.label}: ${what}`, this.key || undefined);
  }

  /** Runs code that knows nothing of problems, and puts its errors at `key`, or the key they name, or this one. */
  blame<T>(work: () => T, key?: string): T {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof RiccatiError)) throw error;
      const place = new Place(this.origin, key ?? error.key ?? this.key);
      const named = `${place.key}: `;
      const message = error.message.startsWith(named) ? error.message.slice(named.length) : error.message;
      throw new RiccatiError(error.code, `${place.label}: ${message}`, place.key);
    }
  }
}
