import { afterEach, describe, expect, it } from 'vitest';
import { gainWork, solverFor } from '../../src/control/gain/plan.js';
import { chosenAdapter } from '../../src/dense/choice.js';
import { measureRates, recalledRates } from '../../src/dense/rates.js';
import { setPlatform } from '../../src/dense/webgpu/platform.js';
import { algebraicWork } from '../../src/equations/work.js';
import { dawn } from '../../src/node/dawn.js';
import '../support/backends.js';
import { describeMachine, laptop } from '../support/machines.js';

afterEach(() => setPlatform(dawn));

const settings = { backend: 'auto', method: 'doubling', solver: 'auto' };
const periodic = (unknowns) => ({ unknowns, actuators: 4, modes: 0, times: 105, periodic: true });
const care = (n) => [n, algebraicWork(n, 'doubling')];
const gain = (n, more) => [n, gainWork(periodic(n), { ...settings, ...more })];
const solves = {
  'care 288': care(288),
  'care 1093': care(1093),
  'care 4257': care(4257),
  'gain 288': gain(288),
  'gain 4257': gain(4257),
  'gain 288 by newton': gain(288, { method: 'newton' }),
  'dense gain 4257': gain(4257, { solver: 'dense' }),
  'dense gain 6000': gain(6000, { solver: 'dense' }),
  'periodicRiccati 1093': [1093],
};

async function takenByGpu() {
  const taken = [];
  for (const [name, solve] of Object.entries(solves))
    if (await chosenAdapter('auto', ...solve)) taken.push(name);
  return taken;
}

describe('auto gives the GPU only what it shortens', () => {
  // The CPU has no room for the last of these.
  it.each([
    ['a laptop', laptop, ['care 1093', 'care 4257', 'dense gain 4257', 'dense gain 6000']],
    [
      'a large card',
      { ...laptop, flop: 1 / 30e12, byte: 1 / 12e9 },
      ['care 1093', 'care 4257', 'dense gain 4257', 'dense gain 6000'],
    ],
    ['a small GPU', { ...laptop, flop: 1 / 600e9 }, ['care 1093', 'care 4257', 'dense gain 6000']],
    ['100 ms a read-back', { ...laptop, readBack: 0.1 }, ['care 4257', 'dense gain 4257', 'dense gain 6000']],
    ['a GPU no faster than the CPU', { ...laptop, flop: laptop.hostFlop }, ['dense gain 6000']],
  ])('on %s', async (_, rates, expected) => {
    describeMachine(rates);
    expect(await takenByGpu()).toEqual(expected);
  });

  it('and a software adapter nothing', async () => {
    describeMachine(laptop, { software: true });
    expect(await takenByGpu()).toEqual([]);
  });
});

it('a short solve does not look for a GPU', async () => {
  const searches = describeMachine(laptop);
  for (const name of ['care 288', 'gain 288']) await chosenAdapter('auto', ...solves[name]);
  expect(searches.count).toBe(0);
});

it('the solver does not depend on the GPU', () => {
  const gpu = { info: { name: 'webgpu', software: false }, maxEntries: 2 ** 29 };
  expect([288, 1093, 4257].map((n) => solverFor(periodic(n), settings, gpu))).toEqual([
    'dense',
    'reduced',
    'reduced',
  ]);
});

it('measured rates are recalled, and damaged ones are not', async () => {
  const rates = await measureRates(64);
  describeMachine(rates);
  expect(await recalledRates()).toMatchObject(rates);
  describeMachine({ ...rates, flop: null });
  expect(await recalledRates()).toBeUndefined();
});
