// How long a fresh process takes to load the package and make a first call.
import { ROOT, run } from '../scripts/project.js';
import { figure, median, spreadOf } from './results.js';

const MOST_TIMES_THE_ADDON = 3.75;
const RUNS = 21;

function millisecondsOf(node: string, source: string): number {
  const timed = `const start = process.hrtime.bigint(); ${source};
    const elapsed = process.hrtime.bigint() - start; console.log(Number(elapsed) / 1e6)`;
  return Number(run(node, ['-e', timed], { cwd: ROOT }));
}

export function* timeLoading(node: string): Generator<string> {
  const pairs = Array.from({ length: RUNS }, () => [
    millisecondsOf(
      node,
      `const sextet = require('sextet'); sextet.decode(sextet.encode('a'.repeat(99)))`,
    ),
    millisecondsOf(node, `require('node-gyp-build')('.')`),
  ]);
  const ratios = pairs.map(([ours, addon]) => ours / addon);
  const times = [0, 1].map((side) => figure(median(pairs.map((pair) => pair[side]))));
  const miss = median(ratios) > MOST_TIMES_THE_ADDON ? `  MISSES ${MOST_TIMES_THE_ADDON}×` : '';
  yield `${figure(median(ratios))}× the addon alone (${spreadOf(ratios)}), ${times.join(' / ')} ms${miss}`;
}
