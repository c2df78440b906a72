import { describe, it } from 'vitest';
import { backends } from '../support/backends.js';
import { expectAccurate, families, stored } from './hard-support.js';

it.each(stored)('$name on gpu', (example) => expectAccurate(example, 'gpu'));

describe.each(backends)('on %s', (backend) => {
  it.each(families)('$equation with $kind', async ({ draw }) => {
    for (let seed = 1; seed <= 12; seed++) await expectAccurate(draw(seed, 2 + 2 * (seed % 4)), backend);
  });
});
