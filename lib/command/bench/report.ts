// The result of `sextet --bench`, and its layout as text. bench.ts builds a `Report`, and prints it
// with `tabulate`, or as it is under `--json`. A report has tables for the codecs (the
// implementations of Base64, timed from buffer to buffer) and for "whole calls" (`encode` and
// `decode` with strings, timed beside Node's own calls).
import type { CodecName } from '../../codecs/kernel.js';
import type { Settings } from '../../format/options.js';
import type { CallResult, CallTable } from './calls.js';
import type { CodecTable } from './codecs.js';
import { unrankedGroups, type Figure } from './figures.js';
import { sizeName } from './sizes.js';

/**
 * Everything that the benchmark measured, and the machine that it ran on. The inherited `bytes` and
 * `results` repeat the first of `sizes`.
 */
export interface Report extends CodecTable {
  cpu: string;
  arch: string;
  platform: string;
  cores: number;
  node: string;
  /** The version of sextet. */
  version: string;
  /** The codec that a program would use on this machine, with these options. */
  codec: CodecName;
  /** The most threads that sextet would use for one call. */
  threads: number;
  unit: 'GB/s';
  format: Pick<Settings, 'alphabet' | 'padding' | 'lineLength' | 'lineEnding' | 'decoding'>;
  /** With the default sizes, the second of `sizes`, whose data does not fit in the CPU's cache. */
  outOfCache: CodecTable | undefined;
  /** The codecs' results, with one table for each size of data. */
  sizes: CodecTable[];
  /** The results of whole calls, with one table for each size, direction and heap. */
  calls: CallTable[];
  /** A sentence for each thing that could not be measured. */
  skipped: string[];
}

/** The length of a full bar, in terminal columns. */
const BAR_WIDTH = 16;
/** The character at index n fills n eighths of a column, to draw the end of a bar. */
const EIGHTHS = ' ▏▎▍▌▋▊▉';
const NAME_WIDTH = 18;
const COLUMN_WIDTH = 30;

/** A row of a table, with a figure (a median and its spread) for each column. */
type Row = [name: string, figures: Figure[]];

/** Draws a bar for a share from 0 to 1. Even the smallest share gets an eighth of a column. */
function bar(share: number): string {
  const eighths = Math.max(Math.round(share * BAR_WIDTH * 8), 1);
  return '█'.repeat(eighths >> 3) + EIGHTHS[eighths & 7].trim();
}

/**
 * Formats a figure as its median, then "±" and half its spread as a percentage of the median, then
 * a bar that would be full if the median were `most`.
 */
function formatFigure({ median, spread: [low, high] }: Figure, most: number): string {
  const error = `±${Math.round((50 * (high - low)) / median)}%`;
  return `${median.toFixed(median < 0.01 ? 4 : median < 1 ? 2 : 1).padStart(6)} ${error.padEnd(5)} ${bar(median / most)}`;
}

/** Returns the lines of a table, with all bars on one scale. `corner` heads the column of names. */
function tableOf(corner: string, columns: string[], rows: Row[]): string[] {
  const line = (name: string, cells: string[]): string =>
    (name.padEnd(NAME_WIDTH) + cells.map((cell) => cell.padEnd(COLUMN_WIDTH)).join('')).trimEnd();
  const most = Math.max(...rows.flatMap(([, figures]) => figures.map(({ median }) => median)));
  return [
    line(
      corner,
      columns.map((column) => column.padStart(6)),
    ),
    ...rows.map(([name, figures]) =>
      line(
        name,
        figures.map((figure) => formatFigure(figure, most)),
      ),
    ),
  ];
}

/**
 * Returns a warning for each group of rows that cannot be ranked in a column, because their spreads
 * overlap.
 */
function noiseWarningsFor(columns: string[], rows: Row[]): string[] {
  return columns.flatMap((column, at) => {
    const groups = unrankedGroups(rows.map(([name, figures]) => [name, figures[at]]));
    return groups.map(
      (names) =>
        `Too noisy to rank ${column}: ${names.slice(0, -1).join(', ')} and ${names.at(-1)}.`,
    );
  });
}

