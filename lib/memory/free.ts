// Frees the raw bytes of a JSON body as soon as they have been parsed, without waiting for the
// garbage collector. The Express and Fastify adapters and `readJson` use this.
import { IS_NODE } from '../base/runtime.js';
import { lazy } from '../base/lazy.js';
import { IS_PLAIN } from './mode.js';

/**
 * A closed MessagePort, for Node 20, which has no `ArrayBuffer.prototype.transfer`. An ArrayBuffer
 * that is transferred to a closed port is freed.
 */
const closedPort = lazy(() => {
  const { port1 } = new MessageChannel();
  port1.close();
  return port1;
});

/**
 * Frees the memory of `body` by detaching its ArrayBuffer, which leaves `body` empty. Use this only
 * on a body that no other code holds. Dead bodies that were left to the garbage collector would
 * make full collections about 50% more frequent.
 *
 * Does nothing if `body` is only a part of its ArrayBuffer, or under SEXTET_MEMORY=plain.
 */
export function free(body: Buffer): void {
  const memory = body.buffer as ArrayBuffer & { transfer?(length: number): unknown };
  if (IS_PLAIN || body.length !== memory.byteLength) return;
  if (memory.transfer) memory.transfer(0);
  else if (IS_NODE && typeof MessageChannel === 'function')
    closedPort().postMessage(null, [memory]);
}
