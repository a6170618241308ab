// Arguments that are unusual, or that lie.
import { once } from 'node:events';
import { runInNewContext } from 'node:vm';
import { Worker } from 'node:worker_threads';
import { describe, expect, onTestFinished, test } from 'vitest';
import { detach, outcomeOf, seededBytes } from './support/samples/data.js';
import { EVERY_CODEC } from './support/samples/schemes.js';

function shared(bytes) {
  const view = new Uint8Array(new SharedArrayBuffer(bytes.length));
  view.set(bytes);
  return view;
}

/** Every kind of argument that holds just these bytes, whose number divides by 8. */
function holdersOf(bytes) {
  const { buffer } = new Uint8Array([...Array(8).fill(0x2a), ...bytes, 0x2a]);
  const foreign = runInNewContext(`new Uint8Array(${bytes.length})`);
  foreign.set(bytes);
  const views = [Uint8Array, Int8Array, Uint8ClampedArray, Uint16Array, Float64Array, DataView].map(
    (View) => new View(buffer, 8, bytes.length / (View.BYTES_PER_ELEMENT ?? 1)),
  );
  return [
    ...views,
    new Uint8Array(bytes).buffer,
    shared(bytes),
    shared(bytes).buffer,
    foreign,
    foreign.buffer,
  ];
}

function forge(view, length) {
  const lies = { length, byteLength: length, byteOffset: 3, buffer: new ArrayBuffer(8) };
  for (const [key, value] of Object.entries(lies)) Object.defineProperty(view, key, { value });
  return view;
}

const data = seededBytes(600);
const text = data.toString('base64');

