import type { Margins } from '../control/observer/margins.js';
import { type SampledController, shapeOf } from '../control/sampled/controller.js';
import type { PlantProblem } from '../problem/problem.js';
import { Controllers } from '../study/controller.js';
import type { UsedSettings } from '../study/run.js';
import { pricesOf } from '../study/settings.js';
import { located } from '../study/setup.js';
import type { GainOptions } from './control.js';
import { type Provenance, wholeNumber } from './options.js';
import { prepare, single } from './prepare.js';

/** The options of `designController`. */
export interface ControllerOptions extends Omit<GainOptions, 'method' | 'tolerance'> {
  /** In place of `controller.order`. */
  readonly order?: number;
}

/** A verified controller, and how it does. */
export interface ControllerResult extends Provenance {
  readonly controller: SampledController;
  /** The size of its state. */
  readonly order: number;
  readonly sampleTime: number;
  /** The samples in its period: 1 where nothing depends on t. */
  readonly samples: number;
  /** The decay rate of its loop around the full plant, with the inputs held. */
  readonly rate: number;
  /** ½∫(‖y‖² + β|u|²) dt over the problem's run, without noise or limits. */
  readonly cost: number;
  readonly margins: Margins;
  readonly refine: number;
  readonly unknowns: number;
  /** The order of the observer that it was cut from. */
  readonly fullOrder: number;
  readonly settings: Pick<UsedSettings, 'rate' | 'beta' | 'prices' | 'until'>;
}

/** A small discrete controller that reads the problem's sensors. Its decay rate is checked on the full plant. */
export async function designController(
  problem: PlantProblem,
  options: ControllerOptions = {},
): Promise<ControllerResult> {
  const { study, refine, placement } = single(await prepare(problem, options, ['order']), 'a controller');
  const asked = options.order === undefined ? undefined : wholeNumber('order', options.order, 1);
  return located(study.setup, async () => {
    const [controllers, level] = [new Controllers(study, asked), await study.level(refine)];
    const { controller, decay, sampled, backend } = await controllers.design(level, placement);
    const { cost, until, margins } = await controllers.figures(level, placement);
    const { order, samples } = shapeOf(controller);
    return {
      controller,
      order,
      sampleTime: controller.sampleTime,
      samples,
      rate: decay.rate,
      cost,
      margins,
      refine,
      unknowns: level.dynamics.size,
      fullOrder: sampled.model.Q.rows,
      settings: { rate: await study.rate(), ...pricesOf(study.setup), until },
      backend,
      notices: study.task.notices,
    };
  });
}
