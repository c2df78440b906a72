// Runs the snippets of the manual. The comment after a console.log is what it must print.
// Its YAML is run by test/problem/examples.test.js.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { riccati, root, scratchFolder } from '../support/command.js';

const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];
const { scripts } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

/** A folder inside the package, where its own name resolves, with the examples. */
function userFolder() {
  const cwd = scratchFolder(join(root, 'build'));
  cpSync(join(root, 'examples'), join(cwd, 'examples'), { recursive: true });
  return cwd;
}

/** Runs what the manual needs of a shell: files from `echo` and `cat`, and the command. Anything else fails. */
function runShell(code, cwd) {
  const lines = code.trimEnd().split('\n');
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
      const { status, lines: errors } = riccati(command.split(/ +/).slice(2), { cwd });
      expect({ status, errors: errors.join('\n') }, line).toEqual({
        status: 0,
        errors: expect.not.stringMatching(/Note:/),
      });
    }
  }
}

describe.each(pages)('%s', (page) => {
  const text = readFileSync(join(root, page), 'utf8').replaceAll('\r\n', '\n');
  const blocks = (language) =>
    [...text.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(([, code]) => code);

  it('has no snippet that these tests miss', () => {
    for (const language of ['js', 'sh'])
      expect(blocks(language).length).toBe(
        text
          .split(`\`\`\`${language}`)
          .slice(1)
          .filter((rest) => /^\W/.test(rest)).length,
      );
  });

  it.each(blocks('js').map((code, i) => [i + 1, code]))(
    'JavaScript snippet %i prints what it says',
    (_, code) => {
      const cwd = userFolder();
      writeFileSync(join(cwd, 'snippet.js'), code);
      const stdout = [...code.matchAll(/^console\.log.*; \/\/ (.*)$/gm)]
        .map(([, line]) => `${line}\n`)
        .join('');
      expect(spawnSync(process.execPath, ['snippet.js'], { cwd, encoding: 'utf8' })).toMatchObject({
        status: 0,
        stderr: '',
        stdout,
      });
    },
  );

  // The blocks of npm commands are what runs these tests.
  it.each(blocks('sh').flatMap((code, i) => (code.startsWith('npm') ? [] : [[i + 1, code]])))(
    'shell snippet %i succeeds',
    (_, code) => runShell(code, userFolder()),
  );

  it('names only scripts and files that exist', () => {
    expect(
      [...text.matchAll(/npm run ([\w:]+)/g)].map(([, name]) => name).filter((name) => !scripts[name]),
    ).toEqual([]);
    const links = [...text.matchAll(/\]\(([^)#]+)[^)]*\)/g)].map(([, target]) => target);
    expect(links.filter((target) => !existsSync(join(root, dirname(page), target)))).toEqual([]);
  });
});
