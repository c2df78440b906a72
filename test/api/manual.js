// Reads the pages of the manual, and runs their commands as a user would.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { riccati, root, scratchFolder } from '../support/command.js';

export function pageText(page) {
  return readFileSync(join(root, page), 'utf8').replaceAll('\r\n', '\n');
}

export function blocksOf(text, language) {
  return [...text.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(([, code]) => code);
}

/** A folder inside the package, where its own name resolves, with the examples. */
export function userFolder() {
  const cwd = scratchFolder(join(root, 'build'));
  cpSync(join(root, 'examples'), join(cwd, 'examples'), { recursive: true });
  return cwd;
}

/** Runs what the manual needs of a shell: files from `echo` and `cat`, and the command. Anything else fails. Gives the output. */
export function runShell(code, cwd) {
  const lines = code.trimEnd().split('\n');
  let output = '';
  while (lines.length > 0) {
    const line = lines.shift();
    const [, quoted, bare, target] = /^echo (?:'(.*)'|(\S+)) > (\S+)$/.exec(line) ?? [];
    const [, file, end] = /^cat > (\S+) <<'(\w+)'$/.exec(line) ?? [];
    if (target) writeFileSync(join(cwd, target), `${quoted ?? bare}\n`);
    else if (file)
      writeFileSync(
        join(cwd, file),
        lines
          .splice(0, lines.indexOf(end) + 1)
          .with(-1, '')
          .join('\n'),
      );
    else {
      const command = line.replace(/ +#.*/, '');
      expect(command).toMatch(/^npx riccati [\w ./,:=-]+$/);
      const { status, stdout, lines: errors } = riccati(command.split(/ +/).slice(2), { cwd });
      expect({ status, errors: errors.join('\n') }, line).toEqual({
        status: 0,
        errors: expect.not.stringMatching(/Note:/),
      });
      output += stdout;
    }
  }
  return output;
}
