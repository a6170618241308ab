// The part of `sextet --bench` that measures "whole calls": sextet's `encode` and `decode` as a
// program uses them, beside Node's own Base64 calls. bench.ts calls `measureCalls`. Each
// implementation runs in child processes of its own (run-job.ts), so that none pays to collect
// another's garbage. A "cell" is one direction, encode or decode, at one size.
import { constants } from 'node:buffer';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { IS_NODE } from '../../base/runtime.js';
import { codecFor } from '../../codecs/registry.js';
import { THREADED_FROM_BYTES, threadsFor } from '../../codecs/threads.js';
import { HAS_NATIVE_TO_BASE64 } from '../../codecs/to-base64.js';
import type { Settings } from '../../format/options.js';
import { createScheme } from '../../scheme/scheme.js';
import { figureOf, type Spread } from './figures.js';
import type { Cell, Direction, HeapSize, Job, Maker, Sample } from './job.js';

const HEAPS = ['small', 'large'] as const;
const DIRECTIONS = ['encode', 'decode'] as const;

/**
 * How many processes repeat each measurement. Two processes that run the same code can differ by
 * far more than two samples from one process.
 */
const ROUNDS = 3;

/** The median speeds of one implementation, which make one row of a `CallTable`. */
export interface CallResult {
  name: string;
  /** Whether the row is for one of Node's own calls. */
  builtIn: boolean;
  /** Gigabytes of binary data for each second of wall-clock time. */
  speed: number;
  /** Gigabytes of binary data for each second of CPU time, summed over all threads. */
  perCpuSecond: number;
  spread: { speed: Spread; perCpuSecond: Spread };
}

/**
 * The results for one direction, size and heap. An implementation whose process failed has no row.
 */
export interface CallTable extends Cell {
  heap: HeapSize;
  results: CallResult[];
}

/** An implementation in the comparison, with the cells that it is measured on. */
interface Entrant {
  /** Whose functions are called. "engine" means V8's `toBase64` and `fromBase64`. */
  readonly maker: Maker;
  /** The name of its row in the report, for each direction. */
  readonly names: Partial<Record<Direction, string>>;
  readonly cells: Cell[];
  /** Extra environment variables for its processes. */
  readonly env?: NodeJS.ProcessEnv;
}

/** Returns the most threads that sextet would use for one call, in this environment. */
export function threadsInUse(settings: Settings): number {
  return codecFor(settings.codec) === 'js'
    ? 1
    : Math.max(threadsFor(process.env.SEXTET_THREADS), 1);
}

/**
 * Lists the implementations to compare on `cells`. Where sextet would use several threads, it is
 * also measured on one.
 */
function entrantsFor(cells: Cell[], settings: Settings): Entrant[] {
  // Only encoding is measured again on one thread, because decoding a string never uses threads.
  const threaded = cells.filter(
    ({ direction, bytes }) =>
      direction === 'encode' && bytes >= THREADED_FROM_BYTES && threadsInUse(settings) > 1,
  );
  const entrants: Entrant[] = [
    { maker: 'sextet', names: { encode: 'sextet', decode: 'sextet' }, cells },
    {
      maker: 'sextet',
      names: { encode: 'sextet (1 thread)' },
      cells: threaded,
      env: { SEXTET_THREADS: '1' },
    },
    { maker: 'Buffer', names: { encode: 'Buffer', decode: 'Buffer' }, cells },
    {
      maker: 'engine',
      names: { encode: 'toBase64', decode: 'fromBase64' },
      cells: HAS_NATIVE_TO_BASE64 ? cells : [],
    },
  ];
  return entrants.filter((entrant) => entrant.cells.length > 0);
}

/**
 * Runs `job` in a child process, and returns a sample for each of its cells. bench-job.cjs is the
 * build of run-job.ts. Throws if the process cannot start or does not finish, as in a container
 * with too little memory.
 */
function runInChildProcess(job: Job, env: NodeJS.ProcessEnv | undefined): Sample[] {
  const flags = IS_NODE ? [...process.execArgv, '--expose-gc'] : [];
  const args = [...flags, join(__dirname, 'bench-job.cjs'), JSON.stringify(job)];
  const { error, status, signal, stdout, stderr } = spawnSync(process.execPath, args, {
    env: { ...process.env, ...env },
    encoding: 'utf8',
  });
  if (error) throw error;
  if (status !== 0)
    throw new Error(/^.*error:.*/im.exec(stderr)?.[0] ?? `it ended with ${signal ?? status}`);
  // The result is the last line. A module that Node's flags preload may have printed before it.
  return JSON.parse(stdout.trimEnd().split('\n').at(-1) as string) as Sample[];
}

/** Sums up one entrant's samples for one cell, of which each round gave one. */
function resultOf({ maker, names }: Entrant, { direction }: Cell, samples: Sample[]): CallResult {
  const [speed, cpu] = [0, 1].map((at) => figureOf(samples.map((sample) => sample[at])));
  return {
    name: names[direction] as string,
    builtIn: maker !== 'sextet',
    speed: speed.median,
    perCpuSecond: cpu.median,
    spread: { speed: speed.spread, perCpuSecond: cpu.spread },
  };
}

/**
 * Measures every implementation at each of `sizes` (in bytes), in a small heap and in a large one.
 * `skipped` has a sentence for each thing that could not be measured. `onProgress` is given the
 * share of the work that is done, from 0 to 1.
 */
export function measureCalls(
  sizes: number[],
  settings: Settings,
  onProgress: (share: number) => void,
): { calls: CallTable[]; skipped: string[] } {
  const skipped: string[] = [];
  const cellsBySize = sizes.map((bytes): Cell[] => {
    if (createScheme(settings).encodedLength(bytes) <= constants.MAX_STRING_LENGTH)
      return DIRECTIONS.map((direction) => ({ direction, bytes }));
    skipped.push(
      `No string can hold the text of ${bytes} bytes, so no whole call was measured there.`,
    );
    return [];
  });
  // Each size has its own processes, because the memory left over from one size slows the next for
  // a while.
  const entrants = cellsBySize.flatMap((cells) => entrantsFor(cells, settings));
  const runs = HEAPS.flatMap((heap) =>
    entrants.map((entrant) => ({ heap, entrant, rounds: [] as Sample[][] })),
  );
  for (let round = 0; round < ROUNDS; round++) {
    for (const [at, { heap, entrant, rounds }] of runs.entries()) {
      onProgress((round + at / runs.length) / ROUNDS);
      // A run that failed in an earlier round is not tried again.
      if (rounds.length < round) continue;
      try {
        rounds.push(
          runInChildProcess(
            { maker: entrant.maker, heap, settings, cells: entrant.cells },
            entrant.env,
          ),
        );
      } catch (error) {
        const name = entrant.names.encode as string;
        skipped.push(`${name} was not measured in a ${heap} heap: ${(error as Error).message}`);
      }
    }
  }
  const finished = runs.filter(({ rounds }) => rounds.length === ROUNDS);
  const calls = cellsBySize.flat().flatMap((cell) =>
    HEAPS.map((heap): CallTable => {
      const results = finished
        .filter((each) => each.heap === heap && each.entrant.cells.includes(cell))
        .map(({ entrant, rounds }) =>
          resultOf(
            entrant,
            cell,
            rounds.map((samples) => samples[entrant.cells.indexOf(cell)]),
          ),
        );
      return { ...cell, heap, results };
    }),
  );
  return { calls, skipped: [...new Set(skipped)] };
}
