// Chooses panels and steps by the error, in one backward sweep in float64.
import { RiccatiError } from '../../core/errors.js';
import { type Matrix, norm } from '../../core/matrix.js';
import type { Workspace } from '../../dense/workspace.js';
import { IllConditioned, timeResolution } from './accuracy.js';
import { escapeError, mayPassPole } from './escape.js';
import { bottomLevel, Ladder, type Step, timeAt } from './ladder.js';
import { type Panel, panelFinder } from './panels.js';
import {
  type Interval,
  larger,
  largestError,
  lineError,
  NEARBY,
  type Point,
  pointAt,
  pointError,
  type SystemWithGain,
} from './points.js';
import { follow, type Grade, gradeOn, type Leg } from './route.js';

export interface Route {
  readonly legs: Leg[];
  /** The rough solution at the ends of the steps, by descending time. */
  readonly points: Point[];
  /** Whether a smaller tolerance would lessen its error. */
  readonly improvable: boolean;
}

/** What the march over one panel hands to the next. */
interface Front {
  readonly point: Point;
  /** The length of the last step, or 0 where a layer may begin. */
  readonly stride: number;
  /** How many more short pairs of steps may be spent on following the solution's shape. */
  readonly spare: number;
  /** How many more steps may be taken at all. */
  readonly room: number;
}

/** A pair of steps follows the solution's shape if its middle is this near to the line between its ends. */
export const FOLLOWED = 0.1;

/** The most numbers that a result may hold. */
export const MOST_ENTRIES = 2 ** 26;
const MOST_STEPS = 2 ** 17;
const MOST_PANELS = 2 ** 14;

const MOST_JUMPS_IN_A_ROW = 64;

/** Breaks in the coefficients cut panels short. The first of them tell whether there will be too many. */
const FIRST_BREAKS = 256;
const MOST_BREAKS = 2 ** 12;

/** From this level on, steps begin between the polynomials' nodes, and so show the error that later times will have. */
const BETWEEN_NODES = 3;

/** A panel is given up once its steps have failed to double this often. */
const PATIENCE = 16;

/** Rounding above this leaves no digit to trust. */
const MOST_ROUNDING = 1e-2;

/** An error of up to this many times the difference between twins may be rounding. */
const NOISE = 10;

/** The exponential steps are halved at most this often beyond what the rate asks for. */
const MOST_DEEPER = 8;

/** After this many panels in a row that were neither refused nor grew much, one of twice the length is tried. */
const STREAK = 4;

/** The number of times that a result should not exceed just for the sake of straight lines between them. */
export function affordableTimes(order: number): number {
  return Math.max(64, Math.min(2 ** 14, MOST_ENTRIES / 4 / order ** 2));
}

function tooRestless(time: number): RiccatiError {
  return new RiccatiError(
    'too-large',
    `the steps reach their limit at t = ${time.toPrecision(4)}: the coefficients or the solution change too fast ` +
      'for the interval; shorten it, or raise the tolerance',
  );
}

