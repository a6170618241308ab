// npm's other stream libraries, in each role and state, against `stream.pipeline` itself.
import { EventEmitter, once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import * as node from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import cacache from 'cacache';
import express from 'express';
import FormData from 'form-data';
import JSZip from 'jszip';
import { Minipass } from 'minipass';
import { Gzip } from 'minizlib';
import streams2 from 'readable-stream2';
import streams3 from 'readable-stream3';
import streams4 from 'readable-stream4';
import { writeEncoded } from 'sextet';
import { sendJson } from 'sextet/express';
import { encodeJson, jsonResponse, readJson, writeJson } from 'sextet/json';
import streamx from 'streamx';
import { Parser } from 'tar';
import tarStream from 'tar-stream';
import { describe, expect, test } from 'vitest';
import { seededBytes } from '../support/samples/data.js';
import { collector, serve, written } from '../support/streams/transfers.js';
import { runModule, scratchFolder } from '../support/processes/run.js';

// More than a chunk of text, so that a source has to wait its turn, and a destination gets several.
const data = seededBytes(450_000);
const text = data.toString('base64');
const ignore = () => {};

const LIBRARIES = {
  Node: () => new node.PassThrough(),
  streamx: () => new streamx.PassThrough(),
  Minipass: () => new Minipass(),
  'an async Minipass': () => new Minipass({ async: true }),
  'readable-stream 2': () => new streams2.PassThrough(),
  'readable-stream 3': () => new streams3.PassThrough(),
  'readable-stream 4': () => new streams4.PassThrough(),
};

const piecesOf = (bytes) =>
  Array.from({ length: Math.ceil(bytes.length / 5e4) }, (_, at) =>
    bytes.subarray(at * 5e4, (at + 1) * 5e4),
  );

function slowCollector() {
  const to = collector({ write: (chunk, _, done) => (to.chunks.push(chunk), setTimeout(done, 1)) });
  return to;
}

const drained = (stream) => new Promise((resolve) => stream.on('end', resolve).resume());

/** `before` runs before the call, and `during` after the first piece. Those that `fail` must reject. */
const STATES = {
  fresh: {},
  watched: {
    before: (stream, copy) => stream.on('data', (chunk) => copy.chunks.push(chunk)),
    copies: true,
  },
  piped: { before: (stream, copy) => stream.pipe(copy), copies: true },
  spent: {
    before: (stream) => (stream.end(Buffer.from('1')), drained(stream)),
    isOver: true,
    fails: true,
  },
  destroyed: { before: (stream) => (stream.destroy(), nextTurn()), isOver: true, fails: true },
  'destroyed midway': { during: (stream) => stream.destroy(), fails: true },
  failing: { during: (stream) => stream.destroy(new Error('failing')), fails: true },
  slow: { isSlow: true },
};

const inTime = (promise, milliseconds) =>
  Promise.race([promise, sleep(milliseconds, 'never settles', { ref: false })]);
const verdictOf = (promise) =>
  promise.then(
    (isRight) => (isRight ? 'resolves' : 'loses bytes'),
    () => 'rejects',
  );

async function through(write, expected) {
  const to = slowCollector();
  await write(to);
  return `${to.bytes()}` === expected;
}

/** Each has the bytes that its source gives, and a call that resolves to whether they all arrived. */
const SOURCE_ROLES = {
  pipeline: [Buffer.from(text), (from) => through((to) => pipeline(from, to), text)],
  'a field': [
    data,
    (from) => through((to) => writeJson(to, [data, from]), `["${text}","${text}"]`),
  ],
  'the data of writeEncoded': [data, (from) => through((to) => writeEncoded(to, from), text)],
  'a field of jsonResponse': [
    data,
    async (from) => (await jsonResponse([from]).text()) === `["${text}"]`,
  ],
  'a body': [encodeJson(data), async (from) => data.equals(await readJson(from, { bytes: [[]] }))],
  'a body for a sink': [
    encodeJson(Buffer.from(text)),
    (from) => through((to) => readJson(from, { bytes: [[]], sink: () => to }), text),
  ],
};

async function asSource(create, state, [bytes, call], patience) {
  const [stream, copy] = [create().on('error', ignore), collector().on('error', ignore)];
  await state.before?.(stream, copy);
  const verdict = verdictOf(call(stream));
  for (const [index, piece] of (state.isOver ? [] : piecesOf(bytes)).entries()) {
    stream.write(piece);
    if (index === 0 || state.isSlow) await nextTurn();
    if (state.during) return (state.during(stream), inTime(verdict, patience));
  }
  if (!state.isOver) stream.end();
  const outcome = await inTime(verdict, patience);
  return state.copies && outcome === 'resolves' && !copy.bytes().equals(bytes)
    ? 'starves a reader'
    : outcome;
}

/** Each is given a source of `data`, and has what it should write. */
const DESTINATION_ROLES = {
  pipeline: [data, (from, to) => pipeline(node.Readable.from(from), to)],
  'a destination': [encodeJson([data]), (from, to) => writeJson(to, [from])],
  'that of writeEncoded': [Buffer.from(text), (from, to) => writeEncoded(to, from)],
  'a sink': [
    data,
    (from, to) => readJson(node.Readable.from(quoted(from)), { bytes: [[]], sink: () => to }),
  ],
};

async function* quoted(chunks) {
  yield Buffer.from('"');
  for await (const chunk of chunks) yield Buffer.from(chunk.toString('base64'));
  yield Buffer.from('"');
}

async function asDestination(create, state, [expected, call], patience) {
  const stream = create().on('error', ignore);
  const [copy, reader] = [
    collector().on('error', ignore),
    (state.isSlow ? slowCollector() : collector()).on('error', ignore),
  ];
  await state.before?.(stream, copy);
  // A streamx stream takes only one pipe.
  const to = state === STATES.piped ? copy : state.isOver ? reader : stream.pipe(reader);
  const finished = new Promise((resolve) => to.on('finish', resolve));
  async function* source() {
    yield data.subarray(0, 3e5);
    await nextTurn();
    state.during?.(stream);
    yield data.subarray(3e5);
  }
  const calling = (async () => call(source(), stream))();
  const arrived = async () => (state.fails ? false : (await finished, to.bytes().equals(expected)));
  return inTime(verdictOf(calling.then(arrived)), patience);
}

describe.each(Object.entries(LIBRARIES))('%s', (library, create) => {
  describe.each([
    ['source', asSource, SOURCE_ROLES],
    ['destination', asDestination, DESTINATION_ROLES],
  ])('as a %s', (_, attempt, { pipeline: reference, ...roles }) => {
    test.each(Object.entries(STATES))('%s', async (_, state) => {
      const right = state.fails ? 'rejects' : 'resolves';
      // Where `pipeline` hangs, loses bytes, or is refused a second pipe, we must do better.
      const theirs = await attempt(create, state, reference, state.fails ? 10 : 3000);
      const isSecondPipe = library === 'streamx' && attempt === asSource && state === STATES.piped;
      const shortfalls = state.fails
        ? ['never settles', 'loses bytes']
        : isSecondPipe
          ? ['rejects']
          : [];
      expect([right, ...shortfalls]).toContain(theirs);
      for (const [name, role] of Object.entries(roles)) {
        expect(await attempt(create, state, role, 10_000), name).toBe(right);
      }
    });
  });

  test('holds a call back while nobody reads it', async () => {
    let pulled = 0;
    async function* source() {
      for (; pulled < 20; pulled++) yield data;
    }
    const stream = create();
    const writing = writeEncoded(stream, source());
    await sleep(20);
    expect(pulled).toBeLessThan(3);
    const to = stream.pipe(collector());
    await Promise.all([writing, once(to, 'finish')]);
    expect(to.bytes().length).toBe(20 * text.length);
  });

  test('is held while it waits its turn, and is left as it was found', async () => {
    const [first, stream] = [new node.PassThrough(), create()];
    let pulled = 0;
    node.Readable.from(
      (function* () {
        for (; pulled < 20; pulled++) yield data;
      })(),
      { highWaterMark: 1 },
    ).pipe(stream);
    const writing = written([first, stream]);
    await sleep(20);
    expect(pulled).toBeLessThan(10);
    first.end();
    expect((await writing).length).toBe(20 * text.length + '["",""]'.length);
    expect(Object.hasOwn(stream, 'destroy')).toBe(false);
  });

  test('is a field of sendJson', async () => {
    const app = express().get('/', (_, response) => {
      const stream = create().on('data', ignore);
      sendJson(response, [data, stream]);
      stream.end(data);
    });
    expect((await (await fetch((await serve(app)).url)).text()) === `["${text}","${text}"]`).toBe(
      true,
    );
  });
});

describe('in a field that waits its turn', () => {
  const expectField = async (stream, bytes) =>
    expect((await written([data, stream])).equals(encodeJson([data, await bytes]))).toBe(true);

  function archive() {
    const pack = tarStream.pack();
    pack.entry({ name: 'a' }, data);
    pack.finalize();
    return pack;
  }

  test.each([
    ['tar-stream', (take) => tarStream.extract().on('entry', (_, entry) => take(entry))],
    ['node-tar', (take) => new Parser({ onReadEntry: take })],
  ])('an entry of %s with a progress listener', async (_, extract) => {
    let progress = 0;
    await new Promise((resolve) =>
      archive().pipe(
        extract((entry) =>
          resolve(
            expectField(
              entry.on('data', ({ length }) => (progress += length)),
              data,
            ),
          ),
        ),
      ),
    );
    expect(progress).toBe(data.length);
  });

  test('a JSZip stream', async () => {
    const zip = new JSZip().file('a', data);
    await expectField(zip.generateNodeStream(), zip.generateAsync({ type: 'nodebuffer' }));
  });

  test('a form-data stream', async () => {
    const forms = [data, node.Readable.from(piecesOf(data))].map((part) => {
      const form = new FormData();
      form.setBoundary('boundary');
      form.append('name', 'é');
      form.append('file', part, { filename: 'a', contentType: 'a/b' });
      return form;
    });
    const expected = forms[0].getBuffer();
    for (const form of forms) await expectField(form, expected);
  });

  test('a stream that cannot be paused, and one with nothing but `pipe` and `on`', async () => {
    const old = new node.Stream();
    const writing = expectField(old, data);
    for (const piece of piecesOf(data)) old.emit('data', piece);
    old.emit('end');
    await writing;
    await expectField({ on: ignore, pipe: (to) => to.end(data) }, data);
  });

  test("a TransformStream's readable side", async () => {
    const transform = new TransformStream();
    await Promise.all([writeEncoded(transform, data), expectField(transform, Buffer.from(text))]);
  });

  test('a stream that is only writable is refused, and left open', async () => {
    const file = createWriteStream(join(scratchFolder(), 'file'));
    await expect(written({ file })).rejects.toThrow(TypeError);
    expect(() => encodeJson({ a: Object.assign(new EventEmitter(), { pipe: ignore }) })).toThrow(
      TypeError,
    );
    await pipeline(node.Readable.from([data]), file);
  });
});

test('minizlib and cacache are destinations', async () => {
  const [gzip, cache] = [new Gzip(), scratchFolder()];
  const [zipped] = await Promise.all([gzip.concat(), writeEncoded(gzip, data)]);
  await writeEncoded(cacache.put.stream(cache, 'key'), data);
  expect(
    [gunzipSync(zipped), (await cacache.get(cache, 'key')).data].map(
      (bytes) => `${bytes}` === text,
    ),
  ).toEqual([true, true]);
});

test('web streams are unlocked after a call, whether it resolves or rejects', async () => {
  for (const isBad of [false, true]) {
    const sources = [0, 1].map(() => new Blob([isBad ? '!' : '"QQ"']).stream());
    const [destination, sink] = [0, 1].map(
      () => new WritableStream({ write: () => isBad && Promise.reject(new Error('web')) }),
    );
    const outcomes = await Promise.allSettled([
      writeJson(destination, sources[0]),
      readJson(sources[1], { bytes: [[]], sink: () => sink }),
    ]);
    expect(outcomes.map(({ status }) => status)).toEqual(
      Array(2).fill(isBad ? 'rejected' : 'fulfilled'),
    );
    expect([...sources, destination, sink].map(({ locked }) => locked)).toEqual(
      Array(4).fill(false),
    );
  }
});

test.each(['before', 'after'])(
  'a call settles under mock timers that were enabled %s loading',
  (order) => {
    const [load, enable] = [
      `const [{ encodeAsync, writeEncoded }, { writeJson }] = await Promise.all([import('sextet'), import('sextet/json')]);`,
      'mock.timers.enable();',
    ];
    const source = `
    import { PassThrough, Readable, Writable } from 'node:stream';
    import { mock } from 'node:test';
    ${order === 'before' ? enable + load : load + enable}
    const nowhere = () => new Writable({ write: (_chunk, _encoding, done) => done() });
    const [large, idle] = [Buffer.alloc(2e7), new PassThrough().on('readable', () => {}).end('idle')];
    await Promise.all([writeJson(nowhere(), large), writeEncoded(nowhere(), idle), encodeAsync(large)]);
    console.log(true);`;
    expect(runModule(source, { nodeArgs: ['--no-warnings'] })).toBe(true);
  },
);
