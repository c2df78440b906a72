// Placing a problem's boxes: a search on a reduced model, a polish on a better one, and the real solver's verdict.
import type { GainDesign } from '../../control/gain/design.js';
import type { Aim } from '../../control/placement/cost.js';
import { badInput, hasCode, isBreakdown, RiccatiError } from '../../core/errors.js';
import { maxAbs } from '../../core/matrix.js';
import type { BackendInfo } from '../../dense/backend.js';
import type { Mesh } from '../../fem/mesh.js';
import type { Box, Group } from '../../fem/placement.js';
import type { RunDetails } from '../run.js';
import type { Actuators, Study } from '../study.js';
import { descend, type Point } from './descent.js';
import { Landscape } from './landscape.js';
import { layoutOf, tidied } from './layout.js';
import { search } from './search.js';
import { Starts } from './starts.js';

/** What a search for the best placement found. */
export interface Placed {
  /** Whose cost was made small. */
  readonly for: Aim;
  /** The boxes, in the problem's order, after and before. */
  readonly boxes: readonly Box[];
  readonly boxesBefore: readonly Box[];
  /** ½y₀ᵀΠ(0)y₀ on the problem's mesh: for `worst`, its largest value over all y₀ of norm 1. */
  readonly cost: number;
  /** The same with the problem's own boxes, or null if they give no gain. A notice then says why. */
  readonly costBefore: number | null;
  readonly refine: number;
  readonly unknowns: number;
  readonly backend: BackendInfo;
  /** The bulky part, for plots. */
  readonly details: {
    readonly mesh: Mesh;
    readonly within?: Box | Group;
    /** All actuators after the move, the sensors and the walls. */
    readonly sites: NonNullable<RunDetails['sites']>;
    /** For each start, the estimated cost there and after each step. It is empty where none could stabilise. */
    readonly descents: readonly (readonly number[])[];
  };
}

export interface PlaceRequest {
  readonly aim: Aim;
  readonly starts: number;
  readonly refine: number;
  /** Told each placement that is the best so far, with its estimated cost. */
  onBest(boxes: readonly Box[], cost: number): void;
}

const POLISH = { steps: 20, tolerance: 1e-4, stride: 0.01 };

/** If the real solver refuses the best placement, the next ones are tried, up to this many in all. */
const MOST_FINALISTS = 3;

/** Descents whose costs differ by less than this share are taken to have ended at one place. */
const SAME_VALLEY = 1e-3;

/** A smaller gain than this share of the cost is within the solver's error, and no reason to move. */
const LEAST_GAIN = 1e-5;

/** Gives, and does not throw, an error that is the fault of one placement. */
function orRefusal<Result>(attempt: Promise<Result>): Promise<Result | RiccatiError> {
  return attempt.catch((error: unknown) => {
    const isOwn = hasCode(error, 'bad-input') && /^(actuators|riccati\.step)/.test(error.key ?? '');
    if (isOwn || isBreakdown(error)) return error as RiccatiError;
    throw error;
  });
}

function shown(cost: number): number {
  return Number(cost.toPrecision(4));
}

