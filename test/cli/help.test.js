import { describe, expect, it } from 'vitest';
import { createProgram } from '../../src/cli/program.js';
import { riccati } from '../support/command.js';

const names = createProgram().commands.map((command) => command.name());

/** How many commands these words would run. Words that do not parse throw. */
async function runsOf(words) {
  let runs = 0;
  await createProgram(async () => void runs++).parseAsync(words, { from: 'user' });
  return runs;
}

describe('--help', () => {
  it.each([[], ...names.map((name) => [name])].map((words) => [words]))(
    'of %j ends with an example, and all its examples parse',
    async (words) => {
      const { status, stdout } = riccati([...words, '--help']);
      expect(status).toBe(0);
      expect(stdout).toMatch(/\nExamples?:\n( {2}# .+\n {2}riccati .+\n)+$/);
      for (const [, line] of stdout.matchAll(/^ {2}riccati (.+)$/gm)) {
        const example = line.split(' ');
        expect(example.slice(0, words.length)).toEqual(words);
        expect(await runsOf(example), line).toBe(1);
      }
    },
  );

  it.each(['gain a.yaml --order 2', 'compare --refine x', 'place'])('would not pass with %s', (line) =>
    expect(runsOf(line.split(' '))).rejects.toThrow(),
  );
});
