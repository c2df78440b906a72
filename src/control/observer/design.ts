// A controller from sensors that can be trusted. It is designed on a small model, which is improved until the whole
// plant does what the model foretells.
import { badInput, isBreakdown, RiccatiError } from '../../core/errors.js';
import type { Task } from '../../core/task.js';
import { short } from '../../core/wording.js';
import type { BackendInfo } from '../../dense/backend.js';
import { onBackend } from '../../dense/choice.js';
import { noIterations, type Solve } from '../../equations/newton.js';
import { checkDenseMemory } from '../../equations/memory.js';
import { inPrecisions, iteratesExactly } from '../../equations/precisions.js';
import { type GainSettings, USE_REDUCED } from '../gain/plan.js';
import { formatRate } from '../rate.js';
import { lengthOf } from '../time.js';
import { balance } from './balance.js';
import { type Aims, outOfReach, outOfSight, solveGains } from './gains.js';
import { type Model, type SensedLq, wholeModel } from './model.js';
import { type Draft, type Measured, OrderSearch } from './order.js';
import { ProjectedModels } from './projected.js';
import { sample, type SampledModel, suitedSample } from './sampling.js';

/** What is absent is chosen. */
export interface ControllerRequest extends Aims {
  readonly sample?: number;
  readonly order?: number;
}

export interface ControllerDesign extends Measured {
  readonly sampled: SampledModel;
  readonly backend: BackendInfo;
}

type Found = Omit<ControllerDesign, 'backend'>;
type Settings = Pick<GainSettings, 'backend' | 'solver'>;

/** Up to this many unknowns the plant is its own model at once, and up to that many where its projections fail. */
const ALWAYS_WHOLE = 64;
const WHOLE_AT_LAST = { varying: 200, constant: 300 };

const PROJECTIONS = 4;

/** A Riccati solution of this strain has a mode that is barely within reach or sight. */
const STRAINED = 1e6;

/** Why no controller of this draft holds on the plant. */
function blame({ sampled, gains: { strain } }: Draft, aims: Aims): RiccatiError {
  if (aims.observerRate < aims.rate) {
    const cause = `is so far below riccati.rate that the loop does not reach ${formatRate(aims.rate)}`;
    return badInput(`${cause}: raise it, or remove it`, 'controller.rate');
  }
  if (Math.max(strain.inputs, strain.sensors) > STRAINED)
    return (strain.sensors >= strain.inputs ? outOfSight : outOfReach)(sampled, aims);
  return new RiccatiError(
    'not-converged',
    `no controller that was found reaches the rate ${formatRate(aims.rate)} on the full plant: add sensors or actuators, or lower riccati.rate`,
  );
}

/** `onSuited` is told the sample time that would be chosen. */
async function search(
  solve: Solve,
  lq: SensedLq,
  request: ControllerRequest,
  { solver }: Settings,
  onSuited: (sampleTime: number) => void,
): Promise<Found> {
  const { dynamics } = lq.plant;
  const { fast, exact } = solve;
  const { pace, observerRate, rate, order } = request;
  const isWhole = solver === 'dense' || (solver === 'auto' && dynamics.size <= ALWAYS_WHOLE);
  if (isWhole) checkDenseMemory(dynamics.size, exact.backend, true, USE_REDUCED);
  const projected = isWhole ? undefined : new ProjectedModels(fast, lq, pace);
  const endsWhole =
    solver === 'auto' && dynamics.size <= WHOLE_AT_LAST[dynamics.A.varies ? 'varying' : 'constant'];
  const rounds = isWhole ? 1 : PROJECTIONS + Number(endsWhole);
  let [draft, found, failure]: [Draft?, Found?, RiccatiError?] = [];
  let sampleTime = request.sample;
  for (let round = 0; round < rounds; round++) {
    const model: Model =
      !projected || round === PROJECTIONS
        ? wholeModel(lq, pace)
        : await (round === 0
            ? projected.first()
            : projected.better(
                draft && { model: draft.sampled.model, bases: draft.bases },
                round > 1 || !draft,
              ));
    if (round === 0) {
      const suited = suitedSample(dynamics, model, Math.max(pace, observerRate));
      onSuited(suited);
      sampleTime ??= suited;
    }
    const sampled = await sample(exact, dynamics, model, sampleTime!);
    try {
      const gains = await solveGains(solve, sampled, request);
      draft = { sampled, gains, bases: await balance(sampled, gains, rate, exact.task) };
    } catch (error) {
      if (!isBreakdown(error) || !iteratesExactly(solve)) throw error;
      [draft, failure] = [undefined, error];
      // More modes may bring a hidden one into reach or sight. If twice they have not, the widest space is spared.
      if (round === PROJECTIONS - 2) round++;
      continue;
    }
    // The first space is right to some percent only. Its draft shows what it lacks, for less than a measurement costs.
    if (projected && round === 0) continue;
    const orders = await OrderSearch.create(lq, draft, request, exact.task);
    const measured = await (order === undefined ? orders.least() : orders.fixed(order));
    if (measured) found = { ...measured, sampled };
    if (measured?.isForetold) break;
    failure = blame(draft, request);
  }
  if (found) return found;
  throw failure;
}

export async function designObserver(
  lq: SensedLq,
  request: ControllerRequest,
  settings: Settings,
  task: Task,
): Promise<ControllerDesign> {
  const { size, time } = lq.plant.dynamics;
  let suited = Infinity;
  const attempt = async (asked: ControllerRequest): Promise<ControllerDesign> => {
    const { result, backend } = await onBackend(settings.backend, size, task, (chosen) =>
      inPrecisions(chosen, task, (precisions) =>
        precisions.fast.scope(() =>
          search({ ...precisions, iterations: noIterations() }, lq, asked, settings, (h) => (suited = h)),
        ),
      ),
    );
    return { ...result, backend };
  };
  try {
    return await attempt(request);
  } catch (error) {
    if (!isBreakdown(error) || !(request.sample! > 1.5 * suited)) throw error;
    // Whatever fails at the suited sample time too is the true cause.
    await attempt({ ...request, sample: suited, order: undefined });
    const advised =
      time.kind === 'periodic' ? `the period over ${Math.round(lengthOf(time) / suited)}` : suited;
    throw badInput(
      `${short(request.sample!)} is too long for a controller to reach the rate: use ${advised}, or remove it`,
      'controller.sample',
    );
  }
}
