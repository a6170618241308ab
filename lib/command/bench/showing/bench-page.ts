// What `sextet --bench` prints: the host, a summary, a table of codecs for each size, and one table of
// whole calls. With the default sizes it fits 60 lines of 80 columns.
import { unrankedGroups } from '../figures.js';
import type { CallTable, CodecTable, Results } from '../report.js';
import { sizeName } from '../sizes.js';
import { gainIn, gainsOf } from './gains.js';
import {
  asShown,
  isGain,
  isLoss,
  LEVEL_RATIOS,
  markedText,
  NOISE_MARK,
  ratioCell,
  speedText,
} from './numbers.js';
import type { Block, Section } from './page.js';
import { bestBuiltIn, counted, cpuIdentityText, figureIn, formatText } from './works.js';
import { oursIn, tablesOf, WORKS, type Work } from './works.js';

/** The length of a full bar, in terminal columns. */
const BAR_WIDTH = 12;
/** The character at index n fills n eighths of a column, to draw the end of a bar. */
const EIGHTHS = ' ▏▎▍▌▋▊▉';

const BENCH_LEGEND =
  `A ${NOISE_MARK} marks a figure that is too noisy or too close to rank: a codec whose range overlaps a neighbour's, ` +
  `or a ratio whose range overlaps ${LEVEL_RATIOS.join('-')}. A ratio above 1 is a gain. The JSON reply is writeJson of a ` +
  'Buffer on node:http, and Express gains less. encode and decode are timed alone, so a server gets ' +
  'a ratio nearer to 1. A large heap holds a million records. Buffer checks no text, and ' +
  "Node's ways wrap no lines and write no other alphabet.";

/** Draws a bar for a share from 0 to 1. Even the smallest share gets an eighth of a column. */
function bar(share: number): string {
  const eighths = Math.max(Math.round(share * BAR_WIDTH * 8), 1);
  return '█'.repeat(eighths >> 3) + EIGHTHS[eighths & 7].trim();
}

/**
 * Returns the table for one size, with all bars on one scale. `place` says whether the data fits in
 * the cache. Buffer's row is left out, because it must allocate, so only whole calls are fair to it.
 */
function codecTableOf(table: CodecTable, place: string, inUse: string): Block {
  const results = table.results.filter(({ allocates }) => !allocates);
  const most = Math.max(...results.flatMap(({ encode, decode }) => [encode, decode]));
  const columns = (['encode', 'decode'] as const).map((direction) => {
    const figures = results.map(
      (result) => [result.name, asShown(figureIn(result, direction), speedText)] as const,
    );
    const noisy = unrankedGroups(figures).flat();
    return figures.map(([name, { median, spread }]) => [
      markedText(speedText(median), noisy.includes(name)),
      spread.map(speedText).join('-'),
      bar(median / most),
    ]);
  });
  const rows = results.map(({ name }, row) => [
    name === inUse ? `${name} (in use)` : name,
    ...columns.flatMap((column) => column[row]),
  ]);
  const header = [sizeName(table.bytes) + place, 'encode', 'range', '', 'decode', 'range', ''];
  return { table: [header, ...rows] };
}

/** Returns a row for sextet beside Node's own way. `withOneThread` adds that row, if it was measured. */
function callRowsOf(work: Work, table: CallTable, withOneThread: boolean): string[][] {
  const best = bestBuiltIn(table, 'perCpuSecond');
  const usual = oursIn(table);
  const ours = table.results.filter((result) =>
    withOneThread ? !result.builtIn : result === usual,
  );
  // Node's figure is still shown where sextet's process failed.
  const rows = ours.length === 0 && best ? [undefined] : ours;
  return rows.map((result) => [
    result === usual ? work.name : '(1 thread)',
    sizeName(table.bytes) + (work.kind === 'files' ? '' : ` ${table.heap}`),
    result ? speedText(result.perCpuSecond).padStart(4) : '-',
    best ? `${speedText(best.perCpuSecond).padStart(4)} ${best.name}` : '-',
    ...(['perCpuSecond', 'speed'] as const).map((measure) => {
      const ratio = gainIn(table, result, measure);
      return ratio ? ratioCell(ratio, !isGain(ratio) && !isLoss(ratio)) : '-';
    }),
  ]);
}

function hostLinesOf(report: Results): string[] {
  const { version, node, platform, arch, cores, codec, threads, cpu } = report;
  const identity = cpuIdentityText(report);
  return [
    `sextet ${version} on Node ${node}, ${platform} ${arch}, with ${codec} and ${threads > 1 ? 'up to ' : ''}${counted(threads, 'thread')}`,
    `${counted(cores, 'core')} of ${cpu}${identity === '' || identity === cpu ? '' : ` (${identity})`}`,
    `Format: ${formatText(report)}`,
  ];
}

/** Returns the page for one host's results. */
export function benchPage(report: Results): Section[] {
  const places = report.outOfCache ? [', in cache', ', uncached'] : [];
  const codecs = report.sizes.map((table, at) =>
    codecTableOf(table, places[at] ?? '', report.codec),
  );
  // At the default sizes, `encode` makes most strings on one thread anyway.
  const withOneThread = report.outOfCache === undefined;
  const calls = WORKS.flatMap((work) =>
    tablesOf(report, work).flatMap((table) => callRowsOf(work, table, withOneThread)),
  );
  const header = ['call', 'size, heap', 'sextet', "Node's best", 'times less CPU', 'times as fast'];
  return [
    { blocks: hostLinesOf(report) },
    { blocks: gainsOf(report) },
    {
      title: 'Codecs: median GB/s of data, from one buffer to another',
      blocks: codecs.slice(0, 1),
    },
    ...codecs.slice(1).map((table) => ({ blocks: [table] })),
    {
      title: 'Whole calls: median GB of data for each second of CPU, and ratios with ranges',
      blocks: [{ table: [header, ...calls] }, BENCH_LEGEND, ...report.skipped],
    },
  ];
}
