import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { detach, seededBytes } from './support/samples/data.js';
import { ALPHABETS, oracleDecode, oracleEncode } from './support/base64/oracle.js';
import { runModule } from './support/processes/run.js';
import { anyText } from './support/samples/schemes.js';

// So that ours are the ones tested, on every Node.
delete Uint8Array.fromBase64;
delete Uint8Array.prototype.toBase64;
delete Uint8Array.prototype.setFromBase64;
await import('sextet/polyfill');

const HANDLINGS = ['loose', 'strict', 'stop-before-partial'];

/** ECMAScript's FromBase64 operation, a character at a time. */
function specified(string, alphabet, handling, maxLength) {
  const symbols = alphabet === 'base64' ? ALPHABETS.standard : ALPHABETS.url;
  const bytes = [];
  let [read, index, chunk] = [0, 0, ''];
  const stop = (isError = false) => ({ read, bytes, isError });
  const skipWhitespace = () => {
    while (index < string.length && '\t\n\f\r '.includes(string[index])) index++;
  };
  const finishWith = (decoding) => {
    const last = oracleDecode(chunk, { alphabet: symbols, padding: false, decoding });
    if (last === null) return stop(true);
    bytes.push(...last);
    read = string.length;
    return stop();
  };
  if (maxLength === 0) return stop();
  for (;;) {
    skipWhitespace();
    if (index === string.length) {
      return chunk !== '' && handling !== 'loose'
        ? stop(handling === 'strict')
        : finishWith('forgiving');
    }
    const character = string[index++];
    if (character === '=') {
      if (chunk.length < 2) return stop(true);
      skipWhitespace();
      if (chunk.length === 2) {
        if (index === string.length) return stop(handling !== 'stop-before-partial');
        if (string[index] === '=') index++;
        skipWhitespace();
      }
      return index < string.length
        ? stop(true)
        : finishWith(handling === 'strict' ? 'strict' : 'forgiving');
    }
    if (!symbols.includes(character)) return stop(true);
    const remaining = maxLength - bytes.length;
    if ((remaining === 1 && chunk.length === 2) || (remaining === 2 && chunk.length === 3))
      return stop();
    chunk += character;
    if (chunk.length < 4) continue;
    bytes.push(...oracleDecode(chunk, { alphabet: symbols }));
    [read, chunk] = [index, ''];
    if (bytes.length === maxLength) return stop();
  }
}

function attempt(call) {
  try {
    return call();
  } catch (error) {
    return error.constructor.name;
  }
}

function expectAsSpecified(string, alphabet, lastChunkHandling, size) {
  const options = { alphabet, lastChunkHandling };
  const whole = specified(string, alphabet, lastChunkHandling, Infinity);
  const { read, bytes, isError } = specified(string, alphabet, lastChunkHandling, size);
  const target = new Uint8Array(size).fill(7);
  const actual = [
    attempt(() => Uint8Array.fromBase64(string, options).join()),
    attempt(() => target.setFromBase64(string, options)),
    target.join(),
  ];
  expect(actual, JSON.stringify([string, options, size])).toEqual([
    whole.isError ? 'SyntaxError' : whole.bytes.join(),
    isError ? 'SyntaxError' : { read, written: bytes.length },
    [...bytes, ...Array(size - bytes.length).fill(7)].join(),
  ]);
}

describe.each(HANDLINGS)('%s', (handling) => {
  test('every short ending, into every small target', () => {
    let endings = [''];
    for (let i = 0; i < 4; i++)
      endings = ['', ...endings.flatMap((rest) => [...'Ax= %'].map((first) => first + rest))];
    for (const start of ['', 'Q', 'QUJD']) {
      for (const ending of endings)
        for (let size = 0; size < 7; size++)
          expectAsSpecified(start + ending, 'base64', handling, size);
    }
  });

  test.each([
    ['base64', 'standard'],
    ['base64url', 'url'],
  ])('random %s text', (name, alphabet) => {
    const anySize = fc.oneof(fc.nat(12), fc.nat(2600));
    fc.assert(
      fc.property(anyText({ alphabet, lineLength: 76 }), anySize, (text, size) =>
        expectAsSpecified(text, name, handling, size),
      ),
    );
  });
});

