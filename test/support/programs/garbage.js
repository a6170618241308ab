// Sends text through each way that replaces strings, and prints the garbage that each made on purpose,
// as a multiple of that text. The application drops a Buffer for each body, as one that reads files does.
import { once } from 'node:events';
import { Readable } from 'node:stream';
import express from 'express';
import Fastify from 'fastify';
import { json, sendJson } from 'sextet/express';
import sextet from 'sextet/fastify';
import { decodeJson, encodeJson, readJson } from 'sextet/json';
import { countFiller } from '../processes/filler.js';

// With --small-heap, full collections are cheap.
globalThis.ballast = new Array(process.argv.includes('--small-heap') ? 0 : 5e6).fill(0);

const ROUNDS = 40;
const data = Buffer.alloc(1_500_000, 7);
const text = JSON.stringify({ data: data.toString('base64') });
const body = Buffer.from(text);
const bytes = ['data'];

const record = { type: 'object', properties: { data: { type: 'string', format: 'byte' } } };
const fastify = await Fastify({ bodyLimit: 1e7 }).register(sextet);
fastify.post('/', { schema: { body: record } }, () => 'taken');
fastify.get('/', { schema: { response: { 200: record } } }, () => ({ data }));
const server = express()
  .post('/', json({ bytes, limit: 1e7 }), (_, response) => response.end())
  .get('/', (_, response) => sendJson(response, { data }))
  // eslint-disable-next-line no-unused-vars -- Express counts the parameters
  .use((error, _request, response, _next) => response.sendStatus(error.status))
  .listen(0, '127.0.0.1');
await once(server, 'listening');
const urls = {
  Express: `http://127.0.0.1:${server.address().port}`,
  Fastify: await fastify.listen({ port: 0, host: '127.0.0.1' }),
};

const upload = { method: 'POST', headers: { 'content-type': 'application/json' }, body };
// The framework parses this one again, with its strings.
const flawed = { ...upload, body: text.replace(/}$/, ',}') };
const ways = {
  decodeJson: () => decodeJson(body, { bytes }),
  readJson: () => readJson(Readable.from([body]), { bytes }),
  encodeJson: () => encodeJson({ data }),
  'decodeJson of a string': () => decodeJson(text, { bytes }),
};
for (const [name, url] of Object.entries(urls)) {
  ways[`${name} in`] = async () => (await fetch(url, upload)).arrayBuffer();
  ways[`${name} in, flawed`] = async () => (await fetch(url, flawed)).arrayBuffer();
  ways[`${name} out`] = async () => (await fetch(url)).arrayBuffer();
}

const takeFiller = countFiller();
const multiples = {};
for (const [name, way] of Object.entries(ways)) {
  for (let round = 0; round < ROUNDS; round++) {
    Buffer.allocUnsafeSlow(data.length);
    await way();
  }
  multiples[name] = takeFiller() / (ROUNDS * text.length);
}
process.stdout.write(JSON.stringify(multiples), () => process.exit());