/**
 * Returns the lines for the codecs at one size. `place` is added to the heading to say whether the
 * data fits in the cache, and the codec named `inUse` is marked.
 */
function codecTableOf({ bytes, results }: CodecTable, place: string, inUse: string): string[] {
  const rows = results.map(({ name, encode, decode, spread }): Row => [
    name,
    [
      { median: encode, spread: spread.encode },
      { median: decode, spread: spread.decode },
    ],
  ]);
  const marked = rows.map(([name, figures]): Row => [
    name === inUse ? `${name} (in use)` : name,
    figures,
  ]);
  return [
    `At ${sizeName(bytes)}${place}:`,
    ...tableOf('codec', ['encode', 'decode'], marked),
    ...noiseWarningsFor(['encoding', 'decoding'], rows),
    '',
  ];
}

/**
 * Returns a line that compares sextet with whichever of Node's own calls takes the least CPU time,
 * or no line if either is missing.
 */
function verdictOn(results: CallResult[]): string[] {
  const ours = results.find(({ name }) => name === 'sextet');
  const [best] = results
    .filter(({ builtIn }) => builtIn)
    .sort((a, b) => b.perCpuSecond - a.perCpuSecond);
  if (ours === undefined || best === undefined) return [];
  const times = (key: 'speed' | 'perCpuSecond'): string => `${(ours[key] / best[key]).toFixed(1)}×`;
  return [
    `sextet over ${best.name}: ${times('speed')} by the clock, ${times('perCpuSecond')} by CPU.`,
  ];
}

/** Returns the lines for one table of whole calls, or none if nothing could be measured. */
function callTableOf({ direction, bytes, heap, results }: CallTable): string[] {
  if (results.length === 0) return [];
  const columns = ['by the clock', 'by CPU'];
  const rows = results.map(({ name, speed, perCpuSecond, spread }): Row => [
    name,
    [
      { median: speed, spread: spread.speed },
      { median: perCpuSecond, spread: spread.perCpuSecond },
    ],
  ]);
  return [
    `To ${direction} up to ${sizeName(bytes)}, in a ${heap} heap:`,
    ...tableOf('call', columns, rows),
    ...verdictOn(results),
    ...noiseWarningsFor(columns, rows),
    '',
  ];
}

function formatName({
  alphabet,
  padding,
  lineLength,
  lineEnding,
  decoding,
}: Report['format']): string {
  const lines = `${lineLength} columns with ${lineEnding === '\n' ? 'LF' : 'CRLF'}`;
  const parts = [padding ? 'padded' : 'unpadded', lineLength > 0 ? lines : 'one line'];
  return `${alphabet} alphabet, ${parts.join(', ')}, ${decoding} decoding`;
}

/** Lays out the report as tables for a terminal of 80 columns. */
export function tabulate(report: Report): string {
  const { cpu, arch, cores, node, version, codec, threads, outOfCache } = report;
  const places = outOfCache ? [', in the cache', ', out of the cache'] : [];
  return [
    `sextet ${version} on ${cpu} (${arch}, ${cores} ${cores === 1 ? 'core' : 'cores'}), Node ${node}`,
    formatName(report.format),
    'Each figure is a median in GB/s of binary data, with its spread.',
    '',
    'CODECS, from one buffer to another',
    '',
    ...report.sizes.flatMap((table, at) => codecTableOf(table, places[at] ?? '', codec)),
    `WHOLE CALLS, to and from strings, on ${codec} with ${threads === 1 ? '1 thread' : `up to ${threads} threads`}`,
    'They include allocation and garbage collection. CPU time counts all threads.',
    'A large heap holds a million records. Buffer does not validate, and none of',
    "Node's own calls wraps lines or writes other alphabets.",
    '',
    ...report.calls.flatMap(callTableOf),
    ...report.skipped.map((sentence) => `${sentence}\n`),
  ].join('\n');
}