test('toBase64', () => {
  for (const size of [0, 1, 2, 300]) {
    const bytes = new Uint8Array(seededBytes(size));
    expect(bytes.toBase64()).toBe(oracleEncode(bytes));
    expect(bytes.toBase64({ omitPadding: 'yes' })).toBe(oracleEncode(bytes, { padding: false }));
    expect(bytes.toBase64({ alphabet: 'base64url' })).toBe(
      oracleEncode(bytes, { alphabet: 'url' }),
    );
    expect(bytes.toBase64({ alphabet: 'base64url', omitPadding: true })).toBe(
      oracleEncode(bytes, { alphabet: 'url', padding: false }),
    );
  }
});

test('fromBase64 gives a plain Uint8Array with a buffer of its own, whatever `this` is', () => {
  const bytes = Uint8Array.fromBase64.call(Buffer, ' QQ== ');
  expect([Object.getPrototypeOf(bytes) === Uint8Array.prototype, bytes.buffer.byteLength]).toEqual([
    true,
    1,
  ]);
});

test('nothing is coerced', () => {
  const bytes = new Uint8Array(3);
  const calls = [
    () => Uint8Array.fromBase64(new String('QQ')),
    () => bytes.setFromBase64(bytes),
    () => Uint8Array.fromBase64('', { lastChunkHandling: new String('loose') }),
    ...[new Int8Array(1), new Uint8ClampedArray(1), [], undefined].flatMap((receiver) => [
      () => bytes.toBase64.call(receiver),
      () => bytes.setFromBase64.call(receiver, ''),
    ]),
    ...[
      null,
      'base64',
      1,
      { alphabet: null },
      { alphabet: 'Base64' },
      { alphabet: new String('base64') },
    ].flatMap((options) => [
      () => bytes.toBase64(options),
      () => Uint8Array.fromBase64('', options),
      () => bytes.setFromBase64('', options),
    ]),
  ];
  for (const call of calls) expect(call).toThrow(TypeError);
});

test('options are read once, in order, after the other arguments and before the buffer', () => {
  function readsOf(call, values = {}) {
    const reads = [];
    const result = attempt(
      () => void call(new Proxy(values, { get: (_, key) => (reads.push(key), values[key]) })),
    );
    return [...reads, result ?? 'ok'].join(' ');
  }
  const bytes = new Uint8Array(3);
  expect(readsOf((options) => bytes.toBase64(options))).toBe('alphabet omitPadding ok');
  expect(readsOf((options) => Uint8Array.fromBase64('%', options))).toBe(
    'alphabet lastChunkHandling SyntaxError',
  );
  expect(readsOf((options) => bytes.toBase64(options), { alphabet: 1 })).toBe('alphabet TypeError');
  expect(readsOf((options) => bytes.setFromBase64('', options), { alphabet: 1 })).toBe(
    'alphabet TypeError',
  );
  expect(readsOf((options) => bytes.setFromBase64(1, options))).toBe('TypeError');
  expect(readsOf((options) => bytes.toBase64.call([], options))).toBe('TypeError');
  expect(
    bytes.toBase64({
      get omitPadding() {
        return void bytes.fill(255);
      },
    }),
  ).toBe('////');
  detach(bytes.buffer);
  expect(readsOf((options) => bytes.toBase64(options))).toBe('alphabet omitPadding TypeError');
  expect(readsOf((options) => bytes.setFromBase64('', options))).toBe(
    'alphabet lastChunkHandling TypeError',
  );
});

test.each(
  [
    [Uint8Array, 'fromBase64', 1],
    [Uint8Array.prototype, 'toBase64', 0],
    [Uint8Array.prototype, 'setFromBase64', 1],
  ].map(([home, name, length]) => ({
    name,
    length,
    descriptor: Object.getOwnPropertyDescriptor(home, name),
  })),
)('$name looks built in', ({ name, length, descriptor: { value, ...attributes } }) => {
  expect(attributes).toEqual({ writable: true, enumerable: false, configurable: true });
  expect([value.name, value.length, 'prototype' in value]).toEqual([name, length, false]);
  expect(() => Reflect.construct(Object, [], value)).toThrow(TypeError);
});

test('a method that the runtime has is left alone', () => {
  const source = `Uint8Array.fromBase64 = () => 'theirs';
    await import('sextet/polyfill');
    console.log(JSON.stringify([Uint8Array.fromBase64(''), Uint8Array.of(65).toBase64()]));`;
  expect(runModule(source)).toEqual(['theirs', 'QQ==']);
});
