// A pool of chunks: Buffers of one fixed size, used as working memory for streamed output and for
// reading JSON. They are reused because fresh Buffers cost page faults and garbage collections. A
// chunk still holds the bytes of its earlier users, so outside sextet no code but Node's own may
// ever see one.
import { Buffer } from 'node:buffer';
import { free } from './free.js';
import { IS_PLAIN } from './mode.js';

/** The size of every chunk, in bytes. */
export const CHUNK_SIZE = 512 * 1024;
/** The most idle chunks that the pool keeps. Any more are left to the garbage collector. */
export const MOST_SPARE_CHUNKS = 16;

/** A chunk, and the number of bytes at its start that hold data. */
export type FilledChunk = [chunk: Buffer, length: number];

const spare: Buffer[] = [];

/** Returns a chunk from the pool, or allocates one. Its contents are not cleared. */
export function takeChunk(): Buffer {
  return spare.pop() ?? Buffer.allocUnsafeSlow(CHUNK_SIZE);
}

/**
 * Returns a chunk to the pool, unless SEXTET_MEMORY=plain has turned reuse off. Nothing may read
 * the chunk afterwards. When in doubt, do not call this, and leave it to the garbage collector.
 */
export function giveBackChunk(chunk: Buffer): void {
  if (!IS_PLAIN && spare.length < MOST_SPARE_CHUNKS) spare.push(chunk);
}

/**
 * Returns chunks where many may be in use. Those that the pool has no room for are freed at once, since
 * as garbage they would raise the peak of memory, and bring on full collections.
 */
export function giveBackOrFree(chunks: readonly Buffer[]): void {
  for (const chunk of chunks) {
    if (spare.length < MOST_SPARE_CHUNKS) giveBackChunk(chunk);
    else free(chunk);
  }
}

/**
 * Returns a copy of the first `length` bytes that other code may keep, and gives the chunk back.
 *
 * The copy has an ArrayBuffer to itself, and is not from Node's shared Buffer pool. In that pool
 * the bytes around it would belong to other requests, and a reader may detach the ArrayBuffer.
 */
export function exchangeForCopy(chunk: Buffer, length: number): Buffer {
  const copy = Buffer.allocUnsafeSlow(length);
  chunk.copy(copy, 0, 0, length);
  giveBackChunk(chunk);
  return copy;
}
