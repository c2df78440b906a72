// A quasi-Newton descent of boxes in a room. Each step minimises the BFGS model under the contacts that it runs into,
// so boxes slide along walls and along each other, and every placement that is tried is allowed.
import { addScaled, dot, identity, type Matrix, maxAbs } from '../../core/matrix.js';
import { boxSides } from '../../fem/mesh.js';
import type { Box } from '../../fem/placement.js';
import { type Contact, moved, type Room } from '../../fem/room.js';

/** Boxes with their cost, and the gradient of its logarithm by their positions, box after box. */
export interface Point {
  readonly boxes: readonly Box[];
  readonly cost: number;
  readonly slope: Float64Array;
}

/** Gives nothing for boxes that cannot stabilise. */
export type Objective = (boxes: readonly Box[]) => Promise<Point | undefined>;

export interface Descent {
  readonly steps: number;
  /** It ends when a few steps together gain less than this share of the cost. */
  readonly tolerance: number;
  /** It also ends when, at its present pace, it will not get below this cost. */
  readonly rival?: number;
  /** The length of the first step, as a share of the room. */
  readonly stride: number;
  onStep(point: Point): void;
}

/** The longest step, as a share of the room. */
const LONGEST = 0.3;
const MOST_ROUNDS = 30;
const MOST_SWEEPS = 300;
const MOST_TRIALS = 8;
const ARMIJO = 1e-4;

/** Progress is judged over this many steps, and is trusted to go on for so many times as long. */
const [WINDOW, PATIENCE] = [4, 4];

function times({ rows, cols, data }: Matrix, x: Float64Array): Float64Array {
  return Float64Array.from({ length: rows }, (_, i) => dot(data.subarray(i * cols, (i + 1) * cols), x));
}

/** The nearest move that respects the contacts, in the metric H⁻¹, by Hildreth's ascent on their multipliers. */
function projected(
  move: Float64Array,
  contacts: readonly Contact[],
  slack: number,
  H?: Matrix,
): Float64Array {
  const result = move.slice();
  const pushes = contacts.map(({ row }) => (H ? times(H, row) : row));
  const forces = new Float64Array(contacts.length);
  for (let sweep = 0, largest = Infinity; sweep < MOST_SWEEPS && largest > 1e-4 * slack; sweep++) {
    largest = 0;
    contacts.forEach(({ row, gap }, c) => {
      const give = dot(row, pushes[c]);
      const change = Math.max(-forces[c], -(dot(row, result) + gap) / give);
      forces[c] += change;
      addScaled(result, change, pushes[c]);
      largest = Math.max(largest, Math.abs(change * give));
    });
  }
  return result;
}

function allowedMove(room: Room, { boxes, slope }: Point, H: Matrix, longest: number): Float64Array {
  const free = times(H, slope).map((x) => -x);
  const contacts: Contact[] = [];
  for (let round = 1; ; round++) {
    // The ascent is slow in a skew metric, and the plain one then removes what it left.
    const whole = projected(projected(free, contacts, room.slack, H), contacts, room.slack);
    const factor = Math.min(1, longest / maxAbs(whole));
    const move = whole.map((x) => factor * x);
    const met = room.contacts(boxes, move);
    if (met.length === 0) return move;
    if (round === MOST_ROUNDS) return move.map((x) => (x * Math.min(...met.map(({ share }) => share))) / 2);
    contacts.push(...met);
  }
}

async function lineSearch(
  objective: Objective,
  { boxes, cost, slope }: Point,
  move: Float64Array,
): Promise<{ point: Point; taken: Float64Array } | undefined> {
  const d = move.length / boxes.length;
  const promised = dot(slope, move);
  for (let trial = 0, share = 1; trial < MOST_TRIALS && share * promised < -1e-10; trial++) {
    const taken = move.map((x) => share * x);
    const point = await objective(boxes.map((box, i) => moved(box, taken.subarray(i * d))));
    const change = point ? Math.log(point.cost / cost) : Infinity;
    if (point && change <= ARMIJO * share * promised) return { point, taken };
    // The least of the parabola through what is known.
    share *= Math.max(0.15, Math.min(0.5, (-share * promised) / (2 * (change - share * promised))));
  }
  return undefined;
}

/** The BFGS update of the inverse Hessian, for the step s that changed the gradient by y. */
function update(H: Matrix, s: Float64Array, y: Float64Array): void {
  const [Hy, sy] = [times(H, y), dot(s, y)];
  const factor = 1 + dot(y, Hy) / sy;
  H.data.forEach((value, p) => {
    const [i, j] = [Math.floor(p / H.cols), p % H.cols];
    H.data[p] = value + (factor * s[i] * s[j] - s[i] * Hy[j] - Hy[i] * s[j]) / sy;
  });
}

export async function descend(
  objective: Objective,
  room: Room,
  start: Point,
  descent: Descent,
): Promise<Point> {
  const { steps, tolerance, rival = Infinity, stride, onStep } = descent;
  const size = Math.max(...boxSides(room.bounds));
  const costs = [start.cost];
  let point = start;
  let H: Matrix | undefined;
  while (costs.length <= steps && maxAbs(point.slope) > 0) {
    const isFresh = !H;
    H ??= identity(point.slope.length, (stride * size) / maxAbs(point.slope));
    const found = await lineSearch(objective, point, allowedMove(room, point, H, LONGEST * size));
    if (!found) {
      if (isFresh) break;
      H = undefined;
      continue;
    }
    const y = found.point.slope.map((x, i) => x - point.slope[i]);
    const curvature = dot(found.taken, y);
    if (curvature > 1e-8 * Math.sqrt(dot(y, y) * dot(found.taken, found.taken))) update(H, found.taken, y);
    // Where the cost curves downwards the model learns nothing, but longer steps are safe.
    else H = { ...H, data: H.data.map((x) => 2 * x) };
    onStep((point = found.point));
    costs.push(point.cost);
    const gained = Math.log((costs.at(-1 - WINDOW) ?? Infinity) / point.cost);
    if (gained < tolerance || PATIENCE * gained < Math.log(point.cost / rival)) break;
  }
  return point;
}
