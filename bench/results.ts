// From several runs of fresh processes to one line of the report.
import type { NodeMajor } from '../scripts/runtimes.js';
import { MIB } from './workload.js';

/** The versions that the manual's figures for JSON are for. Those of codecs and features are for the first. */
export const PUBLISHED_NODES = [24, 26] as const;

/** The versions that its figures for `encode`, `decode` and `register` are for. */
export const DROP_IN_NODES = [...PUBLISHED_NODES, 22] as const;

/** Level, within 5% noise. */
export const LEVEL = 0.95;

// Where both sides mostly allocate and collect, either swings twofold from one process to the next.
export const TIE = 0.6;

/** The most RSS for making strings, given that of Buffer. */
export const mostBytesForStrings = (bufferBytes: number): number => 1.25 * bufferBytes;

/** The most RSS, given that of the usual way. */
export const mostBytesBeside = (rivalBytes: number): number => 1.25 * rivalBytes + 128 * MIB;

export interface Measurement {
  /** GB/s of binary data. */
  speed: number;
  /** CPU seconds for each GB, on all threads. */
  cpu: number;
  /** The part of that spent in the kernel, where it is known. */
  systemCpu?: number;
  /** A server's event-loop delay, at the 99th percentile. */
  delayMilliseconds?: number;
  /** A server's CPU time for each request. */
  microseconds?: number;
  peakBytes: number;
}

export interface Targets {
  /** Ratios over the rival. */
  speed?: number | undefined;
  cpu?: number | undefined;
  /** The most CPU time that a server may add to each request. */
  mostMicroseconds?: number | undefined;
  /** The most RSS, given the rival's. */
  mostBytes?: ((rivalBytes: number) => number) | undefined;
}

export interface Comparison<Spec> {
  title: string;
  node: NodeMajor;
  subject: Spec;
  /** Each figure is over the one that is best at it. */
  rivals: Spec[];
  targets: Targets;
  /** Those with the same group share their processes. */
  group?: string;
}

/** Over all the sets of processes. */
export type Range = [median: number, least: number, most: number];

export interface Result {
  title: string;
  /** How many times faster than the rival by the clock, and how many times less CPU. */
  speed: Range;
  cpu: Range;
  /** The same where page faults are free: the rival pays no more system time than we do. */
  leastCpu: Range;
  /** The CPU time for each request that a server takes beyond the rival's. */
  extraMicroseconds: Range | undefined;
  gigabytesPerSecond: Range;
  /** Medians, as are the delays. */
  peakMebibytes: [subject: number, rival: number];
  delayMilliseconds: number[];
  misses: string[];
}

export function figure(value: number): string {
  return value.toFixed(value >= 100 ? 0 : value >= 10 ? 1 : 2);
}

export function median(values: number[]): number {
  return [...values].sort((a, b) => a - b)[values.length >> 1];
}

export function spreadOf(values: number[]): string {
  return `${figure(Math.min(...values))}–${figure(Math.max(...values))}`;
}

const rangeOf = (values: number[]): Range => [
  median(values),
  Math.min(...values),
  Math.max(...values),
];

type Ratio = (subject: Measurement, rival: Measurement) => number;

const withFreeFaults: Ratio = (subject, rival) =>
  (rival.cpu - Math.max((rival.systemCpu ?? 0) - (subject.systemCpu ?? 0), 0)) / subject.cpu;

/** `ours` has a measurement from each set of processes, and so has each of `rivals`. */
export function judge(
  title: string,
  ours: Measurement[],
  rivals: Measurement[][],
  targets: Targets,
): Result {
  const over = (rival: Measurement[], ratio: Ratio): Range =>
    rangeOf(ours.map((subject, set) => ratio(subject, rival[set])));
  // The best rival is chosen once for all sets. Choosing in each set would credit it with the noise.
  const bestBy = (ratio: Ratio): Measurement[] =>
    rivals.reduce((best, next) => (over(next, ratio)[0] < over(best, ratio)[0] ? next : best));
  const overBest = (ratio: Ratio): Range => over(bestBy(ratio), ratio);

  const byCpu: Ratio = (subject, rival) => rival.cpu / subject.cpu;
  const [speed, cpu] = [overBest((subject, rival) => subject.speed / rival.speed), overBest(byCpu)];
  const cheapest = bestBy(byCpu);
  const medians = (key: 'peakBytes' | 'delayMilliseconds'): number[] =>
    [ours, cheapest].map((side) => median(side.map((each) => each[key] ?? NaN)));
  const [ourPeak, theirPeak] = medians('peakBytes');
  const misses = [];
  if (speed[0] < (targets.speed ?? 0)) misses.push(`speed ${targets.speed}×`);
  if (cpu[0] < (targets.cpu ?? 0)) misses.push(`CPU ${figure(targets.cpu ?? 0)}×`);
  if (ourPeak > (targets.mostBytes?.(theirPeak) ?? Infinity)) misses.push('memory');
  const isServer = ours[0].microseconds !== undefined;
  const extra = over(
    cheapest,
    (subject, rival) => Number(subject.microseconds) - Number(rival.microseconds),
  );
  if (extra[0] > (targets.mostMicroseconds ?? Infinity))
    misses.push(`${targets.mostMicroseconds} µs`);
  return {
    title,
    speed,
    cpu,
    leastCpu: overBest(withFreeFaults),
    extraMicroseconds: isServer ? extra : undefined,
    gigabytesPerSecond: rangeOf(ours.map((subject) => subject.speed)),
    peakMebibytes: [Math.round(ourPeak / MIB), Math.round(theirPeak / MIB)],
    delayMilliseconds: isServer ? medians('delayMilliseconds') : [],
    misses,
  };
}

function row(cells: string[]): string {
  const widths = [72, 18, 18, 18, 6, 11, 12, 14];
  return cells
    .map((cell, index) => cell.padEnd(widths[index] ?? 0))
    .join(' ')
    .trimEnd();
}

export const HEADING = row([
  '(over the best rival: the median, and the range)',
  'speed',
  'CPU',
  'CPU, at least',
  'GB/s',
  'peak MiB',
  'p99 delay ms',
  'extra µs',
]);

export function describe(result: Result): string {
  const ratio = ([middle, ...ends]: Range): string => `${figure(middle)}× (${spreadOf(ends)})`;
  const [extra, least, most] = result.extraMicroseconds?.map(Math.round) ?? [];
  return row([
    result.title,
    ratio(result.speed),
    ratio(result.cpu),
    ratio(result.leastCpu),
    figure(result.gigabytesPerSecond[0]),
    result.peakMebibytes.join(' / '),
    result.delayMilliseconds.map((delay) => delay.toFixed(1)).join(' / '),
    extra === undefined ? '' : `${extra} (${least} to ${most})`,
    result.misses.length > 0 ? `MISSES ${result.misses.join(', ')}` : '',
  ]);
}
