// The messages between `sextet --bench` and its child processes. The parent sends a `Job`, and the
// child answers with a `Sample` for each of the job's cells.
import type { Settings } from '../../../format/options.js';

/** Which way a call goes: from bytes to Base64, or back. */
export type CallDirection = 'encode' | 'decode';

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

/**
 * What a child times: `encode` and `decode` in a loop, a server's JSON replies, or calls from one file
 * to another. Each is also the key of its results in the report.
 */
export type JobKind = 'calls' | 'replies' | 'files';

/** One thing to measure: a direction, and a size of binary data in bytes. */
export interface Cell {
  readonly direction: CallDirection;
  readonly bytes: number;
}

/**
 * The work of one child process. The job is sent as JSON, which cannot hold Infinity, so the child
 * sets `maxBytes` to that itself.
 */
export interface Job {
  readonly kind: JobKind;
  readonly maker: Maker;
  readonly heap: HeapSize;
  readonly settings: Omit<Settings, 'maxBytes'>;
  readonly cells: readonly Cell[];
  /** Where a job of files finds its inputs, and writes its output. */
  readonly folder?: string | undefined;
}

/**
 * One measurement of a cell, in gigabytes of binary data: for each second of wall-clock time, and
 * for each second of CPU time summed over all threads.
 */
export type Sample = [speed: number, perCpuSecond: number];

/** A child prints this line once its heap is filled, and starts to measure when it is sent anything. */
export const READY_LINE = 'sextet --bench is ready';

/** A child that runs a server prints a line of this and its port, so that the parent can connect. */
export const PORT_LINE = 'sextet --bench listens on port ';

/** The child prints this before its samples, since a module that Node's flags preload may print too. */
export const SAMPLES_LINE = 'sextet --bench measured ';

/** Returns the name of the file in a job's folder that `maker` reads for a cell. */
export function inputFileName({ direction, bytes }: Cell, maker: Maker): string {
  return direction === 'encode' ? `${bytes}.bin` : `${bytes}.${maker}.b64`;
}
