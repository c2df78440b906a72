// An L-stable scheme damps whatever its step cannot follow, even a mode that grows. No comparison of two steps shows
// that, so the step of a decay rate is bounded beforehand.
import { EigenvalueDecomposition } from 'ml-matrix';
import { toSmall } from '../blocks.js';
import type { Loop } from '../controller.js';
import type { Dynamics } from '../dynamics.js';

/** The step times the rate of the slowest mode, and of the fastest growth. The error in that rate is 4% of its square. */
const OF_DECAY = 0.25;
const OF_GROWTH = 0.5;

/** The modes that a strong feedback adds are near the eigenvalues of −KE⁻¹B. */
function feedbackBounds(dynamics: Dynamics, loop: Loop): { growth: number; turning: number } {
  if (!loop) return { growth: 0, turning: 0 };
  const poles = new EigenvalueDecomposition(toSmall(loop.gainOn(dynamics.solveE(loop.B))(0)).neg());
  const { realEigenvalues: re, imaginaryEigenvalues: im } = poles;
  return {
    growth: Math.max(0, ...re),
    turning: Math.max(...im.map((frequency, i) => (Math.abs(frequency) > -re[i] ? Math.abs(frequency) : 0))),
  };
}

/** The longest step at which no mode can hide, for a loop that decays or grows at about `rate`, which is positive. */
export function longestStep(dynamics: Dynamics, loop: Loop): (rate: number) => number {
  const [free, fed] = [dynamics.bounds, feedbackBounds(dynamics, loop)];
  return (rate) => {
    const turning = Math.max(
      fed.turning,
      Math.min(free.turning, Math.sqrt(free.drift * (free.growth + rate))),
    );
    // The scheme damps a mode that turns at ω by the rate 0.004k³ω⁴, which may be 2% of the rate sought.
    const ofTurning = Math.cbrt((5 * rate) / turning) / turning;
    return Math.min(OF_DECAY / rate, OF_GROWTH / Math.max(free.growth, fed.growth), ofTurning);
  };
}
