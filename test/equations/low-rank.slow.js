import { describe, expect, test } from 'vitest';
import { careLowRank, lyapLowRank } from '../../src/api/low-rank.js';
import { convectionDiffusion } from '../support/convection-diffusion.js';
import { expectCode } from '../support/equations.js';
import { describeWithData } from '../support/shared-data.js';
import { modes } from './low-rank-structures.js';
import { expectSolved, rail } from './low-rank-support.js';

async function solveBoth({ B, ...rest }) {
  expectSolved({ B, ...rest }, await careLowRank({ B, ...rest }));
  expectSolved(rest, await lyapLowRank(rest));
}

describeWithData('the large rail models', () => {
  test.each(['rail_5177', 'rail_20209'])('%s reaches 1e-10', (name) => solveBoth(rail(name)));
});

test('convection and diffusion with 20,164 states reach 1e-10', () => solveBoth(convectionDiffusion(142)));

describe('light damping beyond the dense solver', () => {
  test('an X of high rank is refused with the residual that was reached', () => {
    const { A, C } = modes(2500, 0.005);
    return expectCode(lyapLowRank({ A, C }), 'not-converged', /no lower than.*dense solver cannot take/);
  });

  test('an X of low rank comes with word that A was not shown to be stable', async () => {
    const { A, C } = modes(2500, 0.005, 10);
    const result = await lyapLowRank({ A, C });
    expect(result.notices).toEqual([expect.stringMatching(/neither to be stable nor not to be/)]);
    expectSolved({ A, C: { rows: 1, cols: C.length, data: C } }, { ...result, notices: [] });
  });

  test('a gain is not returned unless its loop is shown to be stable', () =>
    expectCode(careLowRank(modes(2500, 0.005, 10)), 'not-converged', /converged, but its closed loop/));
});
