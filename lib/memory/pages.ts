// Asks Linux for huge pages under a large result, which then takes far fewer page faults to fill.
import { Buffer } from 'node:buffer';
import type { NewBuffer } from '../base/bytes.js';
import { IS_PLAIN } from './mode.js';

const HUGE_PAGE = 2 * 1024 * 1024;

/** The addon's call that gives the hint. It leaves alone any memory that the allocator will use again. */
export interface Pages {
  preparePages(aboutToBeWritten: Uint8Array): void;
}

/**
 * Uninitialised memory for a result. It is never an external Buffer, because the finalizer of one
 * waits for the event loop, and one cannot be transferred to a worker.
 */
export function allocateResult(size: number, pages: Pages): NewBuffer {
  const buffer = Buffer.allocUnsafe(size);
  if (size >= HUGE_PAGE && !IS_PLAIN) pages.preparePages(buffer);
  return buffer;
}