/** Crosses a panel in pairs of steps, which are halved and doubled so as to follow the solution's shape. */
async function march(
  w: Workspace,
  system: SystemWithGain,
  interval: Interval,
  leg: Omit<Leg, 'steps'>,
  front: Front,
  tolerance: number,
): Promise<{ steps: Step[]; points: Point[]; front: Front; stalled: boolean; failure?: RiccatiError }> {
  const { panel, bottom } = leg;
  const length = panel.end - panel.start;
  const top = panel.kind === 'smooth' && length > 64 * timeResolution(interval) ? BETWEEN_NODES : 1;
  const ladder = await Ladder.build(w, system, panel, { ...gradeOn(panel, 'rough'), top, bottom });
  const back = async ({ X }: Point, step: Step): Promise<Point> =>
    pointAt(
      system,
      timeAt(panel, step.offset + 2 ** -step.level),
      await w.scope(() => w.read(ladder.back(w.upload(X), step))),
    );
  const deepest = Math.max(1, Math.floor(Math.log2(length / timeResolution(interval))));
  const short = (2 * interval.length) / affordableTimes(front.point.X.rows);
  const first = front.stride || Math.min(0.5 / panel.rate, (NEARBY * interval.length) / 2);
  let level = Math.min(deepest, Math.max(top, Math.ceil(Math.log2(length / first) - 1e-9)));
  let { point, spare } = front;
  let failure: RiccatiError | undefined;
  const [steps, points]: [Step[], Point[]] = [[], [point]];
  let patience = panel.kind === 'smooth' ? PATIENCE : Infinity;
  for (let offset = 0; offset < 1 && !failure && patience > 0;) {
    const share = 2 ** -level;
    const pair = [offset, offset + share].map((at) => ({ level, offset: at }));
    const middle = await back(point, pair[0]);
    const end = await back(middle, pair[1]);
    // What leaves zero has the same shape however short the steps are.
    const [x, k] = larger(middle.sizes, end.sizes);
    const leavesZero = (matrix: Matrix, size: number): number =>
      norm(matrix.data) < 1e-9 * size ? Infinity : size;
    const bend = lineError(point, end, middle, [leavesZero(point.X, x), leavesZero(point.K, k)]);
    const overflows = !Number.isFinite(x + k);
    const broken = overflows || mayPassPole(system, point, middle) || mayPassPole(system, middle, end);
    const affordable = (stride: number): boolean => spare > 0 || stride >= short;
    if (level < deepest && (broken || (bend > FOLLOWED && affordable((share * length) / 2)))) {
      level++;
      continue;
    }
    if (overflows)
      failure = new RiccatiError(
        'not-converged',
        `the solution overflows near t = ${point.time.toPrecision(4)}: shorten the interval`,
      );
    else if (broken) failure = escapeError(point.time);
    else if (steps.length > front.room) throw tooRestless(point.time);
    steps.push(...pair);
    points.push(middle, end);
    if (share * length < short) spare--;
    const doubled = { level: level - 1, offset };
    offset += 2 * share;
    const mayDouble =
      level > top && offset % (4 * share) === 0 && (bend < FOLLOWED / 4 || !affordable(share * length));
    // A long step's map loses digits where the panel is too long for it, or where Q misses a growing mode.
    if (mayDouble && pointError(await back(point, doubled), end) <= tolerance) level--;
    else if (mayDouble && offset < 0.5) patience--;
    point = end;
  }
  // A short panel says nothing against long steps.
  const stride = level === top ? Math.max(length, front.stride) : length * 2 ** -level;
  return {
    steps,
    points,
    failure,
    stalled: patience === 0,
    front: { point, stride, spare, room: front.room - steps.length },
  };
}

/**
 * Finds a route on which each panel adds an error of at most `tolerance` to the rough solution, as far as rounding
 * allows. That error is the difference from the fine solution over the panel.
 */
