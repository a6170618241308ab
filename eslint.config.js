import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

// Each folder of lib/ may import only from those before it. The files at its top are the entry points.
const LAYERS = [
  'base',
  'codecs',
  'format',
  ['encoding', 'decoding'],
  ['io', 'data-url'],
  'scheme',
  ['json', 'command'],
  'frameworks',
].map((layer) => [layer].flat());

const oneWayImports = LAYERS.flatMap((layer, height) =>
  layer.map((folder) => {
    const others = LAYERS.slice(height)
      .flat()
      .filter((other) => other !== folder);
    const regex = `^(\\.\\./)+((${others.join('|')})/|(index|json|express|fastify|register|polyfill|cli)\\.js)`;
    return {
      files: [`lib/${folder}/**`],
      rules: {
        'no-restricted-imports': [
          'error',
          { patterns: [{ regex, message: 'Imports run one way.' }] },
        ],
      },
    };
  }),
);

export default defineConfig(
  { ignores: ['.cache', 'build', 'dist'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { project: 'tsconfig.json' } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // `require` loads a file on demand, and at once, as `import` cannot.
      '@typescript-eslint/no-require-imports': 'off',
    },
  },
  oneWayImports,
);
