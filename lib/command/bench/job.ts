// The messages between `sextet --bench` (calls.ts) and its child processes (run-job.ts), which time
// calls that encode to a string or decode from one. The parent sends a `Job`, and the child answers
// with a `Sample` for each of the job's cells.
import type { Settings } from '../../format/options.js';

/** Which call is timed: bytes to a Base64 string, or a string to bytes. */
export type Direction = 'encode' | 'decode';

/**
 * How full the child's heap is. A large heap holds a million live records, which makes each full
 * garbage collection costly. A small heap holds none.
 */
export type HeapSize = 'small' | 'large';

/**
 * Whose functions a child calls. "engine" means V8's `Uint8Array.prototype.toBase64` and
 * `Uint8Array.fromBase64`.
 */
export type Maker = 'sextet' | 'Buffer' | 'engine';

/** One thing to measure: a direction, and a size of binary data in bytes. */
export interface Cell {
  readonly direction: Direction;
  readonly bytes: number;
}

/**
 * The work of one child process. The job is sent as JSON, which cannot hold Infinity, so the child
 * sets `maxBytes` to that itself.
 */
export interface Job {
  readonly maker: Maker;
  readonly heap: HeapSize;
  readonly settings: Omit<Settings, 'maxBytes'>;
  readonly cells: readonly Cell[];
}

/**
 * One measurement of a cell, in gigabytes of binary data: for each second of wall-clock time, and
 * for each second of CPU time summed over all threads.
 */
export type Sample = [speed: number, perCpuSecond: number];
