import { checkLimit, limits } from '../../core/limits.js';
import { NumberList } from '../matrices/text.js';
import type { Cursor, Numbers } from './cursor.js';
import { elementTypes, refusal, type ElementType } from './element-types.js';

/**
 * The limit on nodes counts corners, which are known only once the elements are read. This one is on all that a file
 * lists, those of higher order too: about as many as the largest binary file can hold.
 */
const MOST_LISTED_NODES = 16 * limits.nodes;

/** The elements of one dimension, as the file has them. */
export class Elements {
  readonly tags = new NumberList('the mesh');
  /** The byte at which each starts. */
  readonly positions = new NumberList('the mesh');
  /** The physical group in version 2.2, and the entity in 4.1. */
  readonly owners = new NumberList('the mesh');
  readonly cornerCounts = new NumberList('the mesh');
  /** The node tags of all the corners, element after element. */
  readonly corners = new NumberList('the mesh');
  higherOrder = false;
  /** The names of the physical groups, by tag. */
  readonly groupNames = new Map<number, string>();
  /** The physical groups of each owner, by tags that may have either sign. */
  readonly groupsOf = new Map<number, readonly number[]>();
}

/** What the sections of either version say, in the file's own tags. */
export class Contents {
  readonly nodeTags = new NumberList('the mesh');
  /** x, y and z of each node. */
  readonly coordinates = new NumberList('the mesh');
  /** By dimension, from 0. */
  readonly elements = Array.from({ length: 4 }, () => new Elements());
  /** The highest dimension among the model's entities, meshed or not. Version 2.2 does not list them. */
  modelDimension = 0;
  /** Whether a $Periodic section links anything. */
  periodic = false;

  constructor(
    readonly cursor: Cursor,
    readonly numbers: Numbers,
  ) {}

  /** Checks a declared number of further nodes or elements against the bytes left, and against the limit. */
  announce(count: number, what: 'nodes' | 'elements'): void {
    const { cursor } = this;
    if (count > cursor.bytes.length - cursor.position) {
      throw cursor.damaged(`${count} ${what} are declared, but the file is too short to hold them`);
    }
    const [read, limit] =
      what === 'nodes'
        ? [this.nodeTags.length, MOST_LISTED_NODES]
        : [this.elements.reduce((sum, { tags }) => sum + tags.length, 0), limits.cells];
    checkLimit(read + count, limit, `${cursor.name}: the number of ${what}`);
  }

  /** Checks a number that stands for a dimension. */
  dimension(value: number): number {
    if (value >= 0 && value <= 3) return value;
    throw this.cursor.damaged(`expected a dimension from 0 to 3 but found ${value}`);
  }

  elementType(type: number): ElementType {
    const known = elementTypes.get(type);
    if (!known) throw this.cursor.error(refusal(type));
    return known;
  }

  /** Reads x, y and z. */
  readPoint(): void {
    for (let axis = 0; axis < 3; axis++) {
      const value = this.numbers.double();
      if (!Number.isFinite(value)) throw this.cursor.damaged(`a node has the coordinate ${value}`);
      this.coordinates.push(value);
    }
  }

  /** Where the next record starts. */
  recordStart(): number {
    return this.cursor.binary ? this.cursor.position : this.cursor.skipSpace();
  }

  /** Reads the nodes that end the element which began at `start`. */
  readElement(type: ElementType, tag: number, owner: number, start: number, readNode: () => number): void {
    const elements = this.elements[type.dimension];
    elements.tags.push(tag);
    elements.positions.push(start);
    elements.owners.push(owner);
    elements.cornerCounts.push(type.corners);
    elements.higherOrder ||= type.nodes > type.corners;
    for (let k = 0; k < type.nodes; k++) {
      const node = readNode();
      if (k < type.corners) elements.corners.push(node);
    }
    this.numbers.endRecord(start, 'element');
  }
}

/** $PhysicalNames, which is text in every form of the file. */
export function readPhysicalNames(contents: Contents): void {
  const { cursor } = contents;
  for (let left = cursor.size(); left > 0; left--) {
    const { groupNames } = contents.elements[contents.dimension(cursor.int())];
    const tag = cursor.int();
    const name = cursor.restOfLine().replace(/^["“]|["”]$/g, '');
    if (name !== '') groupNames.set(tag, name);
  }
}

/** $Periodic is not used. It is empty if it has only a count of zero, in text or in binary. */
export function skipPeriodic(contents: Contents, section: string): void {
  const { cursor } = contents;
  const start = cursor.position;
  cursor.skipSection(section);
  const body = cursor.bytes.subarray(start, cursor.position - '$EndPeriodic'.length);
  contents.periodic ||= body.some((byte) => !'\0\t\n\r 0'.includes(String.fromCharCode(byte)));
}

/** The readers of a version's sections, by their names in lower case. */
export type Sections = ReadonlyMap<string, (contents: Contents) => void>;
