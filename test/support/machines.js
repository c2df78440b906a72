import { setPlatform } from '../../src/dense/webgpu/platform.js';
import { dawn } from '../../src/node/dawn.js';

/** Described, not measured: the seconds that each unit of work takes on a laptop with its own GPU. */
export const laptop = {
  hostFlop: 1 / 100e9,
  hostEntry: 1e-9,
  flop: 1 / 2e12,
  dispatch: 1e-5,
  readBack: 5e-4,
  byte: 1 / 4e9,
  start: 0.3,
};

/** Makes the adapter at hand pass for one whose rates have been measured. Gives a count of the searches for it. */
export function describeMachine(rates, { software = false } = {}) {
  const [adapter, searches] = ['a described adapter', { count: 0 }];
  setPlatform({
    ...dawn,
    survey: async () => (searches.count++, { adapters: [{ name: 'webgpu', adapter, software }] }),
    recall: async (key) =>
      key.startsWith('rates') ? JSON.stringify({ ...rates, adapter }) : dawn.recall(key),
  });
  return searches;
}
