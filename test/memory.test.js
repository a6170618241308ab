import { expect, test } from 'vitest';
import { needsLinuxWith, runModule } from './support/processes/run.js';

const PRELUDE = `
  import { readdirSync } from 'node:fs';
  import { setTimeout as sleep } from 'node:timers/promises';
  import * as sextet from 'sextet';
  import { peakMebibytes } from './test/support/processes/peak.js';
  const MIB = 2 ** 20;
  const rss = () => process.memoryUsage.rss() / MIB;
  const print = (value) => console.log(JSON.stringify(value));`;
const measure = (source, options) =>
  runModule(PRELUDE + source, { nodeArgs: ['--expose-gc'], ...options });

test('a block is not reused while its string lives', () => {
  const wrong = measure(`
    // Unless the codec is pinned, Buffer makes a string of this length.
    const { encode } = sextet.standard.with({ codec: sextet.standard.codec });
    const kept = [];
    for (let i = 0; i < 600; i++) {
      const text = encode(Buffer.alloc(900_000 + (i % 3) * 3, i));
      // A slice alone keeps the whole block alive.
      if (i % 20 === 0) kept.push([i, i % 40 ? text : text.slice(4000, 8000)]);
      if (i % 50 === 0) gc();
    }
    print(kept.filter(([i, text]) => text !== Buffer.alloc((text.length / 4) * 3, i).toString('base64')).length);`);
  expect(wrong).toBe(0);
});

test.each([300_000, 4_000_000])(
  'a loop that never yields stays near the memory of Buffer, at %i bytes',
  (size) => {
    const peakOf = (expression) =>
      measure(`
      const data = Buffer.alloc(${size}, 1);
      for (let total = 0; total < 5e8; total += data.length) ${expression};
      print(peakMebibytes());`);
    expect(peakOf('sextet.encode(data)')).toBeLessThan(
      1.25 * peakOf(`data.toString('base64')`) + 128,
    );
  },
);

test('spare blocks are capped at 96 MiB, and go back to the system when idle, as do threads', (context) => {
  needsLinuxWith(context);
  const { held, spare, idle, threadsLeft } = measure(`
    // On Node 26, the string of any less would go on the heap.
    const data = Buffer.alloc(6 * MIB + 1, 1);
    const threads = () => readdirSync('/proc/self/task').length;
    const [start, threadsAtStart] = [rss(), threads()];
    const texts = Array.from({ length: 40 }, () => sextet.encode(data));
    const held = rss() - start;
    texts.length = 0;
    gc();
    const spare = rss() - start;
    for (let i = 0; i < 300 && (rss() - start > 16 || threads() > threadsAtStart); i++) await sleep(100);
    print({ held, spare, idle: rss() - start, threadsLeft: threads() - threadsAtStart });`);
  expect(held).toBeGreaterThan(300);
  expect(spare).toBeLessThan(96 + 16);
  expect(idle).toBeLessThan(16);
  expect(threadsLeft).toBe(0);
});

test.for([
  ['0', 0],
  ['1', 0],
  ['3', 2],
])('SEXTET_THREADS=%s', ([setting, helpers], context) => {
  needsLinuxWith(context);
  const source = `
    const before = readdirSync('/proc/self/task').length;
    sextet.encodeToBuffer(Buffer.alloc(8 * MIB));
    print(readdirSync('/proc/self/task').length - before);`;
  expect(measure(source, { env: { SEXTET_THREADS: setting } })).toBe(helpers);
});

