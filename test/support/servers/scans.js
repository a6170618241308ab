// A server that answers `{ content }` with `{ preview }`, and one request to it. Bundles include this.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { exchange } from './client.js';

export const [SMALL, LARGE] = [9, 300_000].map((size) => Buffer.alloc(size, 'secret'));

export const scanOf = (bytes) => JSON.stringify({ content: bytes.toString('base64') });
export const previewOf = ({ content }) => ({ preview: content });

/** `server` is one, or its handler. The path and the query hold what the log must not show. */
export async function post(server, { path = '/scans/secret?secret', ...request } = {}) {
  if (typeof server === 'function') server = createServer(server);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}${path}`;
  const answer = await exchange(url, { body: scanOf(LARGE), ...request });
  await once(server.close(), 'close');
  return answer;
}

export function expressScans(express, { json, sendJson }, { setUp, options, reply } = {}) {
  const app = express().set('env', 'test');
  setUp?.(app);
  const parser = json({ bytes: ['content'], limit: '9mb', ...options });
  return app.post('/scans/:id', parser, ({ body }, response) =>
    reply ? reply(response, body) : sendJson(response, previewOf(body)),
  );
}

const textOf = () => ({ preview: LARGE.toString('base64') });

/** An application that answers with Base64 of its own, under `fastReplies`. `value` is another answer. */
export function expressTexts(express, { fastReplies }, { setUp, value = textOf() } = {}) {
  const app = express().use(fastReplies());
  setUp?.(app);
  return app.post('/scans/:id', (request, response) =>
    request.resume().on('end', () => response.json(value)),
  );
}

/** The same in Fastify. */
export async function fastifyTexts(Fastify, { fastReplies }, { route, value = textOf() } = {}) {
  const app = Fastify({ bodyLimit: 9e6 });
  await app.register(fastReplies);
  await app.post('/scans/:id', { handler: async () => value, ...route }).ready();
  return app.routing;
}

/** Fastify 6 does not run on Node 20. */
export const FASTIFIES = ['fastify-oldest', 'fastify-misnamed', 'fastify'].concat(
  Promise.withResolvers ? 'fastify-next' : [],
);

export const BASE64 = { type: 'string', contentEncoding: 'base64' };

export const schemaOf = (content = BASE64, preview = content) => ({
  body: { type: 'object', properties: { content } },
  response: { 200: { type: 'object', properties: { preview } } },
});

export async function fastifyScans(Fastify, sextet, { setUp, route, options } = {}) {
  const app = Fastify({ bodyLimit: 9e6 });
  await app.register(sextet, options);
  await setUp?.(app);
  const handler = async ({ body }) => previewOf(body);
  app.route({ method: 'POST', url: '/scans/:id', schema: schemaOf(), handler, ...route });
  await app.ready();
  return app.routing;
}
