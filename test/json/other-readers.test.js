// What docs/json.md tells a reader that shares a request with `readJson`, and pulls its chunks.
import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { readJson } from 'sextet/json';
import { describe, expect, test } from 'vitest';
import { exchange } from '../support/servers/client.js';
import { failureOf, serve } from '../support/streams/transfers.js';
import { LARGE, scanOf } from '../support/servers/scans.js';

function pullAll(stream, chunks, size) {
  for (let chunk; (chunk = stream.read(size)) !== null;) chunks.push(chunk);
}

/** Each returns the stream that it reads. */
const READERS = {
  'a readable listener that stays': (request, chunks) =>
    request.on('readable', () => pullAll(request, chunks)),
  'read(size), behind a PassThrough'(request, chunks) {
    const copy = request.pipe(new PassThrough());
    return copy.on('readable', () => pullAll(copy, chunks, 100_000));
  },
  'a new once for each chunk, behind a PassThrough'(request, chunks) {
    const copy = request.pipe(new PassThrough());
    const arm = () => copy.once('readable', () => (pullAll(copy, chunks), setImmediate(arm)));
    return arm();
  },
};

describe.each([
  ['taken', 9e6, undefined],
  ['refused', 100_000, 413],
])('of a request that is %s,', (_, limit, status) => {
  test.each(Object.entries(READERS))('%s gets every byte', async (_, startReading) => {
    const [body, chunks] = [scanOf(LARGE), []];
    let failure;
    const { url } = await serve(async (request, response) => {
      const ended = once(startReading(request, chunks), 'end');
      [failure] = await Promise.all([failureOf(readJson(request, { limit })), ended]);
      response.end();
    });
    await exchange(url, { body, isChunked: true });
    expect([failure?.status, `${Buffer.concat(chunks)}` === body]).toEqual([status, true]);
  });
});
