// What the user should know of the runs on one level.
import type { Decay } from '../control/decay/decay.js';
import { formatRate, reachesRate } from '../control/rate.js';
import type { CheckedRun } from '../control/runs/checked.js';
import { formatError } from '../control/tolerances.js';
import { counted, short } from '../core/wording.js';
import type { Installation, Level } from './level.js';
import type { Run } from './run.js';
import type { Candidate } from './study.js';

/** A peak this many times the initial norm means that the gain acts through a coupling that the mesh may have made. */
export const SUSPECT_PEAK = 1e3;

export const USE_FINE_MESH = 'Set gainMesh to fine (--gain-mesh fine).';

function nameOf(
  { feedback, installation }: Pick<Candidate, 'feedback' | 'installation'>,
  { refine }: Level,
): string {
  const mesh = refine > 0 ? ` at refinement ${refine}` : '';
  if (!installation) return `the free system${mesh}`;
  const kind =
    feedback === 'controller' ? feedback : `${feedback === 'riccati' ? 'Riccati' : 'oblique'} feedback`;
  return `the ${kind} with ${counted(installation.prices.length, 'actuator')}${mesh}`;
}

/** Of a gain under which the state, or the worst one, grows so many times. */
export function faintReachNotice(
  level: Level,
  installation: Installation | undefined,
  state: string,
  growth: number,
): string {
  const name = nameOf({ feedback: 'riccati', installation }, level);
  return `Under ${name} ${state} first grows ${growth.toExponential(0)} times: a mode is barely within reach, perhaps only through the mesh, so the rate may not hold on the real plant. Add or move actuators.`;
}

export interface Outcome {
  readonly checked: CheckedRun;
  readonly decay?: Decay;
  /** As `simulation.step`, where the given one spoils this run. */
  readonly workingStep?: number;
}

export function noticesOf(
  level: Level,
  candidate: Candidate,
  { checked, decay, workingStep }: Outcome,
  run: Run,
  asked: number,
): string[] {
  const name = nameOf(candidate, level);
  const { spoiled, rough, scheme } = checked;
  const notices: string[] = [];
  if (decay?.converged === false)
    notices.push(
      `The decay rate of ${name} is approximate: its slowest modes could not be told apart in the work allowed.`,
    );
  if (rough)
    notices.push(
      `The costs and norms of ${name} are approximate: they did not settle within the limit on time steps.`,
    );
  if (spoiled) {
    const withheld =
      spoiled.ruined.length > 0
        ? `, and ${spoiled.ruined.join(', ')} ${spoiled.ruined.length > 1 ? 'are' : 'is'} withheld`
        : '';
    const chosen = `remove it${scheme === 'cnab' ? ' and set simulation.scheme to implicit' : ''}, so that the steps are chosen`;
    const cure = workingStep
      ? `use ${workingStep} or less, or ${chosen}`
      : `no even step that can be afforded will do, so ${chosen}`;
    notices.push(
      `simulation.step is too long to follow ${name}: its run is wrong by ${formatError(spoiled.error)}${withheld}; ${cure}.`,
    );
  }
  if (run.dampedStart && !spoiled?.ruined.includes('cost'))
    notices.push(
      'The initial state is rough for this time step, so the first step was damped to keep it from ringing.',
    );
  const growth = (run.peakNorm ?? 0) / run.details.norms[0];
  if (
    run.feedback === 'controller' &&
    run.status === 'stable' &&
    !run.noisy &&
    !run.limited &&
    growth > SUSPECT_PEAK
  )
    notices.push(
      `Under ${name} the state first grows ${growth.toExponential(0)} times: a mode is barely within reach or sight, or the samples are far apart. Add or move sensors or actuators, or shorten controller.sample.`,
    );
  if (run.feedback !== 'riccati') return notices;
  if (run.rate !== null && candidate.riccati?.level !== level && !reachesRate(run.rate, asked)) {
    notices.push(
      `The gain's mesh is too coarse for ${name}: the rate is ${formatRate(run.rate)}, short of the ${short(asked)} asked for. ${USE_FINE_MESH}`,
    );
  }
  if (growth > SUSPECT_PEAK && !candidate.riccati?.design?.isFaint)
    notices.push(faintReachNotice(level, candidate.installation, 'the state', growth));
  return notices;
}
