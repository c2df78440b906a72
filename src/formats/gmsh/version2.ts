import { readPhysicalNames, type Contents, type Sections } from './contents.js';
import type { ElementType } from './element-types.js';

/** The count that opens a section. It is a line of text in binary files too. */
function readCount(contents: Contents, what: 'nodes' | 'elements'): number {
  const { cursor } = contents;
  const count = cursor.size();
  if (cursor.binary) cursor.restOfLine();
  contents.announce(count, what);
  return count;
}

/** Each node is `tag x y z`; a parametric one adds `dimension entity`, and u on a curve or u v on a surface. */
function readNodes(contents: Contents, parametric: boolean): void {
  const { numbers } = contents;
  for (let left = readCount(contents, 'nodes'); left > 0; left--) {
    const start = contents.recordStart();
    contents.nodeTags.push(numbers.int());
    contents.readPoint();
    if (parametric) {
      const dimension = contents.dimension(numbers.int());
      numbers.int();
      for (let k = 0; k < dimension % 3; k++) numbers.double();
    }
    numbers.endRecord(start, 'node');
  }
}

/** The first of an element's labels is its physical group, where 0 stands for none. */
function readLabelsAndNodes(
  contents: Contents,
  type: ElementType,
  labels: number,
  tag: number,
  start: number,
): void {
  const { numbers } = contents;
  if (labels < 0) throw contents.cursor.damaged(`element ${tag} has ${labels} tags`);
  const group = labels > 0 ? numbers.int() : 0;
  for (let k = 1; k < labels; k++) numbers.int();
  const { groupsOf } = contents.elements[type.dimension];
  if (group !== 0 && !groupsOf.has(group)) groupsOf.set(group, [group]);
  contents.readElement(type, tag, group, start, () => numbers.int());
}

/** Each element is `tag type labelCount labels… nodes…`. */
function readTextElements(contents: Contents): void {
  const { numbers } = contents;
  for (let left = readCount(contents, 'elements'); left > 0; left--) {
    const start = contents.recordStart();
    const tag = numbers.int();
    const type = contents.elementType(numbers.int());
    readLabelsAndNodes(contents, type, numbers.int(), tag, start);
  }
}

/** Each block is `type count labelCount`, then `tag labels… nodes…` for each element. */
function readBinaryElements(contents: Contents): void {
  const { cursor, numbers } = contents;
  for (let left = readCount(contents, 'elements'); left > 0;) {
    const type = contents.elementType(numbers.int());
    const [count, labels] = [numbers.int(), numbers.int()];
    if (count < 0 || count > left)
      throw cursor.damaged(`a block has ${count} elements, where ${left} are left`);
    for (let i = 0; i < count; i++) {
      const start = contents.recordStart();
      readLabelsAndNodes(contents, type, labels, numbers.int(), start);
    }
    left -= count;
  }
}

export const version2: Sections = new Map([
  ['$physicalnames', readPhysicalNames],
  ['$nodes', (contents) => readNodes(contents, false)],
  ['$parametricnodes', (contents) => readNodes(contents, true)],
  ['$elements', (contents) => (contents.cursor.binary ? readBinaryElements : readTextElements)(contents)],
]);
