// `end: false`, beside that of `pipeline`.
import { once } from 'node:events';
import { createWriteStream, readFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { request } from 'node:http';
import { connect, createServer as createHttp2Server } from 'node:http2';
import { PassThrough, Readable, Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import compression from 'compression';
import express from 'express';
import followRedirects from 'follow-redirects';
import { Minipass } from 'minipass';
import { Writable as Writable2 } from 'readable-stream2';
import { writeDecoded, writeEncoded } from 'sextet';
import { readJson, writeJson } from 'sextet/json';
import { Writable as StreamxWritable } from 'streamx';
import { expect, onTestFinished, test, vi } from 'vitest';
import { folderWith } from '../support/processes/files.js';
import { seededBytes } from '../support/samples/data.js';
import { collector, eventually, failureOf, serve } from '../support/streams/transfers.js';

const OPEN = { end: false };
const BYTES = seededBytes(1_000_000);
const EXPECTED = `${BYTES.toString('base64')}hi["AQ=="]`.repeat(2);

const listenersOf = (emitter) =>
  Object.fromEntries(emitter.eventNames().map((name) => [name, emitter.listenerCount(name)]));

/** Makes each kind of call twice, and checks that they have left nothing on the destination. */
async function writeAll(destination) {
  const stateOf = () => destination.eventNames && [listenersOf(destination), destination.destroy];
  const before = stateOf();
  for (let round = 0; round < 2; round++) {
    await writeEncoded(destination, BYTES, OPEN);
    await writeDecoded(destination, 'aGk=', OPEN);
    await writeJson(destination, [Buffer.of(1)], OPEN);
  }
  expect(stateOf()).toEqual(before);
}

async function* failing() {
  yield Buffer.from('abc');
  throw new Error('Broken');
}

const later = (keep, done) => setTimeout(() => (keep(), done()), 1);

test.each([
  [
    "Node's Writable",
    (keep) => new Writable({ write: (chunk, _, done) => later(() => keep(chunk), done) }),
  ],
  [
    'readable-stream 2',
    (keep) => new Writable2({ write: (chunk, _, done) => later(() => keep(chunk), done) }),
  ],
  ['a PassThrough', (keep) => new PassThrough().on('data', keep)],
  ['Minipass', (keep) => new Minipass().on('data', keep)],
  ['a WritableStream', (keep) => new WritableStream({ write: (chunk) => void keep(chunk) })],
])('%s has every byte when the call resolves, and is still open', async (_, make) => {
  const chunks = [];
  const destination = make((chunk) => chunks.push(chunk));
  await writeAll(destination);
  expect(`${Buffer.concat(chunks)}` === EXPECTED).toBe(true);
  await writeEncoded(destination, 'hi');
  expect(`${chunks.at(-1)}`).toBe('aGk=');
});

test('streamx, whose write takes no callback', async () => {
  const chunks = [];
  const destination = new StreamxWritable({ write: (chunk, done) => (chunks.push(chunk), done()) });
  await writeAll(destination);
  expect(`${Buffer.concat(chunks)}` === EXPECTED).toBe(true);
  const full = new StreamxWritable({ write: (_, done) => setTimeout(done, 5, new Error('Full')) });
  await expect(writeEncoded(full, 'hi', OPEN)).rejects.toThrow('Full');
});

test('a write that middleware has replaced need not call back', async () => {
  const destination = collector();
  const { write } = destination;
  destination.write = (chunk, encoding, callback) => callback && write.call(destination, chunk);
  await writeEncoded(destination, 'hi', OPEN);
  expect(`${destination.bytes()}`).toBe('aGk=');
});

test('no write to a FileHandle is left running after a failure', async () => {
  const file = await open(folderWith('').to, 'w');
  let running = 0;
  file.writev = async (buffers) => {
    await sleep(5, running++);
    return (running--, { bytesWritten: Buffer.concat(buffers).length });
  };
  await expect(writeDecoded(file, `${'A'.repeat(2e6)}!`, OPEN)).rejects.toThrow(/Invalid/);
  expect([running, file.fd > 0]).toEqual([0, true]);
  await file.close();
});

test("a file's stream", async () => {
  const { to } = folderWith('');
  const destination = createWriteStream(to);
  await once(destination, 'ready');
  await writeAll(destination);
  expect(readFileSync(to, 'latin1') === EXPECTED).toBe(true);
  await once(destination.end(), 'close');
});

test.each([
  ['a response', (handler) => handler],
  [
    'a compressed response',
    (handler) =>
      // The middleware adds listeners of its own as the headers go out.
      express().use(
        compression({ filter: () => true }),
        (request, response) => (response.flushHeaders(), handler(request, response)),
      ),
  ],
])('%s gets no Content-Length', async (_, serverOf) => {
  const warnings = vi.spyOn(process, 'emitWarning');
  onTestFinished(() => warnings.mockRestore());
  let writing;
  const { url } = await serve(
    serverOf((_, response) => {
      writing = writeAll(response).then(async () => {
        for (let count = 0; count < 12; count++) await writeDecoded(response, 'IQ==', OPEN);
        response.end('.');
      });
    }),
  );
  const response = await fetch(url);
  expect(response.headers.get('content-length')).toBe(null);
  const [body] = await Promise.all([response.text(), writing]);
  expect(body === `${EXPECTED}${'!'.repeat(12)}.`).toBe(true);
  expect(warnings).not.toHaveBeenCalled();
});

test('an HTTP/2 response', async () => {
  const handler = (_, response) => writeAll(response).then(() => response.end('.'));
  const session = connect((await serve(handler, createHttp2Server)).url);
  onTestFinished(() => session.destroy());
  expect((await text(session.request())) === `${EXPECTED}.`).toBe(true);
});

test.each([
  ['a request', request],
  ['a request of follow-redirects', followRedirects.http.request],
])('%s', async (_, requestOf) => {
  const { url } = await serve(async (incoming, response) => response.end(await text(incoming)));
  const outgoing = requestOf(url, { method: 'POST' });
  const answer = once(outgoing, 'response');
  await once(outgoing, 'socket');
  await writeAll(outgoing);
  outgoing.end('.');
  expect((await text((await answer)[0])) === `${EXPECTED}.`).toBe(true);
});

test('a failure of the source leaves the destination open, as in pipeline', async () => {
  const [ours, theirs] = [collector(), collector()];
  await expect(writeEncoded(ours, failing(), OPEN)).rejects.toThrow('Broken');
  await expect(pipeline(Readable.from(failing()), theirs, OPEN)).rejects.toThrow('Broken');
  expect([ours.destroyed, ours.writableEnded]).toEqual([theirs.destroyed, theirs.writableEnded]);
  await eventually(() => expect(listenersOf(ours)).toEqual({}));

  const web = new WritableStream();
  await expect(writeEncoded(web, failing(), OPEN)).rejects.toThrow('Broken');
  await expect(web.getWriter().write('more')).resolves.toBe(undefined);
});

test('a failure of the last write fails the call, and crashes nothing', async () => {
  const destination = new Writable({
    write: (_, __, done) => setTimeout(done, 5, new Error('Full')),
  });
  await expect(writeEncoded(destination, 'hi', OPEN)).rejects.toThrow('Full');
  await eventually(() => expect(destination.closed).toBe(true));
  const web = new WritableStream({ write: () => Promise.reject(new Error('Full')) });
  await expect(writeEncoded(web, 'hi', OPEN)).rejects.toThrow('Full');
});

test('a destination that closes, or has ended, fails the call', async () => {
  const stalled = new Writable({ write: () => setImmediate(() => stalled.destroy()) });
  for (const destination of [stalled, collector().end()]) {
    const error = await failureOf(writeEncoded(destination, 'hi', OPEN));
    expect(error.code).toBe('ERR_STREAM_PREMATURE_CLOSE');
  }
});

test('end must be a boolean, and only calls that write take it', async () => {
  for (const write of [writeEncoded, writeDecoded, writeJson])
    await expect(write(collector(), '', { end: 0 })).rejects.toThrow('end must be a boolean');
  await expect(readJson(new Blob(['1']), OPEN)).rejects.toThrow('Unknown option "end"');
});