export async function survey(
  w: Workspace,
  system: SystemWithGain,
  interval: Interval,
  terminal: Matrix,
  { tolerance, report }: { tolerance: number; report: (fraction: number) => void },
): Promise<Route> {
  const { start, length } = interval;
  const findPanel = panelFinder(system, interval, Math.max(10 * tolerance, 1e-9));
  const [legs, points]: [Leg[], Point[]] = [[], [pointAt(system, start + length, terminal)]];
  const room = Math.min(MOST_STEPS, (2 * MOST_ENTRIES) / terminal.data.length);
  let front: Front = { point: points[0], stride: 0, spare: affordableTimes(terminal.rows) / 4, room };
  let wanted = length;
  let [allowed, jumps, improvable] = [tolerance, 0, false];
  let [streak, deeper, breaks] = [0, 0, 0];
  // The last panel that was refused for its rounding.
  let noisy: { span: number; noise: number } | undefined;
  for (let tries = 0; front.point.time > start; tries++) {
    const { time: end, X } = front.point;
    if (tries > MOST_PANELS || jumps > MOST_JUMPS_IN_A_ROW) throw tooRestless(end);
    // Where a layer may begin, the length is a power of two, in which the layer's times are exact numbers.
    if (front.stride === 0) wanted = 2 ** Math.floor(Math.log2(wanted));
    const from = end - wanted < start + 16 * timeResolution(interval) ? start : end - wanted;
    const found = findPanel(from, end);
    const span = end - found.start;
    if (
      found.start !== from &&
      ++breaks > FIRST_BREAKS &&
      breaks * length > MOST_BREAKS * (start + length - end)
    )
      throw tooRestless(end);
    const panel: Panel = span < 2 * timeResolution(interval) ? { ...found, kind: 'jump' } : found;
    if (!Number.isFinite(panel.rate)) throw tooRestless(end);
    const bottom = bottomLevel(panel, tolerance) + (panel.kind === 'smooth' ? deeper : 0);
    const along = (steps: Step[], grade: Grade, more = 0): Promise<Point[]> =>
      w.scope(() => follow(w, system, [{ panel, bottom: bottom + more, steps }], w.upload(X), { grade }));
    if (panel.kind === 'jump') {
      const steps = [{ level: 0, offset: 0 }];
      const [, point] = await along(steps, 'rough');
      legs.push({ panel, bottom, steps });
      points.push(point);
      front = { ...front, point, stride: 0 };
      jumps++;
      continue;
    }
    const crossed = await w.scope(() =>
      march(w, system, interval, { panel, bottom }, front, Math.max(3 * allowed, 1e-12)),
    );
    const isFinal = panel.kind === 'constant' || span < 64 * timeResolution(interval);
    if (crossed.failure && isFinal) throw crossed.failure;
    const error = isFinal
      ? 0
      : crossed.failure
        ? Infinity
        : largestError(crossed.points, await along(crossed.steps, 'fine'));
    const factor = 0.8 * (allowed / error) ** (1 / gradeOn(panel, 'rough').nodes);
    if (error > allowed) {
      [wanted, streak] = [span * Math.max(0.2, Math.min(0.5, factor)), 0];
      const fromTwin = async (more: number): Promise<number> =>
        largestError(crossed.points, await along(crossed.steps, 'twin', more));
      // What shorter exponential steps do not change is the polynomials' error, which a shorter panel lessens.
      const shifted = crossed.failure ? 0 : await fromTwin(1);
      if (error > NOISE * shifted) continue;
      const noise = await fromTwin(0);
      if (error > NOISE * noise) {
        if (deeper < MOST_DEEPER) [deeper, wanted] = [deeper + 1, span];
        continue;
      }
      // Rounding that a shorter panel does not lessen has to be borne.
      const isFloor = noisy && noise > noisy.noise / NOISE;
      if (isFloor && noise < MOST_ROUNDING)
        [allowed, wanted, noisy] = [NOISE * noise, noisy!.span, undefined];
      else if (isFloor && span * panel.rate < 1) throw new IllConditioned();
      else [wanted, noisy] = [span / 4, { span, noise }];
      continue;
    }
    if (crossed.stalled) {
      wanted = span / 4;
      continue;
    }
    legs.push({ panel, bottom, steps: crossed.steps });
    for (const point of crossed.points.slice(1)) points.push(point);
    improvable ||= panel.kind === 'smooth' && allowed === tolerance;
    streak = factor < 1.2 ? streak + 1 : 0;
    if (panel.start === from || factor < 2) wanted = span * (streak > STREAK ? 2 : Math.min(4, factor));
    if (streak > STREAK) streak = 0;
    [front, jumps] = [crossed.front, 0];
    if (noisy && span > noisy.span) noisy = undefined;
    allowed = Math.max(tolerance, Math.min(allowed, 100 * error));
    report(1 - (panel.start - start) / length);
  }
  return { legs, points, improvable };
}
