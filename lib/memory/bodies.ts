// A pool of Buffers for whole response bodies, which the Express and Fastify adapters write their
// JSON into. The Buffers are reused because a fresh one for each response costs page faults and
// garbage collections. A reused Buffer still holds bytes of earlier responses, so it is lent only
// where no code but Node's own could keep it.
import { Buffer } from 'node:buffer';
import type { ServerResponse } from 'node:http';
import type { NewBuffer } from '../base/bytes.js';
import type { LogLine } from '../base/log.js';
import { callAfter } from '../base/timers.js';
import { whyMayKeepBody } from './reuse.js';

/**
 * Capacities are powers of two, from 2 ** 16 bytes (64 KiB) up. Rounding up wastes little, because
 * pages that no body has been written to take no physical memory.
 */
const SMALLEST_POWER = 16;
const MOST_SPARE_BUFFERS = 64;
const MOST_SPARE_BYTES = 64 * 1024 * 1024;

/** The pool is emptied once it has gone unused for between one and two of these periods. */
const IDLE_MILLISECONDS = 1000;

/** The idle Buffers, oldest first. */
const buffers: NewBuffer[] = [];
let wasUsed = false;
let isWatched = false;

/** Empties the pool once it is idle. A weak reference would lose it at every full garbage collection. */
function emptyWhenIdle(): void {
  isWatched = wasUsed;
  wasUsed = false;
  if (isWatched) callAfter(IDLE_MILLISECONDS, emptyWhenIdle, false);
  else buffers.length = 0;
}

/** Returns a Buffer of at least `size` bytes, from the pool if a suitable one is there. */
function takeBuffer(size: number): NewBuffer {
  const capacity = 2 ** Math.max(Math.ceil(Math.log2(size)), SMALLEST_POWER);
  // Prefer the most recently used Buffer, which is the likeliest to be in the CPU's cache. Skip any
  // that is far too large, because a slow client could tie it up for a long time.
  const at = buffers.findLastIndex(({ length }) => length >= size && length <= 4 * capacity);
  return at < 0 ? Buffer.allocUnsafeSlow(capacity) : buffers.splice(at, 1)[0];
}

/** Returns a Buffer to the pool, and drops the oldest ones while the pool is over its limits. */
function giveBack(buffer: NewBuffer): void {
  buffers.push(buffer);
  wasUsed = true;
  if (!isWatched) emptyWhenIdle();
  let total = buffers.reduce((sum, { length }) => sum + length, 0);
  while (total > MOST_SPARE_BYTES || buffers.length > MOST_SPARE_BUFFERS) {
    total -= (buffers.shift() as NewBuffer).length;
  }
}

/**
 * Returns `size` bytes of pooled memory for the body of `response`, and takes them back when the
 * response finishes. The caller must pass them to `response.end`, and let no other code keep them.
 *
 * Returns undefined if the body is too large for the pool, or if anything but Node's own code might
 * receive it. The choice is noted in `line`, the response's entry in the debug log.
 */
export function lendBody(
  response: ServerResponse,
  size: number,
  line?: LogLine,
): NewBuffer | undefined {
  const whyNot =
    size > MOST_SPARE_BYTES ? 'because it is too large to keep' : whyMayKeepBody(response);
  line?.inMemory(whyNot);
  if (whyNot !== undefined) return undefined;
  const buffer = takeBuffer(size);
  // Our listener goes first, because Node's own takes the socket off the response. We need the
  // socket because a cancelled write also leads to `finish`, and its Buffer is not safe to reuse.
  response.prependOnceListener('finish', () => {
    if (!whyMayKeepBody(response) && !response.socket?.destroyed) giveBack(buffer);
  });
  return buffer.subarray(0, size);
}
