import { expect } from 'vitest';
import { RiccatiError } from '../../src/core/errors.js';
import { toField } from '../../src/problem/field.js';
import { parseProblem } from '../../src/problem/parse.js';
import { Place } from '../../src/problem/place.js';
import { resolveProblem } from '../../src/problem/resolve.js';

export const smallProblem = Object.freeze({
  mesh: { box: [1, 1], cells: [4, 4] },
  diffusion: 0.1,
  initial: 'x',
  actuators: { count: 4 },
});

export function load(source) {
  const { problem, lines } = parseProblem(source, 'p.yaml');
  return resolveProblem(problem, { name: 'p.yaml', lines });
}

/** A file with these lines from line 2 on, and then whichever required keys they lack. */
export function file(lines, base = smallProblem) {
  const rest = Object.entries(base).filter(([key]) => !new RegExp(`^${key}:`, 'm').test(lines));
  return ['# a comment', lines, ...rest.map(([key, value]) => `${key}: ${JSON.stringify(value)}`)].join('\n');
}

/** Expects an error that names the file p.yaml, a line and a key, and has these words. */
export function expectMistake(work, line, key, words) {
  const error = failure(work);
  expect(error.message).toContain(words);
  expect(error.message.split(': ').slice(0, 2)).toEqual([`p.yaml:${line}`, key]);
  expect(error).toMatchObject({ code: 'bad-input', key });
}

export function fieldOf(text) {
  return toField(text, { dimension: 3 }, new Place(undefined, 'reaction'));
}

/** The error of a call, if it throws one. That must be ours, and one line of a readable length. */
export function attempt(work) {
  try {
    work();
    return undefined;
  } catch (error) {
    if (!(error instanceof RiccatiError)) throw error;
    expect(error.message).toMatch(/^.{1,500}$/);
    return error;
  }
}

export function failure(work) {
  return attempt(work) ?? expect.fail('it was accepted');
}
