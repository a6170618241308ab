// Long strings on the heap stay within an eighth of its limit, however many a program keeps.
import { expect, test } from 'vitest';
import { nodeOf } from '../../scripts/runtimes.ts';
import { needsLinuxWith, ROOT, run } from '../support/processes/run.js';

const LIMIT = 128;
const LIMITED = [`--max-old-space-size=${LIMIT}`];

/** 800 MB of text, from 1, 4, 30 and 200 MB of data. */
const EVERY_SIZE = ['1x40', '4x20', '30x3', '200x2'];

function keep(context, major, flags, args, env) {
  needsLinuxWith(context);
  const program = ['--expose-gc', ...flags, 'test/support/programs/kept-strings.js', ...args];
  const { isRight, ...outcome } = JSON.parse(
    run(nodeOf(major), program, { cwd: ROOT, env: { ...process.env, ...env } }),
  );
  expect(isRight).toBe(true);
  return outcome;
}

function expectBounded({ onHeap }) {
  expect(onHeap).toBeGreaterThan(LIMIT / 16);
  expect(onHeap).toBeLessThan(LIMIT / 8 + 1);
}

test.for(
  [24, 26].flatMap((major) =>
    ['encode', 'mime.encode', 'encodeAsync', 'toDataUrl', 'register', 'worker'].map((way) => [
      way,
      major,
    ]),
  ),
)('%s on Node %i keeps 800 MB beside 70 MB of objects', ([way, major], context) => {
  const outcome = keep(context, major, way === 'worker' ? [] : LIMITED, [way, '70', ...EVERY_SIZE]);
  expect(outcome.megabytes).toBeGreaterThan(800);
  expectBounded(outcome);
});

test.for([
  ['encode', 20, LIMITED],
  ['polyfill', 22, LIMITED],
  ['encodeAsync', 22, LIMITED],
  ['url.encode', 26, [...LIMITED, '--no-addons']],
  ['encode', 22, [...LIMITED, '--max-semi-space-size=100']],
  ['encode', 26, [...LIMITED, '--max-heap-size=1024']],
  ['blind worker', 22, [...LIMITED, '--max-semi-space-size=256']],
  ['encode', 24, [], { NODE_OPTIONS: `${LIMITED} --max_semi_space_size=128` }],
])('%s on Node %i has the same bound with %j', ([way, major, flags, env], context) => {
  expectBounded(keep(context, major, flags, [way, '70', '1x150'], env));
});

test.for([
  ['a heap that is three quarters full', ['encode', '98', '1x30']],
  ['a result over the bound by itself', ['encode', '70', '30x4']],
  ['encodeAsync on js', ['encodeAsync on js', '70', '1x100']],
  ['SEXTET_MEMORY=plain', ['encode', '70', '1x30'], { SEXTET_MEMORY: 'plain' }],
])('%s puts none there', ([, args, env], context) => {
  expect(keep(context, 26, LIMITED, args, env).onHeap).toBeLessThan(1);
});
