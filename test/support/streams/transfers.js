// What a test needs around a transfer: a source, a destination or a server, and the way that it failed.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Writable } from 'node:stream';
import { writeJson } from 'sextet/json';
import { onTestFinished, vi } from 'vitest';

/** A Writable that keeps the very chunks that it is given. */
export function collector(options) {
  const chunks = [];
  const write = (chunk, _encoding, done) => (chunks.push(chunk), done());
  return Object.assign(new Writable({ write, ...options }), {
    bytes: () => Buffer.concat(chunks),
    chunks,
  });
}

export async function written(value, options) {
  const destination = collector();
  await writeJson(destination, value, options);
  return destination.bytes();
}

/** Yields every chunk in the same memory, which it then spoils. */
export async function* reusing(chunks) {
  const memory = Buffer.alloc(Math.max(0, ...chunks.map(({ length }) => length)));
  for (const chunk of chunks) {
    yield memory.subarray(0, chunk.copy(memory));
    memory.fill('"', 0, chunk.length);
  }
}

/** Serves on loopback until the test ends. */
export async function serve(handler, create = createServer) {
  const server = create(handler);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void (server.closeAllConnections?.(), server.close()));
  const { port } = server.address();
  return { port, url: `http://127.0.0.1:${port}/` };
}

/** Repeats `check` until it passes, for long enough on a busy machine. */
export const eventually = (check) => vi.waitFor(check, 20_000);

/** Resolves to the error that `promise` rejects with, or to undefined. */
export const failureOf = (promise) =>
  promise.then(
    () => undefined,
    (error) => error,
  );
