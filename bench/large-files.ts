// Large files through the library and through the command, from the page cache. The ways take turns.
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { appendFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { COMMAND, run } from '../scripts/project.js';
import type { Cost, Way } from './file-way.js';
import { figure, median, spreadOf } from './results.js';
import { SMALL_FILES } from './workload.js';

const MEGABYTES = 600;
const RUNS = 7;

type Contender = Way | 'dd of the text' | 'dd of the data';

/** Each row gives how many times less of `unit` the way takes than the best of its rivals. */
const RATIOS: [Way, rivals: Contender[], floor: number, unit?: keyof Cost][] = [
  ['encodeFile', ['encoding streams, 64 KiB', 'encoding streams, 1 MiB'], 4],
  ['decodeFile', ['decoding streams, 64 KiB', 'decoding streams, 1 MiB'], 4],
  ['encodeFile, lines', ['encodeFile'], 0.7],
  ['decodeFile, lines', ['decodeFile'], 0.7],
  ['encodeFile to a file', ['dd of the text'], 0.5],
  ['decodeFile to a file', ['dd of the data'], 0.5],
  ['FileHandle to a socket', ['Blob to a socket'], 2.5, 'cpuSeconds'],
  ['readJson, FileHandles', ['readJson, streams'], 2.5],
  ['small files', ['small files, by Node'], 0.8],
  // Time is linear if ten times the data takes no more than ten times as long.
  ['encodeFile', ['encodeFile, a tenth'], 0.1],
];

const CEILINGS: [Way, unit: keyof Cost, most: number][] = [
  ['encodeFile, a tenth', 'peakMebibytes', 100],
  ['encodeFile', 'peakMebibytes', 100],
  ['decodeFile', 'peakMebibytes', 100],
  ['100 calls', 'peakMebibytes', 300],
  ['100 stalled clients', 'peakMebibytes', 300],
  ['event loop', 'holdMilliseconds', 5],
];

function secondsOf(work: () => unknown): number {
  const start = performance.now();
  work();
  return (performance.now() - start) / 1000;
}

/** Gives `race` a folder with random bytes, and with their text in one line, in lines of 76 and in JSON. */
function* onLargeFiles(race: (folder: string) => Iterable<string>): Generator<string> {
  const folder = mkdtempSync(join(tmpdir(), 'sextet-bench-'));
  const at = (name: string): string => join(folder, name);
  try {
    appendFileSync(at('json'), '{"content":"');
    for (let tenths = 0; tenths < 10; tenths++) {
      const bytes = randomBytes(MEGABYTES * 1e5);
      const text = bytes.toString('base64');
      if (tenths === 0) writeFileSync(at('tenth'), bytes);
      appendFileSync(at('data'), bytes);
      for (const name of ['text', 'json']) appendFileSync(at(name), text);
    }
    appendFileSync(at('json'), '"}');
    run(process.execPath, [COMMAND, '-o', at('lines'), at('data')]);
    mkdirSync(at('small'));
    for (let index = 0; index < SMALL_FILES; index++)
      writeFileSync(at(`small/${index}`), randomBytes(10_000));
    run('sync', ['--file-system', folder]);
    yield* race(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Reports the command's speed over GNU base64, for whole runs, start-up included, to /dev/null. */
export function raceCommands(node: string): Generator<string> {
  const quietly = (command: string, args: string[]): number =>
    secondsOf(() => run(command, args, { stdio: ['ignore', 'ignore', 'pipe'] }));
  return onLargeFiles(function* (folder) {
    for (const [name, args, target] of [
      ['encode, lines of 76,', [join(folder, 'data')], 3],
      ['encode, one line,', ['-w0', join(folder, 'data')], undefined],
      ['decode, lines of 76,', ['-d', join(folder, 'lines')], 5],
      ['decode, one line,', ['-d', join(folder, 'text')], 5],
    ] as const) {
      const pairs = Array.from({ length: RUNS }, () => [
        quietly(node, [COMMAND, ...args]),
        quietly('base64', [...args]),
      ]);
      const ratios = pairs.map(([ours, gnu]) => gnu / ours);
      const seconds = [0, 1].map((side) => median(pairs.map((pair) => pair[side])).toFixed(3));
      yield (
        `${name} ${MEGABYTES} MB: ${figure(median(ratios))}× (${spreadOf(ratios)}), ` +
        `${seconds.join(' / ')} s${median(ratios) < (target ?? 0) ? `  MISSES target ${target}×` : ''}`
      );
    }
  });
}

function costOfOneRun(node: string, folder: string, way: Contender): Partial<Cost> {
  const program = fileURLToPath(new URL('file-way.js', import.meta.url));
  if (!way.startsWith('dd')) {
    // The program ends by killing itself, so only its output shows that it succeeded.
    const { stdout, stderr } = spawnSync(node, [program, folder, way], { encoding: 'utf8' });
    if (!stdout) throw new Error(`${way} was not measured:\n${stderr}`);
    return JSON.parse(stdout) as Cost;
  }
  const args = [`if=${way.split(' ').at(-1)}`, 'of=copy', 'bs=1M'];
  const seconds = secondsOf(() => run('dd', args, { cwd: folder }));
  rmSync(join(folder, 'copy'));
  return { seconds };
}

/** A virtual machine takes long over the first use of a page of its cache, so a way that fills some runs twice. */
function costOf(node: string, folder: string, way: Contender): Partial<Cost> {
  if (/^dd|to a file/.test(way)) costOfOneRun(node, folder, way);
  return costOfOneRun(node, folder, way);
}

/** Reports the library's calls on files, beside Node's own ways and dd. */
export function raceFiles(node: string): Generator<string> {
  return onLargeFiles(function* (folder) {
    const ways = [
      ...RATIOS.flatMap(([way, rivals]) => [way, ...rivals]),
      ...CEILINGS.map(([way]) => way),
    ];
    const costs = new Map(ways.map((way) => [way, [] as Partial<Cost>[]]));
    for (let round = 0; round < RUNS; round++)
      for (const [way, list] of costs) list.push(costOf(node, folder, way));
    const valuesOf = (way: Contender, unit: keyof Cost): number[] =>
      (costs.get(way) ?? []).map((cost) => cost[unit] ?? NaN);

    for (const [way, rivals, floor, unit = 'seconds'] of RATIOS) {
      const typical = (each: Contender): number => median(valuesOf(each, unit));
      const best = rivals.reduce((a, b) => (typical(b) < typical(a) ? b : a));
      const ratios = valuesOf(way, unit).map((ours, round) => valuesOf(best, unit)[round] / ours);
      yield (
        `${way}, over ${best}: ${figure(median(ratios))}× (${spreadOf(ratios)}), ` +
        `${typical(way).toFixed(3)} / ${typical(best).toFixed(3)} ${unit}` +
        (median(ratios) < floor ? `  MISSES target ${floor}×` : '')
      );
    }
    for (const [way, unit, most] of CEILINGS) {
      const values = valuesOf(way, unit);
      const miss = median(values) > most ? `  MISSES target ${most}` : '';
      yield `${way}: ${figure(median(values))} ${unit} (${spreadOf(values)})${miss}`;
    }
  });
}
