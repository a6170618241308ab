import { Readable } from 'node:stream';
import fc from 'fast-check';
import { mime, standard, toDataUrl, url } from 'sextet';
import * as json from 'sextet/json';
import { describe, expect, test } from 'vitest';
import { cut, detach, seededBytes } from '../support/samples/data.js';
import { collector, reusing, written } from '../support/streams/transfers.js';
import { oracleEncode } from '../support/base64/oracle.js';
import { anyBytes, anyCuts, anyOptions, EVERY_CODEC } from '../support/samples/schemes.js';

const { asDataUrl, encodeJson, writeJson } = json;
const blob = seededBytes(1000);
const text = blob.toString('base64');

const anyString = fc.string({
  unit: fc.constantFrom('a', '"', '\\', '\n', 'é', '\u{1f600}', '\ud83d', '<sextet>'),
});
const anyKey = fc.oneof(
  anyString,
  fc.constantFrom('__proto__', 'toJSON', '0', '10', 'constructor'),
);
const { anyValue } = fc.letrec((tie) => ({
  anyValue: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(
      anyBytes,
      anyString,
      fc.double(),
      fc.constantFrom(null, undefined, true, Symbol(), () => 1, new Date(0)),
    ),
    fc.array(tie('anyValue'), { maxLength: 4 }),
    fc.array(fc.tuple(anyKey, tie('anyValue')), { maxLength: 4 }).map(Object.fromEntries),
  ),
}));

function stringify(value, options) {
  return JSON.stringify(value, function (key, item) {
    return Buffer.isBuffer(this[key]) ? oracleEncode(this[key], options) : item;
  });
}

test('the exports are the contract', () => {
  expect(Object.keys(json).sort()).toEqual([
    'asDataUrl',
    'decodeJson',
    'encodeJson',
    'jsonResponse',
    'readJson',
    'writeJson',
  ]);
});

describe.each(EVERY_CODEC)('%s', (_, base) => {
  test('any value is written as JSON.stringify writes it', async () => {
    await fc.assert(
      fc.asyncProperty(
        anyOptions(),
        fc.array(anyValue, { maxLength: 3 }),
        async (options, value) => {
          const scheme = base.with(options);
          const expected = stringify(value, options);
          expect(`${encodeJson(value, { scheme })}`).toBe(expected);
          expect(`${await written(value, { scheme })}`).toBe(expected);
        },
      ),
      { numRuns: 150 },
    );
  });

  test('so is a stream, however it is cut, and writeEncoded writes it bare', async () => {
    await fc.assert(
      fc.asyncProperty(anyOptions(), anyBytes, anyCuts, async (options, bytes, cuts) => {
        const scheme = base.with(options);
        const expected = oracleEncode(bytes, options);
        expect(`${await written(reusing(cut(bytes, cuts)), { scheme })}`).toBe(
          JSON.stringify(expected),
        );
        const destination = collector();
        await scheme.writeEncoded(destination, Readable.from(cut(bytes, cuts)));
        expect(`${destination.bytes()}`).toBe(expected);
      }),
      { numRuns: 60 },
    );
  });
});

test.each([
  {},
  { lineLength: 76, lineEnding: '\r\n' },
  { alphabet: 'prefs', lineLength: 1, lineEnding: '\r\n' },
])('fields and strings that span chunks: %j', async (options) => {
  const scheme = standard.with(options);
  const data = seededBytes(700_001);
  const [wide, ascii] = ['é\u{1f600}'.repeat(100_000), 'x'.repeat(600_000)];
  const field = scheme.encode(data);
  const expected = Buffer.from(JSON.stringify([wide, field, ascii, field]));
  expect(encodeJson([wide, data, ascii, data], { scheme }).equals(expected)).toBe(true);
  expect((await written([wide, data, ascii, new Blob([data])], { scheme })).equals(expected)).toBe(
    true,
  );
});

test('every kind of view and buffer is its own bytes, and no toJSON of theirs runs', () => {
  const { buffer } = new Uint8Array(blob);
  const shared = new Uint8Array(new SharedArrayBuffer(1000));
  shared.set(blob);
  const toJSON = () => expect.unreachable();
  const kinds = [
    Object.assign(Buffer.from(blob), { toJSON }),
    Object.assign(buffer, { toJSON }),
    shared.buffer,
    new Float64Array(buffer),
    { toJSON: () => blob },
  ];
  expect(JSON.parse(encodeJson(kinds))).toEqual(kinds.map(() => text));
  expect(JSON.parse(encodeJson(new DataView(buffer, 3, 3)))).toBe(text.slice(4, 8));
});

