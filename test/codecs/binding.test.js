// The addon called directly, as no well-behaved caller would.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { detach } from '../support/samples/data.js';
import { runModule } from '../support/processes/run.js';
import {
  addon,
  createRawKernel as createKernel,
  symbols,
  values,
} from '../support/base64/raw-addon.js';

const kernel = createKernel();
const abc = Buffer.from('ABC');

test('any arguments give a result, a TypeError or a RangeError', () => {
  const detached = new Uint8Array(100);
  detach(detached.buffer);
  const numbers = [
    0,
    1,
    3,
    64,
    100,
    -1,
    0.5,
    NaN,
    Infinity,
    2 ** 31 - 1,
    2 ** 31,
    2 ** 32 - 1,
    2 ** 32,
    2 ** 53,
    2 ** 64,
  ];
  const arrays = [
    Buffer.alloc(100, 'A'),
    Buffer.alloc(0),
    detached,
    symbols.slice(),
    values.slice(),
  ];
  const others = [
    undefined,
    null,
    true,
    'QUJD',
    1n,
    Symbol(),
    {},
    new Float64Array(9),
    new DataView(new ArrayBuffer(9)),
    new ArrayBuffer(9),
    addon.createBuilder(4),
  ];
  const anything = fc.oneof(
    ...[numbers, arrays, others].map((pool) => fc.nat(pool.length - 1).map((i) => pool[i])),
  );
  const valid = [
    [addon.createKernel, 0, symbols, values, 0, false, 1],
    [addon.createBuilder, 4],
    [addon.finishBuilder, undefined],
    [addon.finishBuilderOnHeap, undefined],
    [addon.discardBuilder, undefined],
    [addon.preparePages, abc],
    [addon.copyPlainString, 'QUJD', Buffer.alloc(4), 0],
    [addon.unescapeJson, Buffer.from('QU\\/D'), 0, 5, Buffer.alloc(4), 0, 4],
    ...[kernel, createKernel(4)].flatMap((calls) => [
      [calls.encodeBytes, abc, 1, 0, 0, Buffer.alloc(9), 0],
      [calls.encodeString, abc, 1, 0],
      [calls.encodeHeapString, abc, 1, 0],
      [calls.appendToBuilder, abc, 1, 0, 0, undefined],
      [calls.decodeBytes, Buffer.from('QUJD'), 0, 4, Buffer.alloc(3), 0, 3],
      [calls.decodeBytesInParallel, Buffer.from('QUJD'), 0, 4, Buffer.alloc(3), 0, 3],
      [calls.decodeString, 'QUJD', Buffer.alloc(3), 0, 3],
      [calls.decodeWideString, 'QUJD', Buffer.alloc(3), 0, 3],
      [calls.decodeShortString, 'QUJD', Buffer.alloc(3), 3],
    ]),
  ];
  let refusals = 0;
  fc.assert(
    fc.property(
      fc.nat(valid.length - 1),
      fc.array(fc.tuple(fc.nat(5), anything), { maxLength: 3 }),
      (index, changes) => {
        const [call, ...args] = valid[index];
        for (const [place, value] of changes) args[place] = value;
        try {
          call(...args);
        } catch (error) {
          expect(['TypeError', 'RangeError']).toContain(error.name);
          refusals++;
        }
      },
    ),
    { numRuns: 20_000 },
  );
  expect(refusals).toBeGreaterThan(5000);
});

test.each([
  ['groups past the source', () => kernel.encodeBytes(abc, 2, 0, 0, Buffer.alloc(9), 0)],
  ['text past the target', () => kernel.encodeBytes(abc, 1, 0, 0, Buffer.alloc(4), 1)],
  ['a tail past the target', () => kernel.encodeBytes(abc, 1, 65, 0, Buffer.alloc(4), 0)],
  ['a column past the line', () => createKernel(4).encodeBytes(abc, 1, 0, 5, Buffer.alloc(9), 0)],
  ['an end past the text', () => kernel.decodeBytes(abc, 0, 4, Buffer.alloc(3), 0, 3)],
  [
    'an end that is 3 modulo 2^32',
    () => kernel.decodeBytes(abc, 0, 2 ** 32 + 3, Buffer.alloc(3), 0, 3),
  ],
  ['a start past the end', () => kernel.decodeBytes(abc, 2, 1, Buffer.alloc(3), 0, 3)],
  ['a string past the target', () => addon.copyPlainString('QUJD', Buffer.alloc(4), 1)],
  ['a limit past the target', () => kernel.decodeString('QUJD', Buffer.alloc(2), 0, 3)],
  [
    "a limit past a short string's target",
    () => kernel.decodeShortString('QUJD', Buffer.alloc(2), 3),
  ],
  [
    'a codec that this CPU lacks',
    () => addon.createKernel(addon.codecs.length, symbols, values, 0, false, 1),
  ],
  [
    'values that contradict the symbols',
    () => addon.createKernel(0, symbols, values.with(65, 9), 0, false, 1),
  ],
  ['a short table', () => addon.createKernel(0, symbols, values.subarray(1), 0, false, 1)],
])('%s is a RangeError', (_, call) => {
  expect(call).toThrow(RangeError);
});

test('a string too long for the short call is cut, not read past the scratch block', () => {
  const target = Buffer.alloc(3000);
  expect(kernel.decodeShortString('QUJD'.repeat(1000), target, 3000)).toBe(384);
  expect(target.toString()).toBe('ABC'.repeat(128).padEnd(3000, '\0'));
});

test('a builder becomes a string only when full, and only once', () => {
  const text = addon.createBuilder(8);
  kernel.appendToBuilder(abc, 1, 0, 0, text);
  expect(() => addon.finishBuilder(text)).toThrow(/not complete/);
  expect(() => kernel.appendToBuilder(abc, 1, 65, 0, text)).toThrow(/no room/);
  kernel.appendToBuilder(abc, 1, 0, 0, text);
  expect(addon.finishBuilder(text)).toBe('QUJDQUJD');
  expect(() => addon.finishBuilder(text)).toThrow(RangeError);
  expect(() => kernel.appendToBuilder(abc, 0, 0, 0, text)).toThrow(RangeError);
});

test('a call outlives the kernel object that it came on', () => {
  const source = `
    import { createRawKernel } from './test/support/base64/raw-addon.js';
    const { encodeString } = createRawKernel(2);
    for (let i = 3; i < 300; i++) {
      createRawKernel(i);
      if (i % 50 === 0) gc(), await new Promise(setImmediate);
    }
    console.log(JSON.stringify(encodeString(Buffer.from('ABC'), 1, 0)));`;
  expect(runModule(source, { nodeArgs: ['--expose-gc'] })).toBe('QU\nJD');
});
