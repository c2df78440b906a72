// Against an independent float64 implementation. The finer meshes are in expected.slow.js.
import { describe, expect, it } from 'vitest';
import { systemBlas } from '../../src/dense/wasm/backend.js';
import { compare, simulate } from '../../src/index.js';
import '../support/backends.js';
import { coarseAt, expectedRuns, expectMatches, problemNamed } from '../support/problems.js';

const paper = ['paper-1', 'paper-4', 'paper-9', 'paper-4-nodal'];
const others = ['interval', 'rectangle-dirichlet', 'cube', 'ell-boxes', 'steady-modes'];

describe('the expected runs', () => {
  it.each([...paper, ...others])('of %s, with a coarse gain on the CPU', async (name) => {
    const refine = expectedRuns(name).some((row) => row.refine === 1) ? [0, 1] : [0];
    const { runs, backend, notices } = await compare(problemNamed(name), { backend: 'cpu', refine });
    expectMatches(name, runs, coarseAt(...refine));
    // The interval is too small to reach a BLAS.
    expect(backend).toEqual({ name: 'wasm', blas: name === 'interval' ? undefined : systemBlas()?.name });
    expect(notices).toEqual(
      name === 'paper-1'
        ? [expect.stringMatching(/rate is 0\.77\d, short of the 1 asked for.*--gain-mesh fine/)]
        : [],
    );
    if (name === 'paper-4')
      expect(Math.abs(runs[2].weightedCost / runs[2].optimalCost - 1)).toBeLessThan(0.002);
  });

  it.each([...paper, 'interval', 'rectangle-dirichlet', 'cube', 'steady-modes'])(
    'of %s on WGSL',
    async (name) => {
      const { runs, backend, notices } = await compare(problemNamed(name), { backend: 'gpu' });
      expectMatches(name, runs, coarseAt(0));
      expect([backend.name, notices]).toEqual(['webgpu', []]);
    },
  );

  it.each(['paper-1', 'paper-4', 'paper-9', 'steady-modes'])(
    'of %s, with the gain of the refined mesh',
    async (name) => {
      const { runs } = await simulate(problemNamed(name), {
        feedback: 'riccati',
        backend: 'cpu',
        refine: 1,
        gainMesh: 'fine',
      });
      expectMatches(name, runs, ({ refine, gainMesh }) => refine === 1 && gainMesh === 'fine');
      expect(runs[0].gain.solver).toBe('reduced');
    },
  );

  it('of steady-modes by the method of the paper', async () => {
    expectMatches(
      'steady-modes',
      (await compare(problemNamed('steady-modes'), { backend: 'cpu', method: 'newton' })).runs,
      coarseAt(0),
    );
  });
});
