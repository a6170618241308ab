// Allocates the Buffers that the native codecs return. For a large one it asks Linux for huge
// pages, with which the Buffer takes far fewer page faults to fill.
import { Buffer } from 'node:buffer';
import type { NewBuffer } from '../base/bytes.js';
import { IS_PLAIN } from './mode.js';

/** The usual size of a huge page, in bytes. A smaller result could not fill one. */
const HUGE_PAGE = 2 * 1024 * 1024;

/**
 * The part of the native addon that asks for huge pages. It does so only for a Buffer that has a
 * memory mapping to itself, and leaves alone any memory that the allocator will use again.
 */
export interface Pages {
  preparePages(aboutToBeWritten: Uint8Array): void;
}

/**
 * Returns uninitialised memory for a result. This is always an ordinary Buffer, and never an
 * external one over the addon's own memory. An external Buffer is freed only when the event loop
 * runs its finalizer, and cannot be transferred to a worker.
 */
export function allocateResult(size: number, pages: Pages): NewBuffer {
  const buffer = Buffer.allocUnsafe(size);
  if (size >= HUGE_PAGE && !IS_PLAIN) pages.preparePages(buffer);
  return buffer;
}
