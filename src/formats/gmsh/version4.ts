import { readPhysicalNames, type Contents, type Sections } from './contents.js';
import type { Numbers } from './cursor.js';

/** A count, then that many integers. */
function readList(numbers: Numbers): number[] {
  const list: number[] = [];
  for (let left = numbers.size(); left > 0; left--) list.push(numbers.int());
  return list;
}

/** Points, curves, surfaces and volumes. Only their physical groups matter. */
function readEntities(contents: Contents, partitioned: boolean): void {
  const { cursor, numbers } = contents;
  const counts = contents.elements.map(() => numbers.size());
  contents.elements.forEach(({ groupsOf }, dimension) => {
    for (let left = counts[dimension]; left > 0; left--) {
      const tag = numbers.int();
      let isCut = false;
      if (partitioned) {
        // The parent's dimension and tag, and the partitions. A cut between partitions inherits the groups of the
        // entity that it runs through, whose tags mean something else in its own dimension.
        isCut = numbers.int() > dimension;
        numbers.int();
        readList(numbers);
      }
      contents.modelDimension = Math.max(contents.modelDimension, dimension);
      // A position or a bounding box, which for an empty entity need not be finite.
      for (let k = dimension === 0 ? 3 : 6; k > 0; k--) {
        if (cursor.binary) numbers.double();
        else cursor.word();
      }
      const groups = readList(numbers);
      groupsOf.set(tag, isCut ? [] : groups);
      if (dimension > 0) readList(numbers);
    }
  });
}

function readPartitionedEntities(contents: Contents): void {
  const { numbers } = contents;
  // The number of partitions, then a tag and a partition for each ghost entity.
  numbers.size();
  for (let left = 2 * numbers.size(); left > 0; left--) numbers.int();
  readEntities(contents, true);
}

/**
 * A section of nodes or elements: `blocks total leastTag greatestTag`, and for each block
 * `dimension entity kind count` and its records.
 */
function readBlocks(
  contents: Contents,
  what: 'nodes' | 'elements',
  readBlock: (dimension: number, entity: number, kind: number, count: number) => void,
): void {
  const { cursor, numbers } = contents;
  const start = contents.recordStart();
  const [blocks, total] = Array.from({ length: 4 }, () => numbers.size());
  contents.announce(total, what);
  let read = 0;
  for (let block = 0; block < blocks; block++) {
    const dimension = contents.dimension(numbers.int());
    const [entity, kind, count] = [numbers.int(), numbers.int(), numbers.size()];
    read += count;
    if (read > total) break;
    if (count > 0) readBlock(dimension, entity, kind, count);
  }
  if (read !== total) {
    throw cursor.damaged(
      `${total} ${what} are declared, but the blocks hold ${read > total ? 'more' : read}`,
      start,
    );
  }
}

/** A block has all its tags, then all its points, each followed by its parameters on the entity if it has them. */
function readNodes(contents: Contents): void {
  const { numbers } = contents;
  readBlocks(contents, 'nodes', (dimension, _entity, parametric, count) => {
    for (let i = 0; i < count; i++) contents.nodeTags.push(numbers.size());
    for (let i = 0; i < count; i++) {
      contents.readPoint();
      if (parametric) for (let k = 0; k < dimension; k++) numbers.double();
    }
  });
}

function readElements(contents: Contents): void {
  const readTag = (): number => contents.numbers.size();
  readBlocks(contents, 'elements', (_dimension, entity, kind, count) => {
    const type = contents.elementType(kind);
    for (let i = 0; i < count; i++) {
      const start = contents.recordStart();
      contents.readElement(type, readTag(), entity, start, readTag);
    }
  });
}

/** Binary data begins on the line after the section's name. */
function onNextLine(read: (contents: Contents) => void): (contents: Contents) => void {
  return (contents) => {
    if (contents.cursor.binary) contents.cursor.restOfLine();
    read(contents);
  };
}

export const version4: Sections = new Map([
  ['$physicalnames', readPhysicalNames],
  ['$entities', onNextLine((contents) => readEntities(contents, false))],
  ['$partitionedentities', onNextLine(readPartitionedEntities)],
  ['$nodes', onNextLine(readNodes)],
  ['$elements', onNextLine(readElements)],
]);
