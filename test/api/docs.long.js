// Runs the snippets of the manual. The comment after a console.log is what it must print.
// Its YAML is run by test/problem/examples.test.js.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { root } from '../support/command.js';
import { blocksOf, pageText, runShell, userFolder } from './manual.js';

const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];
const { scripts } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

describe.each(pages)('%s', (page) => {
  const text = pageText(page);
  const blocks = (language) => blocksOf(text, language);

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

  // The blocks of npm commands are what runs these tests. Those of the tutorial build on each other: tutorial.long.js.
  const shell = page === 'docs/tutorial.md' ? [] : blocks('sh');
  it.each(shell.flatMap((code, i) => (code.startsWith('npm') ? [] : [[i + 1, code]])))(
    'shell snippet %i succeeds',
    (_, code) => void runShell(code, userFolder()),
  );

  it('names only scripts and files that exist', () => {
    expect(
      [...text.matchAll(/npm run ([\w:]+)/g)].map(([, name]) => name).filter((name) => !scripts[name]),
    ).toEqual([]);
    const links = [...text.matchAll(/\]\(([^)#]+)[^)]*\)/g)].map(([, target]) => target);
    expect(links.filter((target) => !existsSync(join(root, dirname(page), target)))).toEqual([]);
  });

  it('links only to headings that exist', () => {
    const anchorsOf = (path) =>
      [...pageText(path).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
        heading
          .toLowerCase()
          .replace(/[^\p{L}\p{N} -]/gu, '')
          .replaceAll(' ', '-'),
      );
    const broken = [...text.matchAll(/\]\(([\w./-]*)#([^)]+)\)/g)].filter(
      ([, target, anchor]) => !anchorsOf(target ? join(dirname(page), target) : page).includes(anchor),
    );
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});
