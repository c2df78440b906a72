// A problem file with other boxes. Only the values that change are cut out of its text, so its comments and layout stay.
import { isMap, isScalar, isSeq, type Node, type Pair, type ParsedNode, visit, type YAMLMap } from 'yaml';
import { cleanText, decodeAsWritten } from '../core/text.js';
import type { Box } from '../fem/placement.js';
import { canonical } from './keys.js';
import { escapeIfCleaned } from './parse.js';
import { composeWithTabs, readYaml } from './yaml.js';

export interface Changes {
  readonly boxes: readonly Box[];
  /** Whether the boxes take the place of all the file's actuators, and not only of its boxes. */
  readonly replacesAll?: boolean;
  readonly parameters?: Readonly<Record<string, string>>;
  /** Gives the path by which the new file reaches what the old one reached by this path. */
  relocate(path: string): string;
  /** Plain JSON, which has no comments. */
  readonly json?: boolean;
}

type Entry = Pair<ParsedNode, ParsedNode | null>;
type Edit = readonly [from: number, to: number, text: string];

const CHANGING = ['actuators', 'parameters', 'mesh'];

function applied(text: string, edits: readonly Edit[]): string {
  return edits
    .toSorted((a, b) => b[0] - a[0])
    .reduce((result, [from, to, put]) => result.slice(0, from) + put + result.slice(to), text);
}

function replaced({ range }: ParsedNode, text: string): Edit {
  return [range[0], range[1], text];
}

function entriesOf(map: ParsedNode | null | undefined, ...keys: string[]): Entry[] {
  return isMap(map) ? map.items.filter(({ key }) => keys.includes(canonical(String(key)))) : [];
}

function valueOf(map: ParsedNode | null | undefined, key: string): ParsedNode | undefined {
  return entriesOf(map, key)[0]?.value ?? undefined;
}

function quoted(value: unknown): string {
  return JSON.stringify(value).replace(/[^ -~]/g, escapeIfCleaned);
}

/** Writes out each alias that stands in, or for, something that changes. */
function withoutAliases(source: string, name: string): string {
  const { root, text } = composeWithTabs(source, name);
  const changing = entriesOf(root, ...CHANGING).flatMap(({ value }) => value ?? []);
  const changes = (node: Node): boolean =>
    changing.some(({ range }) => range[0] <= node.range![0] && node.range![0] < range[1]);
  const anchors = new Map<string, Node>();
  const targets = new Map<Node, Node>();
  const plain = (node: unknown): unknown => {
    if (isSeq(node)) return node.items.map(plain);
    if (isMap(node))
      return Object.fromEntries(node.items.map(({ key, value }) => [String(key), plain(value)]));
    return isScalar(node) ? node.value : node && plain(targets.get(node as Node));
  };
  const edits: Edit[] = [];
  visit(root, {
    Value: (_, node) => void (node.anchor && anchors.set(node.anchor, node)),
    Alias(_, alias) {
      const target = anchors.get(alias.source)!;
      targets.set(alias, target);
      if (changes(alias) || changes(target)) edits.push(replaced(alias as ParsedNode, quoted(plain(target))));
    },
  });
  return applied(text, edits);
}

function movedCorners(list: ParsedNode | undefined, boxes: readonly Box[]): Edit[] {
  return (isSeq(list) ? list.items : []).flatMap((item, i) =>
    (['from', 'to'] as const).flatMap((key) => {
      const corner = valueOf(item, key);
      return (isSeq(corner) ? corner.items : []).map((node, axis) =>
        replaced(node, String(boxes[i][key][axis])),
      );
    }),
  );
}

