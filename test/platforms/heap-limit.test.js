// A program that fits its memory with Buffer's strings fits it with ours.
import { expect, test } from 'vitest';
import { nodeOf } from '../../scripts/runtimes.ts';
import { needsLinuxWith, ROOT, run, runModule } from '../support/processes/run.js';

const LOW = ['--max-old-space-size=128'];
const HIGH_LIMIT = 2048;
const HIGH = [`--max-old-space-size=${HIGH_LIMIT}`];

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

test.for(
  [24, 26].flatMap((major) =>
    ['encode', 'mime.encode', 'encodeAsync', 'toDataUrl', 'register', 'worker'].map((way) => [
      way,
      major,
    ]),
  ),
)('%s on Node %i keeps 800 MB beside 70 MB of objects', ([way, major], context) => {
  const outcome = keep(context, major, way === 'worker' ? [] : LOW, [way, '70', ...EVERY_SIZE]);
  expect(outcome.megabytes).toBeGreaterThan(800);
  expect(outcome.onHeap).toBeLessThan(1);
});

test.for([
  ['encode', 20, LOW],
  ['polyfill', 22, LOW],
  ['encodeAsync', 22, LOW],
  ['url.encode', 26, [...LOW, '--no-addons']],
  ['encode', 22, [...LOW, '--max-semi-space-size=1024']],
  ['encode', 26, [...LOW, '--max-heap-size=1024']],
  ['blind worker', 22, [...LOW, '--max-semi-space-size=256']],
  ['encode', 24, [], { NODE_OPTIONS: `${LOW} --max_semi_space_size=128` }],
  ['encode', 24, ['--max-old-space-size=1799']],
  ['encodeAsync on js', 26, HIGH],
  ['encode', 26, HIGH, { SEXTET_MEMORY: 'plain' }],
])('%s on Node %i puts none on the heap with %j', ([way, major, flags, env], context) => {
  expect(keep(context, major, flags, [way, '70', '1x60'], env).onHeap).toBeLessThan(1);
});

test.for([
  ['encode', 24],
  ['encodeAsync', 22],
  ['encode', 26],
])('under a high limit, %s on Node %i fills a 32nd of it at most', ([way, major], context) => {
  const { onHeap } = keep(context, major, HIGH, [way, '70', '1x100']);
  expect(onHeap).toBeGreaterThan(HIGH_LIMIT / 64);
  expect(onHeap).toBeLessThan(HIGH_LIMIT / 32 + 1);
});

test.for([24, 26])(
  'on Node %i, the text of 20 MB goes there, and that of 21 MB does not',
  (major, context) => {
    const onHeap = (megabytes) =>
      keep(context, major, HIGH, ['encode', '70', `${megabytes}x1`]).onHeap;
    expect([onHeap(20) > 24, onHeap(21) > 1]).toEqual([true, false]);
  },
);

/** `grow` adds live objects until the heap holds that many mebibytes. */
const PRELUDE = `
  import { getHeapStatistics } from 'node:v8';
  import { peakMebibytes } from './test/support/processes/peak.js';
  function grow(mebibytes) {
    for (let more; gc(), (more = mebibytes - getHeapStatistics().used_heap_size / 2 ** 20) > 1; )
      for (let i = 0; i < more * 2500; i++) globalThis.live = [globalThis.live, ...Array(30)];
  }`;

function runOn(context, major, flags, source, prefix = []) {
  needsLinuxWith(context, ...prefix.slice(0, 1));
  const nodeArgs = ['--expose-gc', ...flags];
  return runModule(PRELUDE + source, { node: nodeOf(major), nodeArgs, prefix });
}

const KEEP_40 = `const data = Buffer.alloc(3e6), kept = Array.from({ length: 40 }, () => encode(data));`;

test.for([20, 24, 26])('on Node %i, a program that hides its flags finishes', (major, context) => {
  const flags = ['--max-old-space-size=96', '--max-semi-space-size=128'];
  const source = `process.execArgv.length = 0; const { encode } = await import('sextet');
    grow(50); ${KEEP_40} gc(); console.log(kept.length);`;
  expect(runOn(context, major, flags, source)).toBe(40);
});

test.for([20, 24, 26])(
  'on Node %i, a program that keeps strings and then grows finishes',
  (major, context) => {
    const source = `import { encode } from 'sextet'; grow(50); ${KEEP_40} grow(235); console.log(kept.length);`;
    expect(runOn(context, major, ['--max-old-space-size=256'], source)).toBe(40);
  },
);

const encodingOnce = (size, call) => `import { encode } from 'sextet'; grow(45);
  const data = Buffer.alloc(${size}, 1), before = process.memoryUsage.rss() / 2 ** 20;
  globalThis.text = ${call}; console.log(JSON.stringify({ before, peak: peakMebibytes() }));`;

test.for([20, 24, 26].flatMap((major) => [20.4e6, 20.5e6, 300e6].map((size) => [major, size])))(
  "on Node %i, one encode of %i bytes peaks near Buffer's",
  ([major, size], context) => {
    const peakOf = (call) => runOn(context, major, [], encodingOnce(size, call));
    const usual = peakOf(`data.toString('base64')`);
    const ours = peakOf('encode(data)');
    // Two processes differ by a few MiB before the call, which is left out.
    const peak = ours.peak - ours.before + usual.before;
    expect(peak).toBeLessThan(Math.max(usual.peak * 1.1, usual.peak + 32));
  },
);

test('one encode of 300 MB fits in 2,000 MiB of address space', (context) => {
  const cap = ['prlimit', `--as=${2000 * 2 ** 20}`];
  expect(runOn(context, 20, [], encodingOnce(300e6, 'encode(data)'), cap).peak).toBeGreaterThan(
    667,
  );
});