describe.each(EVERY_CODEC)('%s', (_, scheme) => {
  const callsWith = (value) => [
    () => scheme.encode(value),
    () => scheme.encodeToBuffer(value),
    () => scheme.encodeInto(value, Buffer.alloc(99)),
    () => scheme.encodeInto('', value),
    () => scheme.decode(value),
    () => scheme.decodeInto('', value),
    () => scheme.isValid(value),
    () => scheme.decodedLength(value),
    () => scheme.createEncoder().update(value),
    () => scheme.createDecoder().update(value),
  ];

  test('any view or buffer is its own window of bytes', () => {
    for (const holder of holdersOf(data)) expect(scheme.encode(holder)).toBe(text);
    for (const holder of holdersOf(Buffer.from(text)))
      expect(scheme.decode(holder).equals(data)).toBe(true);
    for (const holder of holdersOf(Buffer.alloc(600))) {
      expect(scheme.decodeInto(text, holder).written).toBe(600);
      expect(scheme.encode(holder)).toBe(text);
    }
    expect(scheme.encode('é\ud800')).toBe(Buffer.from('é\ufffd').toString('base64'));
  });

  test('anything else is a TypeError', async () => {
    const fakes = [
      Object.create(Uint8Array.prototype),
      new Proxy(Buffer.from('a'), {}),
      Object.create(ArrayBuffer.prototype),
    ];
    for (const value of [
      undefined,
      null,
      1,
      1n,
      true,
      [1],
      { length: 1 },
      Symbol(),
      new String('a'),
      ...fakes,
    ]) {
      for (const call of callsWith(value)) expect(call).toThrow(TypeError);
      await expect(scheme.encodeAsync(value)).rejects.toThrow(TypeError);
      await expect(scheme.decodeAsync(value)).rejects.toThrow(TypeError);
    }
    expect(() => scheme.encodeInto('a', 'a string')).toThrow(TypeError);
  });

  test('a detached or out-of-bounds view is a TypeError, not empty data', () => {
    const detached = new ArrayBuffer(8);
    const resizable = new ArrayBuffer(8, { maxByteLength: 8 });
    const views = [detached, resizable].flatMap((buffer) =>
      [Uint8Array, Uint16Array].map((View) => new View(buffer, 0, 4)),
    );
    views.push(new DataView(detached), detached);
    detach(detached);
    resizable.resize(2);
    for (const view of views) for (const call of callsWith(view)) expect(call).toThrow(TypeError);
  });

  test('a view that tracks a resized buffer has its new length', () => {
    const view = new Uint8Array(new ArrayBuffer(600, { maxByteLength: 1200 }));
    view.set(data);
    view.buffer.resize(300);
    expect(scheme.encode(view)).toBe(data.toString('base64', 0, 300));
    expect(scheme.decodeInto(text, view)).toEqual({ read: 400, written: 300 });
    view.buffer.resize(900);
    expect(scheme.encode(view)).toBe(text.slice(0, 400) + 'A'.repeat(800));
  });

  test.each([0, 1, 1e9])('a forged length of %i changes nothing', async (length) => {
    for (const View of [Uint8Array, Uint16Array, DataView]) {
      const forged = (bytes) => forge(new View(new Uint8Array(bytes).buffer), length);
      expect(scheme.encode(forged(data))).toBe(text);
      expect(await scheme.encodeAsync(forged(data))).toBe(text);
      expect(`${scheme.createEncoder().update(forged(data))}`).toBe(text);
      expect(scheme.decode(forged(Buffer.from(text))).equals(data)).toBe(true);
      expect(scheme.decodeInto(text, forged(Buffer.alloc(30))).written).toBe(30);
      expect(scheme.encodeInto(data, forged(Buffer.alloc(800)))).toBe(800);
      expect(() => scheme.encodeInto(data, forged(Buffer.alloc(798)))).toThrow(RangeError);
    }
  });

  test('encodeInto writes nothing to a target that is too small', () => {
    const target = Buffer.alloc(799);
    expect(() => scheme.encodeInto(data, target)).toThrow(RangeError);
    expect(target.some(Boolean)).toBe(false);
  });

  test.each([-5000, -1, 0, 1, 5000])(
    'source and target may overlap, %i bytes apart',
    (distance) => {
      const large = seededBytes(200_001);
      const wrapped = scheme.with({ lineLength: 76 });
      const largeText = wrapped.encodeToBuffer(large);
      const memory = new SharedArrayBuffer(300_000);
      const plain = new ArrayBuffer(300_000);
      for (const [from, to] of [
        [plain, plain],
        [memory, structuredClone(memory)],
      ]) {
        const target = Buffer.from(to, 5000 + distance);
        wrapped.encodeInto(Buffer.from(from, 5000, large.length).fill(large), target);
        expect(target.subarray(0, largeText.length).equals(largeText)).toBe(true);
        wrapped.decodeInto(Buffer.from(from, 5000, largeText.length).fill(largeText), target);
        expect(target.subarray(0, large.length).equals(large)).toBe(true);
      }
    },
  );

  test.each([
    ['unbroken', '/'],
    ...[64, 70, 76, 998].map((width) => [`${width} columns`, `${'/'.repeat(width)}\r\n`]),
    ['ragged', [40, 77, 53].map((width) => `${'/'.repeat(width)}\n`).join('')],
  ])(
    'text that another thread is changing gives its own bytes or an error: %s',
    async (_, lines) => {
      const racing = shared(Buffer.alloc(40_000, lines));
      const source = `
      const { workerData: text, parentPort } = require('node:worker_threads');
      parentPort.postMessage('started');
      for (let i = 0; ; i++) {
        const at = i % 2 ? text.length - 1 - (i % 7) : (i * 7919) % text.length;
        const original = text[at];
        text[at] = i % 3 ? 10 : 61;
        for (let wait = 0; wait < 200; wait++) Atomics.load(text, 0);
        text[at] = original;
      }`;
      const worker = new Worker(source, { eval: true, workerData: racing });
      onTestFinished(() => worker.terminate());
      await once(worker, 'message');
      const { decode, encode } = scheme.with({ decoding: 'mime' });
      for (let round = 0; round < 500; round++) {
        expect(encode(racing)).toHaveLength(53_336);
        try {
          expect(outcomeOf(() => decode(racing)).hex ?? 'ff').toMatch(/^f+$/);
        } catch (error) {
          expect(error.message).toMatch(/was changed during the call/);
        }
      }
    },
  );

  test('the memory behind a large result holds nothing but the result', () => {
    for (const spaces of [1000, 1_000_000]) {
      for (let i = 0; i < 20; i++) Buffer.allocUnsafe(200_000).fill(0xa5);
      const result = scheme.decode(`${'AAAA'.repeat(50_000)}${' '.repeat(spaces)}`);
      expect(result).toHaveLength(150_000);
      expect(result.buffer.byteLength).toBeLessThanOrEqual(300_000);
      expect(new Uint8Array(result.buffer).some(Boolean)).toBe(false);
    }
  });
});
