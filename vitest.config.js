import { defineConfig } from 'vitest/config';

const shared = {
  // `sextet` is the built package, as Node loads it. Only tests of internals import from lib/.
  server: { deps: { external: [/\/dist\//] } },
  setupFiles: ['test/support/setup.js'],
  tags: [
    {
      name: 'saves-memory',
      description:
        'Asserts a saving that SEXTET_MEMORY=plain turns off, so that run leaves it out.',
    },
  ],
};

// Hundreds of workers, gigabytes, thousands of requests, and long waits: too slow for `npm test`.
const HEAVY = [
  'test/workers.test.js',
  'test/large.test.js',
  'test/files/gigabytes.test.js',
  'test/json/pulling-readers.test.js',
  // The adapters' main cases, in express.test.js and fastify.test.js, stay in `npm test`.
  'test/frameworks/{express,fastify,nest}-*.test.js',
  'test/frameworks/mock-requests.test.js',
  'test/log/{reasons,warnings}.test.js',
];

// Slow too, but they depend on the engine, so node-versions.test.js runs them on every version.
const ENGINE = [
  'test/memory.test.js',
  'test/register.test.js',
  'test/frameworks/recipes.test.js',
  'test/frameworks/clients.test.js',
  'test/log/documented-servers-use-bytes.test.js',
];

export default defineConfig({
  test: {
    maxWorkers: '100%',
    projects: [
      {
        test: {
          ...shared,
          name: 'core',
          include: ['test/**/*.test.js'],
          exclude: ['test/platforms/**', ...HEAVY, ...ENGINE],
          testTimeout: 180_000,
        },
      },
      { test: { ...shared, name: 'engine', include: ENGINE, testTimeout: 180_000 } },
      { test: { ...shared, name: 'heavy', include: HEAVY, testTimeout: 300_000 } },
      {
        test: {
          ...shared,
          name: 'platforms',
          include: ['test/platforms/*.test.js'],
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      },
    ],
  },
});
