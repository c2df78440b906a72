// The ways through an interval of time. Each takes a step at a time, and yields its length.
import { RiccatiError } from '../../core/errors.js';
import type { ImplicitStepper } from './implicit.js';
import type { Stepper } from './stepper.js';

export type Steps = Generator<number, void>;

/** A step is doubled, for eight times the error, once its own is below this share of the tolerance. */
const ROOM_TO_DOUBLE = 0.08;

/** A step is not halved below this share of the time before it, where a jump in a coefficient would ask for that. */
const FINEST = 2 ** -40;

function singular(): RiccatiError {
  return new RiccatiError('singular', 'a time step meets a singular matrix');
}

export function* evenSteps(stepper: Stepper, k: number, count: number): Steps {
  const start = stepper.now.time;
  for (let j = 1; j <= count; j++) {
    if (!stepper.step(k, start + j * k)) throw singular();
    yield k;
  }
}

/**
 * Steps that each make a relative error of at most `tolerance`. They are the interval's length over a power of two,
 * so that they end exactly, and so that a factor serves many.
 */
export function* chosenSteps(
  stepper: ImplicitStepper,
  length: number,
  longest: number,
  tolerance: number,
): Steps {
  const start = stepper.now.time;
  const largest = 2 ** Math.min(0, Math.floor(Math.log2(longest / length) + 1e-9));
  for (let done = 0, share = largest; done < 1;) {
    const solved = stepper.step(share * length, start + (done + share) * length);
    const excess = solved ? stepper.error() / tolerance : Infinity;
    if (!(excess <= 1) && share > FINEST * Math.max(done, FINEST)) {
      if (solved) stepper.undo();
      share /= 2 ** Math.min(4, Math.ceil(Math.log2(excess) / 2.5) || 4);
      continue;
    }
    if (!solved) throw singular();
    done += share;
    yield share * length;
    if (excess < ROOM_TO_DOUBLE && share < largest && done % (2 * share) === 0) share *= 2;
  }
}
