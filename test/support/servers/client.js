// A client that shows all that a server sent, for comparing two servers.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { request as open } from 'node:http';
import { createServer } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { seededBytes } from '../samples/data.js';

export const JSON_HEADERS = { 'content-type': 'application/json' };

/** One for each way that a field can take: inline, as a string, and with no string. */
export const BLOBS = [3, 5000, 780_001].map((size) => seededBytes(size));

/** Finds a port for a server that another process will start. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A long body is given by its hash, so that a failure stays readable. */
export async function exchange(url, { method = 'POST', headers = JSON_HEADERS, body, isChunked }) {
  const request = open(url, { method, headers, agent: false }).setHeader(
    'Connection',
    'keep-alive',
  );
  request.on('error', () => {});
  if (isChunked) request.write(body);
  const [response] = await once(request.end(isChunked ? undefined : body), 'response');
  let bytes = await buffer(response);
  request.destroy();
  if (response.headers['content-encoding'] === 'gzip' && bytes.length > 0)
    bytes = gunzipSync(bytes);
  return {
    status: response.statusCode,
    // In the order in which they were sent.
    headers: Object.entries(response.headers).filter(([name]) => name !== 'date'),
    trailers: response.trailers,
    body: bytes.length < 1000 ? `${bytes}` : createHash('sha256').update(bytes).digest('hex'),
  };
}

export const headerOf = ({ headers }, name) => new Map(headers).get(name);