/** A list of boxes in place of the entries that made the actuators. */
function listedBoxes(text: string, actuators: YAMLMap.Parsed, boxes: readonly Box[]): Edit[] {
  const makers = entriesOf(actuators, 'count', 'ratio', 'regions', 'boxes', 'shapes');
  const kept = (!actuators.flow && entriesOf(actuators, 'count')[0]) || makers[0];
  const endOf = ({ key, value }: Entry): number => text.slice(0, (value ?? key).range[1]).trimEnd().length;
  const lineStart = (at: number): number => text.lastIndexOf('\n', at - 1) + 1;
  const lineEnd = (at: number): number => `${text}\n`.indexOf('\n', at);
  const removals = makers.flatMap((entry): Edit[] => {
    if (entry === kept) return [];
    const [from, to] = [entry.key.range[0], endOf(entry)];
    if (actuators.flow) {
      const earlier = endOf(actuators.items[actuators.items.indexOf(entry) - 1]);
      const between = text.slice(earlier, from).replace(/^((?:\s|#.*\n)*),/, '$1');
      return [[earlier, to, between.trim() ? between : '']];
    }
    const comment = text.slice(to, lineEnd(to));
    return [comment.trim() ? [from, lineEnd(to), comment.trim()] : [lineStart(from), lineEnd(to) + 1, '']];
  });

  const [from, to] = [kept.key.range[0], endOf(kept)];
  const word = (key: string): string => (text[from] === '"' ? `"${key}"` : key);
  const items = boxes.map(
    (box) => `{ ${word('from')}: [${box.from.join(', ')}], ${word('to')}: [${box.to.join(', ')}] }`,
  );
  const indent = `\n${/^ */.exec(text.slice(lineStart(from)))![0]}  `;
  const list: Edit = actuators.flow
    ? [
        from,
        to,
        `${word('boxes')}: [${items.map((item) => (items.length > 1 ? indent : '') + item).join(',')}]`,
      ]
    : [
        from,
        lineEnd(to),
        `${word('boxes')}:${text.slice(to, lineEnd(to))}${items.map((item) => `${indent}- ${item}`).join('')}`,
      ];
  return [list, ...removals];
}

/** Gives back what cleaning took from the file: its line ends, and the dashes and spaces of its comments. */
function asWritten(text: string, written: string): string {
  const comments = new Map((written.match(/#.*/g) ?? []).map((comment) => [cleanText(comment), comment]));
  const restored = text.replace(/#.*/g, (comment) => comments.get(comment) ?? comment);
  return written.includes('\r\n') ? restored.replaceAll('\n', '\r\n') : restored;
}

/** `source` is a problem file on a mesh that `parseProblem` accepts. */
export function rewriteProblem(source: string | Uint8Array, name: string, changes: Changes): string {
  const { boxes, replacesAll, parameters = {}, relocate } = changes;
  const written = typeof source === 'string' ? source : decodeAsWritten(source, name);
  const { root, text } = composeWithTabs(withoutAliases(cleanText(written), name), name);
  const actuators = valueOf(root, 'actuators') as YAMLMap.Parsed;
  const edits =
    replacesAll || valueOf(actuators, 'count')
      ? listedBoxes(text, actuators, boxes)
      : movedCorners(valueOf(actuators, 'boxes'), boxes);
  // A block scalar's range takes in the end of its line.
  const set = (node: ParsedNode, put: string): number =>
    edits.push(replaced(node, put + (text[node.range[1] - 1] === '\n' ? '\n' : '')));

  for (const { value: node } of entriesOf(root, 'mesh', '$schema')) {
    if (!isScalar(node)) continue;
    const path = relocate(String(node.value));
    if (path !== node.value)
      set(node, node.type === 'PLAIN' && /^[\w./][\w./-]*\.[a-z]+$/i.test(path) ? path : quoted(path));
  }
  for (const { 1: start, 2: path, index } of text.matchAll(/^(# *yaml-language-server: *\$schema=)(\S+)/gm))
    edits.push([index + start.length, index + start.length + path.length, relocate(path)]);
  const known = valueOf(root, 'parameters');
  for (const { key, value } of isMap(known) ? known.items : []) {
    if (!value || !isScalar(key) || !Object.hasOwn(parameters, key.source)) continue;
    const put = parameters[key.source];
    set(value, /^-?(0|[1-9]\d*)(\.\d+)?(e[-+]?\d+)?$/i.test(put) ? put : quoted(put));
  }
  const result = applied(text, edits);
  if (!changes.json) return asWritten(result, written);
  return `${JSON.stringify(readYaml(result, name).value, null, 2).replace(/[^\n -~]/g, escapeIfCleaned)}\n`;
}
