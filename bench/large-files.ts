// A large file through the command and through the library: whole runs, start-up included, from a
// cached file to /dev/null.
import { randomBytes } from 'node:crypto';
import { appendFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { COMMAND, run } from '../scripts/project.js';
import type { Way } from './convert-file.js';
import { figure, median, spreadOf } from './results.js';
import { MIB } from './workload.js';

const MEGABYTES = 600;
const RUNS = 7;

/** Node's default, and the size that the manual advises. */
const CHUNK_SIZES = [64 * 1024, MIB];

function secondsOf(work: () => unknown): number {
  const start = performance.now();
  work();
  return (performance.now() - start) / 1000;
}

/** Gives `race` the paths of a file of random bytes and of its Base64, in lines of `columns`. */
function* onLargeFiles(
  node: string,
  columns: number,
  race: (data: string, text: string) => Iterable<string>,
): Generator<string> {
  const folder = mkdtempSync(join(tmpdir(), 'sextet-bench-'));
  const [data, text] = [join(folder, 'data'), join(folder, 'text')];
  try {
    for (let size = 0; size < MEGABYTES; size += 50) appendFileSync(data, randomBytes(50e6));
    run(node, [COMMAND, `--wrap=${columns}`, '-o', text, data]);
    run('sync', [data, text]);
    yield* race(data, text);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Reports the command's speed over GNU base64. */
export function raceCommands(node: string): Generator<string> {
  const quietly = (command: string, args: string[]): number =>
    secondsOf(() => run(command, args, { stdio: ['ignore', 'ignore', 'pipe'] }));
  return onLargeFiles(node, 76, function* (data, text) {
    for (const [name, args, target] of [
      ['encode', [data], 3],
      ['decode', ['-d', text], 5],
    ] as const) {
      const pairs = Array.from({ length: RUNS }, () => [
        quietly(node, [COMMAND, ...args]),
        quietly('base64', [...args]),
      ]);
      const ratios = pairs.map(([ours, gnu]) => gnu / ours);
      const seconds = [0, 1].map((side) => median(pairs.map((pair) => pair[side])).toFixed(3));
      yield (
        `${name} ${MEGABYTES} MB: ${figure(median(ratios))}× (${spreadOf(ratios)}), ` +
        `${seconds.join(' / ')} s${median(ratios) < target ? `  MISSES target ${target}×` : ''}`
      );
    }
  });
}

/** Reports the time and peak memory of each way to stream a file, Node's own among them. The ways take turns. */
export function raceStreams(node: string): Generator<string> {
  const program = fileURLToPath(new URL('convert-file.js', import.meta.url));
  return onLargeFiles(node, 0, function* (data, text) {
    const ways: [Way, path: string, chunkSizes: number[]][] = [
      ['writeEncoded', data, CHUNK_SIZES],
      ['writeEncoded of a Blob', data, [0]],
      ['createEncodeStream', data, CHUNK_SIZES],
      ['Node alone, encoding', data, CHUNK_SIZES],
      ['createDecodeStream', text, CHUNK_SIZES],
      ['Node alone, decoding', text, CHUNK_SIZES],
    ];
    const rows = ways.flatMap(([way, path, chunkSizes]) =>
      chunkSizes.map((size) => ({
        title: size > 0 ? `${way}, chunks of ${size / 1024} KiB` : way,
        args: [program, way, `${size}`, path],
        seconds: [] as number[],
        peaks: [] as number[],
      })),
    );
    for (let round = 0; round < RUNS; round++) {
      for (const { args, seconds, peaks } of rows) {
        seconds.push(secondsOf(() => peaks.push(Number(run(node, args)) / MIB)));
      }
    }
    for (const { title, seconds, peaks } of rows) {
      const peak = Math.round(median(peaks));
      yield `${title}: ${figure(median(seconds))} s (${spreadOf(seconds)}), ${peak} MiB`;
    }
  });
}
