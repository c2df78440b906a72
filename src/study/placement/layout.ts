// A problem's actuators as boxes that move and others that stay, and the room that the boxes have.
import { badInput } from '../../core/errors.js';
import { checkLimit } from '../../core/limits.js';
import { boxSides, type Mesh } from '../../fem/mesh.js';
import type { Box } from '../../fem/placement.js';
import { Room } from '../../fem/room.js';
import { gridBoxes } from '../../pde/grid.js';
import { membersOf } from '../../pde/groups.js';
import type { Placement } from '../../pde/pde.js';
import { formatBox } from '../../pde/wording.js';
import type { Setup } from '../setup.js';
import type { Actuators } from '../study.js';
import { Starts } from './starts.js';

/** The boxes among a problem's actuators. */
export interface Movable {
  readonly mesh: Mesh;
  readonly boxes: readonly Box[];
  /** The input of the first box. The others follow it. */
  readonly first: number;
  withBoxes(boxes: readonly Box[]): Placement;
}

export interface Layout extends Movable {
  readonly room: Room;
  /** Whether the problem's own boxes are allowed. */
  readonly isAllowed: boolean;
  /** Those boxes, or allowed ones near them. */
  readonly start: readonly Box[];
}

/** The search takes time by the cube of this number. */
const MOST_BOXES = 100;

const WITHIN = 'placement.within';

export function movableOf({ source }: Setup, actuators: Actuators): Movable {
  if (!actuators || !('pde' in source))
    throw badInput(
      'a plant of matrices has no boxes to move: give a mesh, with count or boxes under actuators',
      'matrices',
    );
  const { mesh } = source.pde;
  const listed =
    'count' in actuators
      ? {
          sampling: actuators.sampling,
          regions: [],
          shapes: [],
          boxes: gridBoxes(mesh, actuators.count, actuators.ratio),
        }
      : actuators;
  const { boxes } = listed;
  if (boxes.length === 0)
    throw badInput(
      'has no boxes to move, and regions and shapes stay where they are: add boxes, or give count',
      'actuators',
    );
  checkLimit(boxes.length, MOST_BOXES, 'the number of boxes to place', 'actuators');
  return { mesh, boxes, first: listed.regions.length, withBoxes: (others) => ({ ...listed, boxes: others }) };
}

export function layoutOf(setup: Setup, actuators: Actuators): Layout {
  const { within } = setup;
  const movable = movableOf(setup, actuators);
  const { mesh, boxes, first } = movable;
  const room = new Room(
    mesh,
    within && ('name' in within ? { cells: membersOf(mesh, within, WITHIN) } : { limit: within }),
  );
  if (room.isEmpty) throw badInput('meets no cell of the domain: move it onto the mesh', WITHIN);
  const starts = new Starts(room);
  const start = starts.near(boxes);
  if (!start) {
    const large = boxes.findIndex((box) => !starts.near([box]));
    const what =
      large < 0
        ? `all ${boxes.length} boxes without overlap`
        : `actuator ${first + large + 1}, whose box is ${boxSides(boxes[large])
            .map((side) => Number(side.toPrecision(6)))
            .join(' × ')},`;
    const [where, cure] = within ? ['this part of the domain', ', or widen it'] : ['the domain', ''];
    throw badInput(
      `no room was found for ${what} in ${where}, which lies within ${formatBox(room.bounds)}: take ${large < 0 ? 'fewer or smaller boxes' : 'a smaller box'}${cure}`,
      within ? WITHIN : 'actuators',
    );
  }
  return { ...movable, room, isAllowed: start.every((box, i) => box === boxes[i]), start };
}

/** The boxes at corners that are short in decimals, where those are allowed too. None moves by a thousandth of its side. */
export function tidied(room: Room, boxes: readonly Box[]): Box[] {
  const result = [...boxes];
  const { bounds } = room;
  boxes.forEach((box, i) => {
    const sides = boxSides(box);
    const rounded = (x: number, axis: number, digits: number): number => {
      const places = digits - Math.floor(Math.log10(sides[axis]));
      return Number(`${Math.round(x * 10 ** places)}e${-places}`) || 0;
    };
    for (let digits = 3; digits <= 11; digits++) {
      const corners = sides.map((side, axis) => {
        const isAt = (wall: number, x: number): boolean => Math.abs(x - wall) <= 2 * room.slack;
        const [low, high] = [bounds.from[axis], bounds.to[axis]];
        if (isAt(low, box.from[axis])) return [low, rounded(low + side, axis, 12)];
        if (isAt(high, box.to[axis])) return [rounded(high - side, axis, 12), high];
        const from = rounded(box.from[axis], axis, digits);
        return [from, rounded(from + side, axis, 12)];
      });
      const tidy = { from: corners.map(([from]) => from), to: corners.map(([, to]) => to) };
      if (!room.holds(tidy, result.toSpliced(i, 1))) continue;
      result[i] = tidy;
      break;
    }
  });
  return result;
}
