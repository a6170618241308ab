// The kinds of whole call in a report, in the order in which they are shown, and the words for a run.
import type { Figure } from '../figures.js';
import type { CallDirection, JobKind } from '../jobs/job.js';
import type { CallResult, CallTable, Results } from '../report.js';
import { ratioText } from './numbers.js';

/** The two speeds of a whole call: by the clock, and for each second of CPU time. */
export type Measure = 'speed' | 'perCpuSecond';

/** A saved report, and the name of its column in a comparison. */
export interface Host {
  readonly name: string;
  readonly report: Results;
}

/** One kind of whole call. */
export interface Work {
  readonly name: string;
  readonly kind: JobKind;
  readonly direction: CallDirection;
  /** What a summary goes by. A server is sized by its CPU, and a person waits for a file. */
  readonly measure: Measure;
}

/** Every kind of whole call, with those that gain most first. */
export const WORKS: readonly Work[] = [
  { name: 'JSON reply', kind: 'replies', direction: 'encode', measure: 'perCpuSecond' },
  { name: 'encodeFile', kind: 'files', direction: 'encode', measure: 'speed' },
  { name: 'decodeFile', kind: 'files', direction: 'decode', measure: 'speed' },
  { name: 'encode', kind: 'calls', direction: 'encode', measure: 'perCpuSecond' },
  { name: 'decode', kind: 'calls', direction: 'decode', measure: 'perCpuSecond' },
];

/** Returns a report's tables for one kind of call, which has one for each size and heap. */
export function tablesOf(report: Results, { kind, direction }: Work): CallTable[] {
  return (report[kind] ?? []).filter((table) => table.direction === direction);
}

/** Returns one of the figures of a codec's row or of a call's, with its spread. */
export function figureIn<Key extends string>(
  result: Record<Key, number> & { spread: Record<Key, Figure['spread']> },
  key: Key,
): Figure {
  return { median: result[key], spread: result.spread[key] };
}

/** Returns sextet's row of a table, with the threads that it uses by default. */
export const oursIn = ({ results }: CallTable): CallResult | undefined =>
  results.find(({ name }) => name === 'sextet');

/** Returns whichever of Node's own ways is best by `measure`, if any was measured. */
export function bestBuiltIn({ results }: CallTable, measure: Measure): CallResult | undefined {
  return results.filter(({ builtIn }) => builtIn).sort((a, b) => b[measure] - a[measure])[0];
}

/** Writes the least and the most of some values, as in "2.1 to 3.0", or one value if they are alike. */
export function spanText(values: number[]): string {
  return [...new Set([Math.min(...values), Math.max(...values)].map(ratioText))].join(' to ');
}

/** Writes some gains, as in "2.1 to 3.0 times less CPU". */
export function gainText(ratios: number[], measure: Measure): string {
  return `${spanText(ratios)} times ${measure === 'speed' ? 'as fast' : 'less CPU'}`;
}

/** Writes what tells a report's CPU from another of its name, or nothing if the report does not say. */
export function cpuIdentityText({ cpuFamily, cpuModel, cpuCore }: Results): string {
  return cpuCore ?? (cpuFamily === undefined ? '' : `family ${cpuFamily}, model ${cpuModel}`);
}

/** Writes a count with its noun, as in "1 core" or "2 cores". */
export const counted = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? '' : 's'}`;

/** Writes the format of Base64 that a report measured. */
export function formatText({ format }: Results): string {
  const { alphabet, padding, lineLength, lineEnding, decoding } = format;
  const lines = `${lineLength} columns with ${lineEnding === '\n' ? 'LF' : 'CRLF'}`;
  const parts = [padding ? 'padded' : 'unpadded', lineLength > 0 ? lines : 'one line'];
  return `${alphabet} alphabet, ${parts.join(', ')}, ${decoding} decoding`;
}
