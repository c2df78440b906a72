// Places and groups of a mesh, as messages show them.
import { short } from '../core/wording.js';
import type { Box } from '../fem/placement.js';

const LONGEST_NAME = 40;
const LONGEST_LIST = 140;

export function formatPoint(point: readonly number[]): string {
  return `(${point.map(short).join(', ')})`;
}

export function formatBox({ from, to }: Box): string {
  return from.map((start, axis) => `[${short(start)}, ${short(to[axis])}]`).join(' × ');
}

export function quoteName(name: string): string {
  return JSON.stringify(name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME)}…` : name);
}

/** The names of the groups that have members, as many as fit in a line, or "none". */
export function listGroups(groups: ReadonlyMap<string, Int32Array> = new Map()): string {
  let list = '';
  for (const [name, members] of groups) {
    if (members.length === 0) continue;
    if (list.length > LONGEST_LIST) return `${list}, …`;
    list += (list && ', ') + quoteName(name);
  }
  return list || 'none';
}
