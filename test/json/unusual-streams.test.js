// Things that are nearly streams, and streams that end as if they were whole.
import { EventEmitter, once } from 'node:events';
import { connect, createServer } from 'node:http2';
import { PassThrough, Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import request from 'request';
import { asDataUrl, encodeJson, readJson } from 'sextet/json';
import superagent from 'superagent';
import { describe, expect, onTestFinished, test } from 'vitest';
import { seededBytes } from '../support/samples/data.js';
import { failureOf, serve, written } from '../support/streams/transfers.js';

const data = seededBytes(450_000);

describe.each([[{ encoding: 'buffer' }], [{}]])('an execa subprocess with %j', (options) => {
  const echo = (input, end = '') =>
    execa(process.execPath, ['-e', `process.stdin.pipe(process.stdout); ${end}`], {
      input,
      ...options,
    });

  test('is a field, and a body', async () => {
    expect((await written([data, echo(data)])).equals(encodeJson([data, data]))).toBe(true);
    expect(data.equals(await readJson(echo(encodeJson(data)), { bytes: [[]] }))).toBe(true);
  });

  test('fails the call if it fails, even before its turn, or was read before', async () => {
    const failing = echo(data.subarray(0, 9), 'process.exitCode = 3');
    await expect(written([new PassThrough(), failing])).rejects.toMatchObject({ exitCode: 3 });
    const spent = echo('1');
    await spent;
    await expect(written([spent])).rejects.toThrow(/already been read/);
  });
});

test('an object that only has a method called `pipe` is iterated', async () => {
  const source = {
    pipe: () => expect.unreachable(),
    on: () => expect.unreachable(),
    [Symbol.asyncIterator]: () => Readable.from([Buffer.from('ABC')])[Symbol.asyncIterator](),
  };
  expect(`${await written([source])}`).toBe('["QUJD"]');
});

describe('a toJSON', () => {
  const toJSON = () => 'described';
  const headers = { Authorization: 'secret' };
  const urlOfData = async () => (await serve((_, response) => response.end(data))).url;

  test.each([
    ["superagent's request", (url) => [superagent.get(url).set(headers)]],
    ["superagent's response", async (url) => [await superagent.get(url).set(headers)]],
    ["request's request", (url) => [request({ url, headers, proxy: false })]],
  ])('of %s is never written', async (_, create) => {
    const value = await create(await urlOfData());
    expect(() => encodeJson(value)).toThrow(TypeError);
    await expect(written(value)).rejects.toThrow(/pipe it to a PassThrough/);
  });

  test('is no obstacle to the bytes of such a request', async () => {
    const url = await urlOfData();
    const piped = superagent.get(url).pipe(new PassThrough());
    const value = [piped, asDataUrl(request({ url, proxy: false }), 'a/b')];
    expect((await written(value)).equals(encodeJson([data, asDataUrl(data, 'a/b')]))).toBe(true);
  });

  test('is asked of an iterable or a Blob, and not of a stream', async () => {
    const streams = [Readable.from([Buffer.from('ABC')]), new Blob(['ABC']).stream()];
    const others = [new Blob(['ABC']), { async *[Symbol.asyncIterator]() {} }];
    const value = [...streams, ...others].map((each) => Object.assign(each, { toJSON }));
    expect(`${await written(value)}`).toBe('["QUJD","QUJD","described","described"]');
  });
});

describe('an HTTP/2 answer that is reset with NO_ERROR', () => {
  async function answered(length, method = 'GET') {
    const { url } = await serve(undefined, () =>
      createServer().on('stream', async (stream) => {
        stream.on('error', () => {}).respond({ 'content-length': length });
        if (method === 'HEAD') return;
        await new Promise((resolve) => stream.write('123', resolve));
        await sleep(10);
        stream.destroy();
      }),
    );
    const session = connect(url);
    onTestFinished(() => session.destroy());
    await once(session, 'connect');
    return [session.request({ ':method': method })];
  }

  test('rejects if it is short of its length', async () => {
    const cut = { code: 'ERR_STREAM_PREMATURE_CLOSE' };
    expect(await failureOf(written(await answered(6)))).toMatchObject(cut);
    expect(await failureOf(readJson(...(await answered(6))))).toMatchObject(cut);
  });

  test('resolves if it has all of it, or is an answer to HEAD', async () => {
    expect(await readJson(...(await answered(3)))).toBe(123);
    expect(`${await written(await answered(6, 'HEAD'))}`).toBe('[""]');
  });
});

test('a model that emits events and has a pipe is written by its toJSON', () => {
  class Job extends EventEmitter {
    pipe() {}
    toJSON = () => ({ id: 7 });
  }
  expect(`${encodeJson({ job: new Job() })}`).toBe(JSON.stringify({ job: new Job() }));
});