test('getters, toJSON and proxies run once each, in the order of JSON.stringify', () => {
  const logOf = (write) => {
    const log = [];
    const note = (what) => log.push(what);
    class Thing {
      own = 1;
      get inherited() {
        return note('never');
      }
    }
    const value = {
      a: {
        get first() {
          return note('first');
        },
        toJSON: 'only data',
      },
      get second() {
        return note('second');
      },
      list: [
        { toJSON: (key) => ({ key, at: note('toJSON'), toJSON: () => note('twice') }) },
        new Thing(),
        new Thing(),
      ],
      boxed: [
        new Number(1),
        new String('s'),
        new Boolean(false),
        Object(Symbol()),
        Object.assign(new Number(1), { valueOf: () => note('valueOf') }),
      ],
      callable: Object.assign(() => 1, { toJSON: () => 'function' }),
      ordered: new Proxy({ 1: 1, b: 2, 0: 3 }, { ownKeys: () => ['b', '1', '0'] }),
      others: [
        new Map([[1, 2]]),
        new Error('e'),
        Object.create(null),
        new Proxy([1], {}),
        Array(2),
        JSON.rawJSON?.('1e1000'),
      ],
    };
    return [`${write(Object.freeze(value))}`, log];
  };
  expect(logOf(encodeJson)).toEqual(logOf(JSON.stringify));
});

test('a value that holds the marker is written as it is', () => {
  const value = { '<sextet>': ['<sextet>', '"<sextet>"', '<sextet<sextet>>'], blob };
  expect(`${encodeJson(value)}`).toBe(stringify(value));
});

test('long arrays keep their indexes, holes and fields', () => {
  const item = (_, index) =>
    index % 700 === 699
      ? { blob }
      : [{ toJSON: (key) => key }, undefined, '<sextet>', Buffer.from('A')][index % 4];
  const long = Array.from({ length: 2000 }, item);
  for (const value of [
    long,
    Array(257),
    { long, blob },
    Array.from({ length: 600 }, (_, index) => (index % 300 ? index : long)),
  ]) {
    expect(`${encodeJson(value)}` === stringify(value)).toBe(true);
  }
});

test('deep values are written, and a shared one is no cycle', () => {
  const shared = { blob };
  let value = [shared, shared];
  for (let depth = 0; depth < 500; depth++) value = [{ value }, shared];
  expect(`${encodeJson(value)}` === stringify(value)).toBe(true);
});

test('asDataUrl writes what toDataUrl does, whatever the scheme', async () => {
  const type = 'text/plain;note="a\\"b"';
  for (const data of ['é', blob]) {
    expect(JSON.parse(encodeJson([asDataUrl(data, type)], { scheme: url }))).toEqual([
      toDataUrl(data, type),
    ]);
  }
  expect(JSON.parse(await written(asDataUrl(new Blob([blob]), ''), { scheme: mime }))).toBe(
    toDataUrl(blob, ''),
  );
  expect(() => asDataUrl(blob, 'a/b","admin":"1')).toThrow(TypeError);
  expect(() => asDataUrl(5, 'a/b')).toThrow(TypeError);
  expect(() => JSON.stringify(asDataUrl(blob, 'a/b'))).toThrow(/encodeJson or writeJson/);
});

function cycleAt(depth) {
  let value = [];
  value.push(value);
  while (depth-- > 0) value = { value };
  return value;
}
const detached = new Uint8Array(9);
detach(detached.buffer);
const stream = Readable.from([blob]);

test.each([
  ['undefined', undefined],
  ['a function', () => 1],
  ['a bigint', { blob, n: 1n }],
  ['a boxed bigint', [Object(1n)]],
  ['a cycle', cycleAt(0)],
  ['a deep cycle', cycleAt(100)],
  ['a detached view', [detached]],
  ['one stream twice', [stream, stream]],
])('%s is a TypeError, and the destination is left alone', async (_, value) => {
  expect(() => encodeJson(value)).toThrow(TypeError);
  const destination = collector();
  await expect(writeJson(destination, value)).rejects.toThrow(TypeError);
  expect([destination.chunks, destination.writable]).toEqual([[], true]);
});

test('encodeJson points to writeJson for a Blob or a stream', () => {
  for (const source of [new Blob([]), Readable.from([]), { async *[Symbol.asyncIterator]() {} }]) {
    expect(() => encodeJson({ source })).toThrow(/writeJson/);
    expect(() => encodeJson(asDataUrl(source, 'a/b'))).toThrow(TypeError);
  }
});

test('bad options and destinations are TypeErrors', async () => {
  expect(() => encodeJson(1, { schema: url })).toThrow(/Unknown option "schema"/);
  expect(() => encodeJson(1, { scheme: { ...url } })).toThrow(/scheme must be/);
  await expect(writeJson(collector(), 1, { signal: 1 })).rejects.toThrow(/signal must be/);
  await expect(writeJson({}, 1)).rejects.toThrow(/destination must be/);
  await expect(standard.writeEncoded(collector(), {})).rejects.toThrow(/data must be/);
});
