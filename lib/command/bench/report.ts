// What sextet --bench found, and its layout as text. `--json` prints the Report as it is.
import type { CodecName } from '../../codecs/kernel.js';
import type { Settings } from '../../format/options.js';
import type { CallResult, CallTable } from './calls.js';
import type { CodecTable } from './codecs.js';
import { unrankedGroups, type Figure } from './figures.js';
import { sizeName } from './sizes.js';

/** Its own `bytes` and `results` are those of the first of `sizes`. */
export interface Report extends CodecTable {
  cpu: string;
  arch: string;
  platform: string;
  cores: number;
  node: string;
  /** Of sextet. */
  version: string;
  /** The codec that a program would run on. */
  codec: CodecName;
  /** The most threads that it would use for one call. */
  threads: number;
  unit: 'GB/s';
  format: Pick<Settings, 'alphabet' | 'padding' | 'lineLength' | 'lineEnding' | 'decoding'>;
  /** The second of `sizes`, if they are the default ones. */
  outOfCache: CodecTable | undefined;
  sizes: CodecTable[];
  calls: CallTable[];
  /** A sentence for each thing that could not be measured. */
  skipped: string[];
}

const BAR_WIDTH = 16;
const EIGHTHS = ' ▏▎▍▌▋▊▉';
const NAME_WIDTH = 18;
const COLUMN_WIDTH = 30;

type Row = [name: string, figures: Figure[]];

function bar(share: number): string {
  const eighths = Math.max(Math.round(share * BAR_WIDTH * 8), 1);
  return '█'.repeat(eighths >> 3) + EIGHTHS[eighths & 7].trim();
}

/** The median, half the spread as a percentage of it, and a bar that is full at `most`. */
function cellOf({ median, spread: [low, high] }: Figure, most: number): string {
  const error = `±${Math.round((50 * (high - low)) / median)}%`;
  return `${median.toFixed(median < 0.01 ? 4 : median < 1 ? 2 : 1).padStart(6)} ${error.padEnd(5)} ${bar(median / most)}`;
}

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
        figures.map((figure) => cellOf(figure, most)),
      ),
    ),
  ];
}

/** A line for each group of neighbouring rows whose spreads overlap in a column. */
function noiseIn(columns: string[], rows: Row[]): string[] {
  return columns.flatMap((column, at) => {
    const groups = unrankedGroups(rows.map(([name, figures]) => [name, figures[at]]));
    return groups.map(
      (names) =>
        `Too noisy to rank ${column}: ${names.slice(0, -1).join(', ')} and ${names.at(-1)}.`,
    );
  });
}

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
    ...noiseIn(['encoding', 'decoding'], rows),
    '',
  ];
}

/** Compares sextet with the built-in call that takes the least CPU. */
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
    ...noiseIn(columns, rows),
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

/** The report as tables for a terminal of 80 columns. */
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