export async function place(study: Study, actuators: Actuators, request: PlaceRequest): Promise<Placed> {
  const { setup, task } = study;
  const { aim, refine } = request;
  const layout = layoutOf(setup, actuators);
  const { room } = layout;
  await study.plan(refine, actuators);
  const level = await study.level(refine);
  if (aim === 'initial' && maxAbs(level.dynamics.initial) === 0)
    throw badInput(
      'is 0, which costs nothing wherever the boxes are: give another, or place them for the worst state',
      'initial',
    );
  const landscape = new Landscape(
    study,
    level,
    layout,
    await study.lq(level, layout.withBoxes(layout.start)),
    aim,
  );

  const starts = new Starts(room);
  const samples = [starts.anywhere(layout.start), starts.anywhere(layout.start), layout.start];
  const objective = await landscape.everywhere(samples.filter((boxes) => boxes !== undefined));
  const descents = Array.from({ length: request.starts }, (): number[] => []);
  let least = Infinity;
  const ends = await search(objective, layout, starts, request.starts, ({ boxes, cost }, start) => {
    descents[start].push(cost);
    if (cost < least) request.onBest(boxes, (least = cost));
    task.progress(
      `Start ${start + 1} of ${request.starts}, best cost about ${shown(least)}`,
      start / request.starts,
    );
  });

  type Verified = { boxes: readonly Box[]; design: GainDesign; notices: string[] };
  const verified = async (
    boxes: readonly Box[],
    near?: Parameters<Landscape['exactly']>[2],
  ): Promise<Verified> => {
    const own = task.withoutNotices();
    return { boxes, design: await landscape.exactly(boxes, own, near), notices: own.notices };
  };
  const finished = async ({ boxes }: Point): Promise<Verified> => {
    const near = await landscape.around(boxes);
    const start = await near.estimate(boxes);
    let steps = 0;
    const onStep = (point: Point): void => {
      request.onBest(point.boxes, point.cost);
      task.progress(`Polishing, best cost about ${shown(point.cost)}`, ++steps / POLISH.steps);
    };
    const end = start && (await descend(near.estimate, room, start, { ...POLISH, onStep }));
    return verified(tidied(room, end?.boxes ?? boxes), near);
  };
  let after: Verified | RiccatiError | undefined;
  const distinct = ends.filter(({ cost }, i) => i === 0 || cost > (1 + SAME_VALLEY) * ends[i - 1].cost);
  for (const end of distinct.slice(0, MOST_FINALISTS))
    if (!after || after instanceof RiccatiError) after = await orRefusal(finished(end));
  const before = await orRefusal(verified(layout.boxes));

  const costOf = (one?: Verified | RiccatiError): number =>
    one && 'design' in one ? one.design.optimalCost : Infinity;
  const stays =
    layout.isAllowed && costOf(before) < Infinity && costOf(after) > (1 - LEAST_GAIN) * costOf(before);
  const best = stays ? before : after;
  if (hasCode(best, 'bad-input')) throw best;
  if (!best || best instanceof RiccatiError) {
    const cure = `add actuators, ${setup.within ? 'widen placement.within, ' : ''}or lower riccati.rate`;
    throw new RiccatiError(
      'not-stabilizable',
      `no placement was found that stabilises the system at rate ${Number((await study.rate()).toPrecision(6))}: ${cure}`,
    );
  }
  for (const notice of best.notices) task.notice(notice);
  if (stays) task.notice("No placement was found that is better than the problem's own, so the boxes stay.");
  if (before instanceof RiccatiError)
    task.notice(`The problem's own placement has no cost, since ${before.message.replace(/: [^:]*$/, '')}.`);
  if (!layout.isAllowed) {
    const dearer = costOf(best) > costOf(before) ? ', which is why their cost can be lower' : '';
    task.notice(
      `The problem's own boxes overlap or reach outside ${setup.within ? 'placement.within or ' : ''}the domain${dearer}. The placed ones do not.`,
    );
  }
  if (actuators?.sampling === 'nodal')
    task.notice(
      'The search integrates over the boxes exactly, and only the two costs have "sampling: nodal".',
    );

  const { mesh, sensors } = level.discretisation!;
  const { sites } = level.install(layout.withBoxes(best.boxes)).actuation!;
  request.onBest(best.boxes, costOf(best));
  task.progress('Placed', 1);
  return {
    for: aim,
    boxes: best.boxes,
    boxesBefore: layout.boxes,
    cost: costOf(best),
    costBefore: before instanceof RiccatiError ? null : costOf(before),
    refine,
    unknowns: level.dynamics.size,
    backend: best.design.report.backend,
    details: {
      mesh,
      within: setup.within,
      sites: { actuators: sites, sensors: sensors?.sites ?? [], walls: level.walls },
      descents,
    },
  };
}
