// Runs each block of docs/frameworks.md and docs/integrations.md.
import { gzipSync } from 'node:zlib';
import { createAdaptorServer } from '@hono/node-server';
import Fastify from 'fastify';
import { validatorCompiler } from 'fastify-type-provider-zod';
import { Hono } from 'hono';
import { Hono as OldestHono } from 'hono-oldest';
import serverless from 'serverless-http';
import sextet from 'sextet/fastify';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { BLOBS, exchange, headerOf, JSON_HEADERS } from '../support/servers/client.js';
import { serve } from '../support/streams/transfers.js';
import { FRAMEWORK_RECIPES, INTEGRATION_RECIPES, recipeLoader } from '../support/package/manual.js';

const load = recipeLoader();

const overFetch = (fetch) => serve(undefined, () => createAdaptorServer({ fetch }));

const SERVERS = {
  Express: ({ app }) => serve(app.set('env', 'test')),
  Fastify: async ({ app }) => (await app.ready(), serve(app.routing)),
  Hono: ({ app }) => overFetch(app.fetch),
  Koa: ({ app }) => serve(Object.assign(app, { silent: true }).callback()),
  'Next.js': ({ POST }) => overFetch(POST),
  'node:http': ({ app }) => serve(undefined, () => app),
};

const INTEGRATIONS = {
  TypeBox: SERVERS.Fastify,
  zod: SERVERS.Fastify,
  'A validator in Express': SERVERS.Express,
  NestJS: async ({ app }) => (
    app.useLogger(false),
    await app.init(),
    serve(app.getHttpAdapter().getInstance())
  ),
};

test('every recipe is run here', () => {
  expect(Object.keys(FRAMEWORK_RECIPES)).toEqual(Object.keys(SERVERS));
  expect(Object.keys(INTEGRATION_RECIPES)).toEqual(Object.keys(INTEGRATIONS));
});

describe.each(Object.entries({ ...SERVERS, ...INTEGRATIONS }))('%s', (title, start) => {
  const urlOf = async () => `${(await start(await load(title))).url}scans`;

  test('answers the fetch recipe, and bad requests with their statuses', async () => {
    const [url, { upload }] = [await urlOf(), await load('fetch')];
    for (const blob of BLOBS) {
      expect((await upload(url, blob)).preview.equals(blob.subarray(1))).toBe(true);
    }
    const good = await exchange(url, { body: '{"content":"AQID"}' });
    expect(headerOf(good, 'content-type')).toMatch(/^application\/json/);
    const bodies = ['{"content":"%"}', '{', `{"content":"${'A'.repeat(6e6)}"}`];
    const statuses = [];
    for (const body of bodies) statuses.push((await exchange(url, { body })).status);
    expect(statuses).toEqual([400, 400, 413]);
    // Fastify leaves that to a plugin.
    if (start === SERVERS.Fastify) return;
    const headers = { ...JSON_HEADERS, 'content-encoding': 'gzip' };
    expect(await exchange(url, { headers, body: gzipSync('{"content":"AQID"}') })).toEqual(good);
  });
});

test('under the zod provider the plugin does nothing, and says so once', async () => {
  const lines = [];
  const app = Fastify({ logger: { level: 'warn', stream: { write: (line) => lines.push(line) } } });
  await app.setValidatorCompiler(validatorCompiler).register(sextet);
  const schema = { body: z.object({ content: z.base64() }) };
  for (const url of ['/a', '/b']) app.post(url, { schema }, ({ body }) => body.content);
  const { body } = await app.inject({ method: 'POST', url: '/a', payload: { content: 'AQID' } });
  expect([body, lines]).toEqual([
    'AQID',
    [expect.stringContaining('does nothing for a zod schema')],
  ]);
});

test('the NestJS recipe leaves other routes their JSON and their forms', async () => {
  const source = INTEGRATION_RECIPES.NestJS.replace(
    '  @Post()',
    "  @Post('echo') echo(@Body() body: object) { return body; }\n$&",
  ).replace("app.use('/scans',", "app.use('/scans/files',");
  const { url } = await INTEGRATIONS.NestJS(await load('forms', source));
  const form = { headers: { 'content-type': 'application/x-www-form-urlencoded' }, body: 'a=1' };
  for (const request of [form, { body: '{"a":"1"}' }])
    expect((await exchange(`${url}scans/echo`, request)).body).toBe('{"a":"1"}');
});

test.each([
  ['4.7', OldestHono],
  ['the newest', Hono],
])("on Hono %s, the recipe answers JSON, and keeps middleware's headers", async (_, Framework) => {
  const app = new Framework().use((c, next) => (c.header('x-mine', 'kept'), next()));
  const { url } = await overFetch(app.route('/', (await load('Hono')).app).fetch);
  const answer = await exchange(`${url}scans`, { body: '{"content":"AQID"}' });
  expect([headerOf(answer, 'x-mine'), answer.body]).toEqual(['kept', '{"preview":"AgM="}']);
  expect(headerOf(answer, 'content-type')).toBe('application/json');
});

test.each([
  ['has cloned the request', (c) => c.req.raw.clone().text(), 200],
  ...['text', 'json', 'arrayBuffer'].map((way) => [
    `has read its ${way}`,
    (c) => c.req[way](),
    200,
  ]),
  ['has taken its body from Hono', (c) => c.req.raw.text(), 500],
])('the Hono recipe after middleware that %s', async (_, touch, status) => {
  const app = new Hono().use(async (c, next) => (await touch(c), next()));
  app.onError(({ message }, c) => c.text(message, 500));
  const { url } = await overFetch(app.route('/', (await load('Hono')).app).fetch);
  expect(await exchange(`${url}scans`, { body: '{"content":"AQID"}' })).toMatchObject({
    status,
    body: expect.stringMatching(status === 200 ? /AgM=/ : /already been read|unusable/),
  });
});

test.each(['Express', 'Koa'])('the %s recipe on Lambda, under serverless-http', async (title) => {
  const { app } = await load(title);
  const handler = serverless(
    title === 'Koa' ? Object.assign(app, { silent: true }) : app.set('env', 'test'),
  );
  const requestContext = { http: { method: 'POST' } };
  const event = { version: '2.0', rawPath: '/scans', headers: JSON_HEADERS, requestContext };
  for (const blob of BLOBS) {
    const text = JSON.stringify({ content: blob.toString('base64') });
    const expected = JSON.stringify({ preview: blob.subarray(1).toString('base64') });
    for (const isBase64Encoded of [false, true]) {
      const body = isBase64Encoded ? btoa(text) : text;
      const answer = await handler({ ...event, body, isBase64Encoded }, {});
      expect([answer.statusCode, answer.body === expected]).toEqual([200, true]);
    }
  }
  expect(await handler({ ...event, body: '{"content":"%"}' }, {})).toHaveProperty(
    'statusCode',
    400,
  );
});
