// Reads a FileHandle into two buffers by turns, so that one is being filled in libuv's thread pool
// while the consumer has the other. A stream of the same file would make a new Buffer for each chunk.
import { Buffer } from 'node:buffer';
import { inputChanged } from '../../base/errors.js';
import { free } from '../../memory/free.js';
import { whyFileMayKeepChunks } from '../../memory/reuse.js';
import { extentOf, readSome, type Extent, type ReadableFile } from '../files/input.js';
import type { Transfer } from '../transfer.js';

/** The size of a read at which the trip to the thread pool no longer sets the pace. */
export const LARGE_READ = 2 * 1024 * 1024;
/** The size of a read from a pipe, and from any file while many others are being read. */
export const SMALL_READ = 256 * 1024;
/** The most files that get large reads at one time, so that many calls, or stalled ones, take little memory. */
export const MOST_LARGE_READERS = 4;

let largeReaders = 0;

const extents = new WeakMap<ReadableFile, Promise<Extent>>();

/** Finds the file's size once, so that reading is held to the size that a Content-Length gave. */
export function fixedExtentOf(file: ReadableFile): Promise<Extent> {
  let extent = extents.get(file);
  if (extent === undefined) extents.set(file, (extent = extentOf(file)));
  return extent;
}

/**
 * Passes all of `file` to `consume`, from `start`, or from its current position if that is null.
 * Rejects if the file turns out not to have the size in `extent`, before the chunk that shows it.
 */
export async function readAhead(
  file: ReadableFile,
  { size }: Extent,
  start: number | null,
  transfer: Transfer,
  consume: (bytes: Uint8Array) => Promise<unknown> | undefined,
): Promise<void> {
  const isLarge = size !== undefined && size >= SMALL_READ && largeReaders < MOST_LARGE_READERS;
  if (isLarge) largeReaders++;
  const leave = (): void => void (isLarge && largeReaders--);
  // This is no `finally` block, because after a failure `consume` may never settle.
  const cancelLeaving = transfer.onFailure(leave);
  // With room for one byte more than the file has, a single read also shows that it ends there.
  const length = Math.min(isLarge ? LARGE_READ : SMALL_READ, (size ?? Infinity) + 1);
  const buffers: Buffer[] = [];
  const stopper = (): void => transfer.throwIfFailed();
  let total = 0;

  function readInto(index: number): Promise<number> {
    const buffer = (buffers[index] ??= Buffer.allocUnsafeSlow(length));
    const reading = readSome(file, buffer, 0, start === null ? null : start + total, stopper);
    reading.catch(transfer.fail);
    return reading;
  }

  transfer.throwIfFailed();
  let reading: Promise<number> | undefined = readInto(0);
  for (let index = 0; reading !== undefined; index = 1 - index) {
    const count: number = await reading;
    transfer.throwIfFailed();
    total += count;
    const isLast: boolean = count === 0 || (total === size && count < length);
    if (size !== undefined && (isLast ? total !== size : total > size))
      throw inputChanged('changed its size');
    reading = isLast ? undefined : readInto(1 - index);
    if (count > 0) await consume(buffers[index].subarray(0, count));
  }
  transfer.throwIfFailed();
  cancelLeaving();
  leave();
  // Dead buffers of this size would bring on full garbage collections.
  if (length >= SMALL_READ && whyFileMayKeepChunks(file) === undefined) buffers.forEach(free);
}
