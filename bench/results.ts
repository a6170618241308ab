// From several runs of fresh processes to one line of the report.
import type { NodeMajor } from '../scripts/runtimes.js';
import { MIB } from './workload.js';

/** The versions that the manual's figures for servers are for. Those of single calls are for the first. */
export const PUBLISHED_NODES = [24, 26] as const;

/** Level, within 5% noise. */
export const LEVEL = 0.95;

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
  peakBytes: number;
}

export type Pair = [subject: Measurement, rival: Measurement];

export interface Targets {
  /** Ratios over the rival. */
  speed?: number | undefined;
  cpu?: number | undefined;
  /** The most RSS, given the rival's. */
  mostBytes?: ((rivalBytes: number) => number) | undefined;
}

export interface Comparison<Spec> {
  title: string;
  node: NodeMajor;
  subject: Spec;
  /** The fastest one counts. */
  rivals: Spec[];
  targets: Targets;
  /** Those with the same group share their processes. */
  group?: string;
  /** Whether the manual gives its figure, which then takes more runs. */
  isPublished?: boolean;
}

/** Each figure is the median of the runs. */
export interface Result {
  title: string;
  /** How many times faster than the rival, and how many times less CPU. */
  speed: number;
  cpu: number;
  /** The same where page faults are free: the rival pays no more system time than we do. */
  leastCpu: number;
  cpuSpread: string;
  gigabytesPerSecond: number;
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

function withFreeFaults([subject, rival]: Pair): number {
  const excess = Math.max((rival.systemCpu ?? 0) - (subject.systemCpu ?? 0), 0);
  return (rival.cpu - excess) / subject.cpu;
}

export function judge(title: string, runs: Pair[], targets: Targets = {}): Result {
  const cpuRatios = runs.map(([subject, rival]) => rival.cpu / subject.cpu);
  const speed = median(runs.map(([subject, rival]) => subject.speed / rival.speed));
  const cpu = median(cpuRatios);
  const [ours, theirs] = [0, 1].map((side) => median(runs.map((run) => run[side].peakBytes)));
  const misses = [];
  if (speed < (targets.speed ?? 0)) misses.push(`speed ${targets.speed}×`);
  if (cpu < (targets.cpu ?? 0)) misses.push(`CPU ${figure(targets.cpu ?? 0)}×`);
  if (ours > (targets.mostBytes?.(theirs) ?? Infinity)) misses.push('memory');
  return {
    title,
    speed,
    cpu,
    leastCpu: median(runs.map(withFreeFaults)),
    cpuSpread: spreadOf(cpuRatios),
    gigabytesPerSecond: median(runs.map(([subject]) => subject.speed)),
    peakMebibytes: [Math.round(ours / MIB), Math.round(theirs / MIB)],
    delayMilliseconds: [0, 1].flatMap((side) =>
      runs[0][side].delayMilliseconds === undefined
        ? []
        : median(runs.map((run) => run[side].delayMilliseconds as number)),
    ),
    misses,
  };
}

function row(cells: string[]): string {
  const widths = [72, 7, 7, 8, 12, 6, 11, 12];
  return cells
    .map((cell, index) => cell.padEnd(widths[index] ?? 0))
    .join(' ')
    .trimEnd();
}

export const HEADING = row([
  '(over the rival)',
  'speed',
  'CPU',
  'at least',
  'CPU spread',
  'GB/s',
  'peak MiB',
  'p99 delay ms',
]);

export function describe(result: Result): string {
  return row([
    result.title,
    `${figure(result.speed)}×`,
    `${figure(result.cpu)}×`,
    `${figure(result.leastCpu)}×`,
    result.cpuSpread,
    figure(result.gigabytesPerSecond),
    result.peakMebibytes.join(' / '),
    result.delayMilliseconds.map((delay) => delay.toFixed(1)).join(' / '),
    result.misses.length > 0 ? `MISSES ${result.misses.join(', ')}` : '',
  ]);
}
