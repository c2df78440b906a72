import { expect, it } from 'vitest';
import { toJSONSchema } from 'zod/mini';
import { problemSchema } from '../../src/problem/schema.js';

const published = toJSONSchema(problemSchema, { target: 'draft-7' });

it('keeps problem.schema.json current (vitest --update writes it)', async () => {
  await expect(`${JSON.stringify(published, null, 2)}\n`).toMatchFileSnapshot('../../problem.schema.json');
});

it('describes every key, and requires those that have no default', () => {
  const undescribed = [];
  JSON.stringify(published, (name, value) => {
    if (name === 'properties')
      undescribed.push(...Object.keys(value).filter((key) => !value[key].description));
    return value;
  });
  expect(undescribed).toEqual([]);
  expect(published.oneOf.map(({ required }) => required)).toEqual([
    ['mesh', 'diffusion', 'initial', 'actuators'],
    ['matrices'],
  ]);
  expect(published.additionalProperties).toBe(false);
});
