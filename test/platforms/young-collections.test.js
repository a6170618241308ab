// The short-lived arrays that keep young collections coming: where they are made, and how many.
import { expect, test } from 'vitest';
import { bun, nodeOf } from '../../scripts/runtimes.ts';
import { needsLinuxWith, ROOT, run } from '../support/processes/run.js';

const garbageOn = (runtime, flags = [], args = [], env = process.env) =>
  JSON.parse(
    run(runtime, [...flags, 'test/support/programs/garbage.js', ...args], { cwd: ROOT, env }),
  );

/** For each way, the most MiB that one call makes. */
const mostInOneCall = (megabytes, live, flags = []) =>
  Object.values(
    JSON.parse(
      run(
        nodeOf(24),
        [...flags, 'test/support/programs/large-bodies.js', `${megabytes}`, `${live}`],
        {
          cwd: ROOT,
        },
      ),
    ),
  );

test.for([24, 26])('on Node %i, just the ways that replace strings make some', (major, context) => {
  needsLinuxWith(context);
  const ways = garbageOn(nodeOf(major));
  expect(Object.keys(ways).filter((name) => ways[name] === 0)).toEqual([
    'decodeJson of a string',
    'Express in, flawed',
    'Fastify in, flawed',
  ]);
});

test('a large young generation gets no more than the two strings of each field', (context) => {
  needsLinuxWith(context);
  const { decodeJson } = garbageOn(nodeOf(24), ['--min-semi-space-size=64']);
  expect(decodeJson).toBeGreaterThan(0.5);
  expect(decodeJson).toBeLessThanOrEqual(2);
});

test.for([
  ['Node 20', () => [nodeOf(20)]],
  ['Node 22', () => [nodeOf(22)]],
  ['Bun', () => [bun()]],
  ['Node 26 with the fix', () => [nodeOf(26), ['--external-memory-accounted-in-global-limit']]],
  [
    'Node 24 with a low cap on its young generation',
    () => [nodeOf(24), ['--scavenger-max-new-space-capacity-mb=8']],
  ],
  ['plain memory', () => [nodeOf(24), [], [], { ...process.env, SEXTET_MEMORY: 'plain' }]],
  [
    'a heap that its young generation dwarfs',
    () => [
      nodeOf(24),
      ['--min-semi-space-size=128', '--max-semi-space-size=128'],
      ['--small-heap'],
    ],
  ],
])('%s gets none', ([, commandOf], context) => {
  needsLinuxWith(context);
  expect(new Set(Object.values(garbageOn(...commandOf())))).toEqual(new Set([0]));
});

test('one call makes 32 MiB at most, and none for a body over about 8 MB of data', (context) => {
  needsLinuxWith(context);
  const below = mostInOneCall(7, 100);
  expect(Math.min(...below)).toBeGreaterThan(0);
  expect(Math.max(...below)).toBeLessThanOrEqual(32);
  expect(mostInOneCall(9, 100)).toEqual([0, 0, 0, 0]);
});

test('none is made once the heap is three quarters full', (context) => {
  needsLinuxWith(context);
  const flags = ['--max-old-space-size=256'];
  expect(Math.min(...mostInOneCall(2, 160, flags))).toBeGreaterThan(0);
  expect(mostInOneCall(2, 200, flags)).toEqual([0, 0, 0, 0]);
});
