// Runs each block of docs/clients.md, with the real packages, against mocks on loopback.
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json as readWhole } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import Anthropic from '@anthropic-ai/sdk';
import axios from 'axios';
import OpenAI, { AzureOpenAI } from 'openai';
import { describe, expect, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { BLOBS, JSON_HEADERS } from '../support/servers/client.js';
import { serve } from '../support/streams/transfers.js';
import { CLIENT_RECIPES, recipeLoader } from '../support/package/manual.js';
import { needsLinuxWith, runModule, scratchFolder } from '../support/processes/run.js';

const load = recipeLoader();

// Whatever the environment says.
axios.defaults.proxy = false;

const base64 = (bytes) => bytes.toString('base64');
const previewOf = ({ content }) => ({
  preview: base64(Buffer.from(content, 'base64').subarray(1)),
});

/** Serves `reply(response, body)`, and keeps each request in `sent`. */
async function mock(reply) {
  const sent = [];
  const { url } = await serve(async (request, response) => {
    const body = await readWhole(request);
    sent.push({ path: request.url, type: request.headers['content-type'], body });
    reply(response, body);
  });
  return { url, sent };
}

const answering =
  (valueOf, status = 200) =>
  (response, body) =>
    response.writeHead(status, JSON_HEADERS).end(JSON.stringify(valueOf(body)));

/** Bad answers, by name, each with the error to expect. `shape` puts a field in an answer. */
const failuresOf = (shape) => [
  ['a 429', answering(() => ({ error: { message: 'Slow down' } }), 429), /429/],
  ['damaged Base64', answering(() => shape(`${base64(BLOBS[2])}%`)), /"%"/],
  ['a page of HTML', (response) => response.end('<!DOCTYPE html><p>Sign in'), /HTML/],
  [
    'an answer that breaks off',
    (response) =>
      response.write(JSON.stringify(shape(base64(BLOBS[2]))).slice(0, -99), () =>
        response.destroy(),
      ),
    /terminated|aborted/,
  ],
];

function fileOf(bytes) {
  const path = join(scratchFolder(), 'file');
  writeFileSync(path, bytes);
  return path;
}

const STREAMING = 'fetch, streaming a file';
const IMAGE = 'OpenAI, an image to a file';
const EMBEDDINGS = 'OpenAI, embeddings';

/** What each `upload` takes for some bytes. */
const UPLOADS = { fetch: (bytes) => bytes, [STREAMING]: fileOf, axios: (bytes) => bytes };

const SDKS = {
  OpenAI: [OpenAI, (text) => ({ image_url: { url: `data:image/png;base64,${text}` } })],
  Anthropic: [Anthropic, (data) => ({ source: { type: 'base64', data } })],
};

const clientOf = (Client, { url }) => new Client({ baseURL: url, apiKey: 'none', maxRetries: 0 });

test('every recipe is run here', () => {
  const titles = [...Object.keys({ ...UPLOADS, ...SDKS }), 'WebSocket', IMAGE, EMBEDDINGS];
  expect(Object.keys(CLIENT_RECIPES).sort()).toEqual(titles.sort());
});

describe.each(Object.entries(UPLOADS))('%s', (title, argumentOf) => {
  const upload = async ({ url }, bytes) => (await load(title)).upload(url, argumentOf(bytes));

  test.each(BLOBS)('sends and reads a field of $length bytes', async (blob) => {
    const server = await mock(answering(previewOf));
    expect((await upload(server, blob)).preview.equals(blob.subarray(1))).toBe(true);
    expect(server.sent).toEqual([
      { path: '/', type: 'application/json', body: { content: base64(blob) } },
    ]);
  });

  test('reads a compressed answer', async () => {
    const server = await mock((response) =>
      response.setHeader('Content-Encoding', 'gzip').end(gzipSync('{"preview":"AQID"}')),
    );
    expect(await upload(server, BLOBS[0])).toEqual({ preview: Buffer.of(1, 2, 3) });
  });

  test.each(failuresOf((preview) => ({ preview })))('rejects %s', async (_, reply, message) => {
    await expect(upload(await mock(reply), BLOBS[1])).rejects.toThrow(message);
  });

  test('rejects when the server hangs up', async () => {
    const server = await serve((request) => request.socket.destroy());
    await expect(upload(server, BLOBS[2])).rejects.toThrow(/fetch failed|hang up|ECONNRESET|EPIPE/);
  });
});

describe(STREAMING, () => {
  const SIZE = 96 << 20;

  /** Uploads SIZE bytes in a process that holds the server too. `report` is printed afterwards. */
  function uploadAlone(handler, report) {
    const path = fileOf('');
    truncateSync(path, SIZE);
    const source = `${CLIENT_RECIPES[STREAMING]}
      import { once } from 'node:events';
      import { existsSync, readdirSync, readlinkSync, realpathSync } from 'node:fs';
      import { createServer } from 'node:http';
      import { setTimeout as sleep } from 'node:timers/promises';
      const path = realpathSync(${JSON.stringify(path)});
      const server = createServer(${handler}).listen(0, '127.0.0.1');
      await once(server, 'listening');
      const url = 'http://127.0.0.1:' + server.address().port;
      const outcome = await upload(url, path).catch(({ message }) => message);
      console.log(JSON.stringify(${report}));
      process.exit();`;
    return runModule(source, { nodeArgs: ['--expose-gc'] });
  }

  test('holds little of the file', () => {
    const handler = `async (request, response) => {
      let [size, held] = [0, 0];
      for await (const { length } of request) {
        size += length;
        if (held > 0 || size < ${SIZE}) continue;
        gc(), await sleep(50), gc();
        held = process.memoryUsage().arrayBuffers;
      }
      response.end(JSON.stringify({ size, held }));
    }`;
    const { size, held } = uploadAlone(handler, 'outcome');
    expect(size).toBe((SIZE / 3) * 4 + '{"content":""}'.length);
    expect(held).toBeLessThan(SIZE / 3);
  });

  test('closes the file when the server refuses it unread', (context) => {
    needsLinuxWith(context);
    const handler = `(request, response) => response.writeHead(413).flushHeaders()`;
    const isOpen = `readdirSync('/proc/self/fd')
      .map((fd) => '/proc/self/fd/' + fd)
      .some((link) => existsSync(link) && readlinkSync(link) === path)`;
    const report = `[outcome, (await sleep(300), ${isOpen})]`;
    expect(uploadAlone(handler, report)).toEqual(['The upload failed with 413', false]);
  });

  test('rejects for a missing file, and ends no request', async () => {
    let ended = 0;
    const { url } = await serve((request) => request.resume().on('end', () => ended++));
    const uploading = (await load(STREAMING)).upload(url, join(scratchFolder(), 'missing'));
    await expect(uploading).rejects.toMatchObject({ cause: { code: 'ENOENT' } });
    expect(ended).toBe(0);
  });

  test('rejects a redirect', async () => {
    const { url, sent } = await mock((response) =>
      response.writeHead(307, { location: '/b' }).end(),
    );
    await expect((await load(STREAMING)).upload(url, fileOf('a'))).rejects.toThrow('fetch failed');
    expect(sent).toHaveLength(1);
  });
});

describe('WebSocket', () => {
  const upload = async ({ port }, bytes) =>
    (await load('WebSocket')).upload(`ws://127.0.0.1:${port}/`, bytes);

  function serveSocket(onMessage) {
    const server = createServer();
    new WebSocketServer({ server }).on('connection', (socket) =>
      socket.on('message', (...message) => onMessage(socket, ...message)),
    );
    return serve(undefined, () => server);
  }

  test.each(BLOBS)('sends $length bytes in a text frame, and closes', async (blob) => {
    let frame, closing;
    const server = await serveSocket((socket, data, isBinary) => {
      [frame, closing] = [{ isBinary, body: JSON.parse(data) }, once(socket, 'close')];
      socket.send(JSON.stringify(previewOf(frame.body)));
    });
    expect((await upload(server, blob)).preview.equals(blob.subarray(1))).toBe(true);
    expect(frame).toEqual({ isBinary: false, body: { content: base64(blob) } });
    await closing;
  });

  test.each([
    ['damaged Base64', (socket) => socket.send('{"preview":"%"}'), /"%"/],
    ['a close with no answer', (socket) => socket.close(1008), /closed with 1008/],
    ['a lost connection', (socket) => socket.terminate(), /closed with 1006/],
  ])('rejects %s', async (_, reply, message) => {
    await expect(upload(await serveSocket(reply), BLOBS[0])).rejects.toThrow(message);
  });

  test('rejects a refused handshake', async () => {
    const server = await serve((_, response) => response.writeHead(401).end());
    await expect(upload(server, BLOBS[0])).rejects.toThrow(/401/);
  });
});

test.each(Object.entries(SDKS))('%s', async (title, [Client, partOf]) => {
  const server = await mock(answering(() => ({ id: 'an-answer' })));
  const recipe = await load(title);
  for (const blob of BLOBS) {
    expect((await recipe.describe(clientOf(Client, server), 'a-model', blob)).id).toBe('an-answer');
    expect(server.sent.pop()).toMatchObject({
      type: 'application/json',
      body: { model: 'a-model', messages: [{ content: [partOf(base64(blob))] }] },
    });
  }
});

describe.each(Object.entries(SDKS))('%s, as the plain call does,', (title, [Client, partOf]) => {
  test.each([307, 308, 503])('sends the whole body again after a %i', async (status) => {
    const server = await mock((response) =>
      server.sent.length % 2 === 1
        ? response.writeHead(status, { location: '/moved', 'retry-after-ms': 1 }).end()
        : answering(() => ({ id: 'an-answer' }))(response),
    );
    const client = clientOf(Client, server).withOptions({ maxRetries: Number(status === 503) });
    const messages = [{ role: 'user', content: [partOf(base64(BLOBS[2]))] }];
    const params = { model: 'a-model', max_tokens: 1024, messages };
    await (client.messages ?? client.chat.completions).create(params);
    const usual = server.sent.splice(0);
    expect((await (await load(title)).describe(client, 'a-model', BLOBS[2])).id).toBe('an-answer');
    expect(server.sent).toMatchObject(
      usual.map(({ path, type }) => ({ path, type, body: { messages } })),
    );
  });
});

test.each([undefined, 'its-own'])('AzureOpenAI with the deployment %s', async (deployment) => {
  const server = await mock(answering(() => ({})));
  const settings = { apiKey: 'none', apiVersion: '1', maxRetries: 0, deployment };
  const client = new AzureOpenAI({ baseURL: server.url, ...settings });
  await client.chat.completions.create({ model: 'a-model', messages: [] });
  await (await load('OpenAI')).describe(client, 'a-model', BLOBS[0]);
  const path = `/deployments/${deployment ?? 'a-model'}/chat/completions?api-version=1`;
  expect(server.sent.map((request) => request.path)).toEqual([path, path]);
});

describe(IMAGE, () => {
  const shape = (b64_json) => ({ created: 1, data: [{ b64_json }] });
  const draw = async (server, path) =>
    (await load(IMAGE)).draw(clientOf(OpenAI, server), 'a-model', 'A cat', path);
  const filesBeside = (path) => readdirSync(join(path, '..'));

  test.each(BLOBS)('writes $length bytes', async (blob) => {
    const [server, path] = [await mock(answering(() => shape(base64(blob)))), fileOf('old')];
    await draw(server, path);
    expect([readFileSync(path).equals(blob), filesBeside(path)]).toEqual([true, ['file']]);
    expect(server.sent).toMatchObject([
      { path: '/images/generations', body: { model: 'a-model', prompt: 'A cat' } },
    ]);
  });

  test.each([
    ...failuresOf(shape),
    ['an answer with no image', answering(() => shape(undefined)), /undefined/],
  ])('leaves the old file after %s', async (_, reply, message) => {
    const path = fileOf('old');
    await expect(draw(await mock(reply), path)).rejects.toThrow(message);
    expect([readFileSync(path, 'utf8'), filesBeside(path)]).toEqual(['old', ['file']]);
  });

  test('leaves no draft when the file cannot be replaced', async () => {
    const path = join(scratchFolder(), 'folder');
    mkdirSync(path);
    const drawing = draw(await mock(answering(() => shape('AQID'))), path);
    await expect(drawing).rejects.toMatchObject({ syscall: 'rename' });
    expect(filesBeside(path)).toEqual(['folder']);
  });
});

describe(EMBEDDINGS, () => {
  const shape = (...texts) => ({ data: texts.map((embedding, index) => ({ index, embedding })) });
  const embed = async (server, input) =>
    (await load(EMBEDDINGS)).embed(clientOf(OpenAI, server), 'a-model', input);

  // The short ones share Node's pool, and the last are read with no string.
  test.each([1, 3, 256, 1536, 20_001])('gives vectors of %i floats', async (length) => {
    const input = ['a', 'b', 'c'];
    const vectors = input.map((_, n) => Float32Array.from({ length }, (_, i) => Math.sin(i + n)));
    const texts = vectors.map(({ buffer }) => base64(Buffer.from(buffer)));
    const server = await mock(answering(() => shape(...texts)));
    expect(await embed(server, input)).toEqual(vectors);
    expect(server.sent).toMatchObject([
      { path: '/embeddings', body: { model: 'a-model', input, encoding_format: 'base64' } },
    ]);
  });

  test.each([
    ...failuresOf(shape),
    ['part of a float', answering(() => shape('AQIDBAU=')), /multiple of 4/],
    ['numbers in place of Base64', answering(() => shape([0.5])), /string/],
  ])('rejects %s', async (_, reply, message) => {
    await expect(embed(await mock(reply), ['a'])).rejects.toThrow(message);
  });
});
