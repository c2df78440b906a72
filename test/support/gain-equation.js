import { prepare } from '../../src/api/prepare.js';

/** The equation of a problem's gain, as `solveGain` takes it. */
export async function gainEquation(problem, steps, refine = 0) {
  const { study, placements } = await prepare(problem, {}, []);
  const lq = await study.lq(await study.level(refine), placements[0]);
  return { lq, pace: await study.pace(), steps, method: 'doubling', stage: '' };
}
