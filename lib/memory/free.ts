import { IS_NODE } from '../base/runtime.js';
import { lazy } from '../base/lazy.js';
import { IS_PLAIN } from './mode.js';

/** Node 20 has no `transfer`, and frees what is posted to a port that is closed. */
const closedPort = lazy(() => {
  const { port1 } = new MessageChannel();
  port1.close();
  return port1;
});

/**
 * Frees a body that no other code has seen. Left to the collector, it would bring the next full
 * collection half as near again.
 */
export function free(body: Buffer): void {
  const memory = body.buffer as ArrayBuffer & { transfer?(length: number): unknown };
  if (IS_PLAIN || body.length !== memory.byteLength) return;
  if (memory.transfer) memory.transfer(0);
  else if (IS_NODE && typeof MessageChannel === 'function')
    closedPort().postMessage(null, [memory]);
}
