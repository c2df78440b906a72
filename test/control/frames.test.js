import { expect, it, vi } from 'vitest';
import { compare } from '../../src/index.js';
import { expectCode } from '../support/equations.js';
import { smallProblem } from '../support/problems.js';

// With this limit, the 17 unknowns of three runs are a large mesh.
vi.mock('../../src/core/limits.js', async (original) => {
  const module = await original();
  return { ...module, limits: { ...module.limits, frameValues: 300 } };
});

it('refuses more frames than fit, or with fitFrames takes fewer and says so', async () => {
  await expectCode(compare(smallProblem, { frames: 41 }), 'too-large', /values in all frames.*2,091/);
  const { runs, notices } = await compare(smallProblem, { frames: 41, fitFrames: true });
  expect(runs.map(({ details }) => details.frames.length)).toEqual([5, 5, 5]);
  expect(notices).toEqual([expect.stringMatching(/keeps 5 states in place of 41/)]);
});
