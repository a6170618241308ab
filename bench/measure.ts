// Measures cells side by side. Each has its own process, and they take short turns, so that a noisy
// moment hits them all. Speeds are totals over all turns, so rare garbage collections count.
import { LARGEST_ON_ONE_CORE, startChild } from './child.js';
import type { Measurement } from './results.js';
import type { CellSpec, Turn } from './specs.js';
import { MIB } from './workload.js';

// Where a single round of the sizes outlasts a turn, fewer turns do.
const LONG_ROUNDS_FROM = 32 * MIB;
const LONG_TURN_MILLISECONDS = 1000;

function summarise(before: Turn, turns: Turn[]): Measurement {
  const sum = (key: keyof Turn): number => turns.reduce((total, turn) => total + turn[key], 0);
  const last = turns[turns.length - 1];
  return {
    speed: sum('bytes') / sum('milliseconds') / 1e6,
    cpu: ((last.cpuMillisecondsSoFar - before.cpuMillisecondsSoFar) * 1e6) / sum('bytes'),
    peakBytes: last.peakBytes,
  };
}

export async function measure(node: string, specs: CellSpec[]): Promise<Measurement[]> {
  const largest = specs[0].band[1];
  let [warmUps, counted] = [5, 14];
  const cells = specs.map((spec) => startChild<Turn>(node, 'cell.js', spec));
  const turns: Turn[][] = specs.map(() => []);
  try {
    for (let round = 0; round < warmUps + counted; round++) {
      for (const [index, cell] of cells.entries()) {
        turns[index].push(await cell.ask());
        cell.freeze();
        if (round === 0 && largest <= LARGEST_ON_ONE_CORE) cell.keepToOneCore();
      }
      const isSlow = turns[0][0].milliseconds > LONG_TURN_MILLISECONDS;
      if (isSlow || largest >= LONG_ROUNDS_FROM) [warmUps, counted] = [1, 3];
    }
  } finally {
    await Promise.all(cells.map((cell) => cell.close()));
  }
  return turns.map((all) => summarise(all[warmUps - 1], all.slice(warmUps)));
}
