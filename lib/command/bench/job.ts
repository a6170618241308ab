// What the command tells a process that measures whole calls, and what it hears back.
import type { Settings } from '../../format/options.js';

export type Direction = 'encode' | 'decode';

/** A large heap holds a million live records. */
export type HeapSize = 'small' | 'large';

/** Whose calls a process makes. The engine's are `toBase64` and `Uint8Array.fromBase64`. */
export type Maker = 'sextet' | 'Buffer' | 'engine';

/** One thing to measure. */
export interface Cell {
  readonly direction: Direction;
  readonly bytes: number;
}

/** The work of one process. It is sent as JSON, which has no way to write a `maxBytes` of Infinity. */
export interface Job {
  readonly maker: Maker;
  readonly heap: HeapSize;
  readonly settings: Omit<Settings, 'maxBytes'>;
  readonly cells: readonly Cell[];
}

/** Gigabytes of binary data for each second on the clock, and for each second of CPU on all threads. */
export type Sample = [speed: number, perCpuSecond: number];
