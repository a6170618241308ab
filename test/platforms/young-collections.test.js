// The short-lived arrays that keep young collections coming: where they are made, and how many.
import { expect, test } from 'vitest';
import { bun, nodeOf } from '../../scripts/runtimes.ts';
import { needsLinuxWith, ROOT, run } from '../support/processes.js';

const garbageOn = (runtime, flags = [], args = []) =>
  JSON.parse(run(runtime, [...flags, 'test/support/garbage.js', ...args], { cwd: ROOT }));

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