test('under a memory cap, oversized text is refused before anything is allocated', (context) => {
  needsLinuxWith(context, 'prlimit');
  const outcomes = measure(`
    import { execFileSync } from 'node:child_process';
    import { readFileSync } from 'node:fs';
    const text = Buffer.alloc(400 * MIB, 'A');
    const used = Number(/VmData:\\s*(\\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]) * 1024;
    execFileSync('prlimit', ['--pid', String(process.pid), '--data=' + (used + 150 * MIB)]);
    const limited = sextet.standard.with({ maxBytes: MIB });
    const calls = [sextet.decode, sextet.encode.bind(null, text.subarray(0, 300 * MIB)), limited.decode, limited.decodeAsync, limited.createDecoder().update, sextet.isValid];
    const outcomes = [];
    for (const call of calls) {
      outcomes.push(await (async () => call(text))().then((result) => result === true, (error) => error instanceof RangeError ? 'RangeError' : error.code));
    }
    print(outcomes);`);
  expect(outcomes).toEqual([
    'RangeError',
    'RangeError',
    ...Array(3).fill('ERR_BASE64_TOO_LARGE'),
    true,
  ]);
});

test('short async results take no blocks', () => {
  const growth = measure(`
    const start = process.memoryUsage().rss;
    const texts = [];
    for (let i = 0; i < 20_000; i++) texts.push(await sextet.encodeAsync('short'));
    print((process.memoryUsage().rss - start) / texts.length);`);
  expect(growth).toBeLessThan(4096);
});

const OUTSTANDING = `
  import { addon } from './test/support/base64/raw-addon.js';
  const outstanding = () => addon.outstandingBytes() / MIB;`;

test.each(['standard', 'mime'])(
  'blocks are bounded while %s strings pile up, and the strings are right',
  (name) => {
    const { mebibytes, isRight } = measure(
      `${OUTSTANDING}
    const { encode, encodeAsync, decode } = sextet.${name};
    const texts = [];
    for (let i = 0; i < 90; i++) texts.push(await (i % 2 ? encode : encodeAsync)(Buffer.alloc(1.5e6, i)));
    print({ mebibytes: outstanding(), isRight: texts.every((text, i) => decode(text).equals(Buffer.alloc(1.5e6, i))) });`,
      // Node 26 would put them all on a larger heap.
      { nodeArgs: ['--max-old-space-size=64'] },
    );
    expect(isRight).toBe(true);
    expect(mebibytes).toBeGreaterThan(64);
    expect(mebibytes).toBeLessThan(112);
  },
);

test('a string that Node would put on the heap takes no block, in any heap', () => {
  const [small, large, isRight] = measure(`${OUTSTANDING}
    const data = Buffer.alloc(400_000, 'abc');
    const encodeMany = () => (gc(), Array.from({ length: 20 }, (_, i) => (i % 2 ? sextet : sextet.mime).encode(data)));
    const small = (encodeMany(), outstanding());
    globalThis.records = Array.from({ length: 1.5e6 }, (_, id) => ({ id, tags: [id] }));
    encodeMany();
    const texts = encodeMany();
    print([small, outstanding(), texts.every((text) => sextet.decode(text).equals(data))]);`);
  expect([small, large, isRight]).toEqual([0, 0, true]);
});

test('in a small heap, text that Buffer can write takes a block only above 8 MiB', () => {
  const blocks = measure(`${OUTSTANDING}
    print([0, 1].map((more) => (globalThis.text = sextet.encode(Buffer.alloc(6 * MIB + more)), outstanding() > 0)));`);
  expect(blocks).toEqual([false, true]);
});

test('no advice about huge pages outlasts the results', (context) => {
  needsLinuxWith(context);
  const left = measure(`
      import { readFileSync } from 'node:fs';
      const advised = () => readFileSync('/proc/self/smaps', 'latin1').match(/^VmFlags:.* hg/gm)?.length ?? 0;
      const data = Buffer.alloc(40 * MIB);
      const before = advised();
      // Freeing a mapping makes glibc serve the next ones of that size from its heap.
      for (const size of [20, 9, 5, 9, 40, 5]) { sextet.decode(sextet.encodeToBuffer(data.subarray(0, size * MIB))); gc(); }
      for (let i = 0; i < 50 && advised() > before; i++) gc(), await sleep(20);
      print(advised() - before);`);
  expect(left).toBe(0);
});
