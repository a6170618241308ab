// Working memory that is used again, because new Buffers cost page faults and garbage collections.
// A chunk holds its earlier owners' bytes, so no code but Node's own may ever see one.
import { Buffer } from 'node:buffer';
import { IS_PLAIN } from './mode.js';

export const CHUNK_SIZE = 512 * 1024;
export const MOST_SPARE_CHUNKS = 16;

/** A chunk, and how much of it is filled. */
export type Filled = [chunk: Buffer, length: number];

const spare: Buffer[] = [];

export function takeChunk(): Buffer {
  return spare.pop() ?? Buffer.allocUnsafeSlow(CHUNK_SIZE);
}

/** Only for a chunk that nothing will read again. When in doubt, leave it to the collector. */
export function giveBackChunk(chunk: Buffer): void {
  if (!IS_PLAIN && spare.length < MOST_SPARE_CHUNKS) spare.push(chunk);
}

/** Not from Buffer's pool: what lies around it there is other requests', and a reader may detach it. */
export function exchangeForCopy(chunk: Buffer, length: number): Buffer {
  const copy = Buffer.allocUnsafeSlow(length);
  chunk.copy(copy, 0, 0, length);
  giveBackChunk(chunk);
  return copy;
}
