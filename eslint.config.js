import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** The folders of `src/`, top to bottom, as in docs/architecture.md. A folder imports only from rows below its own. */
const layers = [
  ['cli'],
  ['node'],
  ['api'],
  ['report', 'problem', 'formats'],
  ['study'],
  ['pde'],
  ['control', 'fem'],
  ['equations'],
  ['dense', 'sparse'],
  ['core'],
];
const nodeOnly = { regex: '^(node:|webgpu$)', message: 'Only src/cli and src/node may depend on Node.' };

function layerRule(folder, row) {
  const forbidden = layers
    .slice(0, row + 1)
    .flat()
    .filter((other) => other !== folder);
  const upwards = {
    regex: `^(\\.\\./)+(${forbidden.join('|')})/`,
    message: 'Imports point down the layers.',
  };
  const patterns = ['cli', 'node'].includes(folder) ? [upwards] : [upwards, nodeOnly];
  return { files: [`src/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

export default defineConfig(
  { ignores: ['**/dist/', 'build/'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
    rules: { eqeqeq: 'error', 'no-eval': 'error', 'no-implied-eval': 'error', 'no-new-func': 'error' },
  },
  {
    files: ['**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  layers.flatMap((folders, row) => folders.map((folder) => layerRule(folder, row))),
  {
    files: ['demo/**/*.ts'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            nodeOnly,
            { regex: '/src/', message: 'The demo uses the public API: import riccati-gpu.' },
          ],
        },
      ],
    },
  },
);
