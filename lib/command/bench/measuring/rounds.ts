// Runs the implementations of `sextet --bench` by turns, and sums up their samples as tables.
import { availableParallelism } from 'node:os';
import type { Settings } from '../../../format/options.js';
import { textOfError } from '../../failure.js';
import { figureOf } from '../figures.js';
import type { CallDirection, Cell, HeapSize, JobKind, Maker, Sample } from '../jobs/job.js';
import type { CallResult, CallTable } from '../report.js';
import { startJob, type TakeTurn } from './child.js';

/**
 * How many processes repeat each measurement. Two processes that run the same code can differ by
 * far more than two samples from one process.
 */
const ROUNDS = 3;

/** A second child is started beside the first only with this much memory to spare, in bytes. */
const MEMORY_FOR_TWO_CHILDREN = 2 ** 30;

/**
 * Returns how many children to start together. Filling a large heap takes as long as measuring in it, so
 * two fill theirs at once where they can. They still measure one after the other.
 */
const childrenAtOnce = (): number =>
  availableParallelism() > 1 && process.availableMemory?.() >= MEMORY_FOR_TWO_CHILDREN ? 2 : 1;

/** An implementation in a comparison, with the cells that one of its processes measures. */
export interface Entrant {
  readonly maker: Maker;
  /** The name of its row in the report, for each direction. */
  readonly names: Record<CallDirection, string>;
  readonly cells: Cell[];
  /** Extra environment variables for its processes. */
  readonly env?: NodeJS.ProcessEnv;
}

/** Returns an entrant whose rows have one name in both directions. */
export function entrantOf(maker: Maker, name: string, cells: Cell[]): Entrant {
  return { maker, names: { encode: name, decode: name }, cells };
}

/** One kind of whole call: what is measured, and by whom. */
export interface Contest {
  readonly kind: JobKind;
  readonly cells: Cell[];
  readonly heaps: readonly HeapSize[];
  readonly entrants: Entrant[];
  readonly folder?: string;
  /** Returns the words for where an entrant was not measured, as in "in a large heap". */
  readonly placeOf: (heap: HeapSize) => string;
}

/** What a contest needs from the benchmark as a whole. */
export interface Run {
  readonly settings: Settings;
  /** Takes a sentence for each thing that could not be measured. */
  readonly skipped: Set<string>;
  /** Is given the share of the contest that is done, from 0 to 1. */
  readonly onProgress: (share: number) => void;
}

/** Sums up one entrant's samples for one cell, of which each round gave one. */
function callResultOf({ maker, names }: Entrant, cell: Cell, samples: Sample[]): CallResult {
  const [speed, cpu] = [0, 1].map((at) => figureOf(samples.map((sample) => sample[at])));
  return {
    name: names[cell.direction],
    builtIn: maker !== 'sextet',
    speed: speed.median,
    perCpuSecond: cpu.median,
    spread: { speed: speed.spread, perCpuSecond: cpu.spread },
  };
}

/** Measures every entrant in every heap, and returns a table for each cell and heap. */
export async function runContest(
  { kind, cells, heaps, entrants, folder, placeOf }: Contest,
  { settings, skipped, onProgress }: Run,
): Promise<CallTable[]> {
  const turns = heaps.flatMap((heap) =>
    entrants
      .filter((entrant) => entrant.cells.length > 0)
      .map((entrant) => ({ heap, entrant, rounds: [] as Sample[][] })),
  );
  const start = ({ heap, entrant }: (typeof turns)[number]): Promise<TakeTurn> =>
    startJob(
      { kind, maker: entrant.maker, heap, settings, cells: entrant.cells, folder },
      entrant.env,
    );
  for (let round = 0; round < ROUNDS; round++) {
    // An entrant that failed in an earlier round is not tried again.
    const waiting = turns.filter(({ rounds }) => rounds.length === round);
    while (waiting.length > 0) {
      onProgress((round + 1 - waiting.length / turns.length) / ROUNDS);
      const group = waiting.splice(0, childrenAtOnce());
      const starts = group.map(start);
      await Promise.allSettled(starts);
      for (const [at, { heap, entrant, rounds }] of group.entries()) {
        try {
          const takeTurn = await starts[at];
          rounds.push(await takeTurn());
        } catch (error) {
          const name = entrant.names.encode;
          skipped.add(`${name} was not measured ${placeOf(heap)}: ${textOfError(error)}`);
        }
      }
    }
  }
  const finished = turns.filter(({ rounds }) => rounds.length === ROUNDS);
  return cells.flatMap((cell) =>
    heaps.map((heap): CallTable => {
      const results = finished
        .filter((turn) => turn.heap === heap && turn.entrant.cells.includes(cell))
        .map(({ entrant, rounds }) => {
          const samples = rounds.map((round) => round[entrant.cells.indexOf(cell)]);
          return callResultOf(entrant, cell, samples);
        });
      return { ...cell, heap, samples: ROUNDS, results };
    }),
  );
}
