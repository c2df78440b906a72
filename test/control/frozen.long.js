import { it } from 'vitest';
import { backends } from '../support/backends.js';
import { expectFrozenValues } from '../support/frozen.js';

it.each(backends.flatMap((backend) => [1, 4, 9].map((count) => [count, backend])))(
  'the frozen problem with %i actuators, by doubling on %s',
  (count, backend) => expectFrozenValues(count, { backend }),
);
