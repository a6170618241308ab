// Bodies built to be costly, at one and ten times a usual size, against `JSON.parse` and `Buffer.from`.
import { ROOT, run } from '../scripts/project.js';
import { figure, median } from './results.js';

const PROGRAM = ['--max-old-space-size=128', 'test/support/programs/shapes.js'];
const MOST_TIME = 10;
const MOST_MEMORY = 3;
// At ten times the size, linear work takes ten times as long, and quadratic work a hundred. This is
// over the growth of the usual way, since the engine's own cost for each field grows too.
const MOST_GROWTH = 3;

interface Reading {
  milliseconds: number;
  peak: number;
}

function read(node: string, args: string[]): Reading {
  try {
    return JSON.parse(run(node, [...PROGRAM, ...args], { cwd: ROOT })) as Reading;
  } catch {
    // It ran out of memory.
    return { milliseconds: Infinity, peak: Infinity };
  }
}

/** Each set has our readings and the usual way's, at the two sizes. The median counts. */
function lineOf(sets: Reading[][][]): string {
  const over = (key: keyof Reading): number[] =>
    [0, 1].map((size) => median(sets.map(([ours, usual]) => ours[size][key] / usual[size][key])));
  const [time, memory] = [over('milliseconds'), over('peak')];
  const growth = median(sets.map(([[once, tenfold]]) => tenfold.milliseconds / once.milliseconds));
  const misses = [
    ...(time.every((ratio) => ratio <= MOST_TIME) ? [] : ['time']),
    ...(memory.every((ratio) => ratio <= MOST_MEMORY) ? [] : ['memory']),
    ...(growth <= 10 || time[1] / time[0] <= MOST_GROWTH ? [] : ['linearity']),
  ];
  const figures = `time ${time.map(figure).join(' and ')}×, peak ${memory.map(figure).join(' and ')}×`;
  return misses.length > 0 ? `${figures}  MISSES ${misses.join(', ')}` : figures;
}

export function* readShapes(node: string, runs: number): Generator<string> {
  const shapes = JSON.parse(run(node, PROGRAM, { cwd: ROOT })) as [string, string[]][];
  for (const [shape, ways] of shapes) {
    for (const way of ways) {
      const at = (...usual: string[]): Reading[] =>
        ['1', '10'].map((times) => read(node, [shape, way, times, ...usual]));
      const sets = Array.from({ length: runs }, () => [at(), at('usual')]);
      yield `${shape}, ${way}: ${lineOf(sets)}`;
    }
  }
}
