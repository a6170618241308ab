// Memory for a whole response body, which is used again because a new Buffer costs page faults and
// garbage collections. It holds earlier bodies' bytes, so no code but Node's own may keep it.
import { Buffer } from 'node:buffer';
import type { ServerResponse } from 'node:http';
import type { NewBuffer } from '../base/bytes.js';
import type { LogLine } from '../base/log.js';
import { whyMayKeepBody } from './reuse.js';

// Sizes are powers of two, from this one up. Pages that no body has reached take no memory.
const SMALLEST_POWER = 16;
const MOST_SPARE_BLOCKS = 64;
const MOST_SPARE_BYTES = 64 * 1024 * 1024;

/** Held weakly, so that a full collection gives it back. */
let spare = new WeakRef<NewBuffer[]>([]);

function take(size: number): NewBuffer {
  const capacity = 2 ** Math.max(Math.ceil(Math.log2(size)), SMALLEST_POWER);
  const blocks = spare.deref() ?? [];
  // The latest is the likeliest to be in the CPU's cache. A slow client must not hold a far larger one.
  const at = blocks.findLastIndex(({ length }) => length >= size && length <= 4 * capacity);
  return at < 0 ? Buffer.allocUnsafeSlow(capacity) : blocks.splice(at, 1)[0];
}

function giveBack(block: NewBuffer): void {
  let blocks = spare.deref();
  if (blocks === undefined) spare = new WeakRef((blocks = []));
  blocks.push(block);
  let total = blocks.reduce((sum, { length }) => sum + length, 0);
  while (total > MOST_SPARE_BYTES || blocks.length > MOST_SPARE_BLOCKS) {
    total -= (blocks.shift() as NewBuffer).length;
  }
}

/** Undefined unless the body can go to Node's own `end`. The caller must give it to no other code. */
export function lendBody(
  response: ServerResponse,
  size: number,
  line?: LogLine,
): NewBuffer | undefined {
  const whyNot =
    size > MOST_SPARE_BYTES ? 'because it is too large to keep' : whyMayKeepBody(response);
  line?.inMemory(whyNot);
  if (whyNot !== undefined) return undefined;
  const block = take(size);
  // First, because Node's own listener takes the socket away. A write that was cancelled finishes too.
  response.prependOnceListener('finish', () => {
    if (!whyMayKeepBody(response) && !response.socket?.destroyed) giveBack(block);
  });
  return block.subarray(0, size);
}
