// The summary of `sextet --compare`, which says in words which host is best at each kind of call.
import type { Figure } from '../figures.js';
import { LEVEL_RATIOS, mayBeTie, ratioOf } from './numbers.js';
import { figureIn, gainText, oursIn, tablesOf, WORKS, type Host, type Work } from './works.js';

/** Returns the geometric mean of the medians, and those of the ends of the ranges. */
function geometricMean(figures: Figure[]): Figure {
  const meanOf = (pick: (figure: Figure) => number): number =>
    Math.exp(figures.reduce((sum, figure) => sum + Math.log(pick(figure)), 0) / figures.length);
  return {
    median: meanOf(({ median }) => median),
    spread: [meanOf(({ spread }) => spread[0]), meanOf(({ spread }) => spread[1])],
  };
}

/** Returns sextet's figures for one kind of call on a host, by size and heap. */
function figuresByCell({ report }: Host, work: Work): Map<string, Figure> {
  return new Map(
    tablesOf(report, work).flatMap((table) => {
      const ours = oursIn(table);
      return ours ? [[`${table.bytes} ${table.heap}`, figureIn(ours, work.measure)] as const] : [];
    }),
  );
}

function leaderIn(hosts: Host[], work: Work): string {
  const measured = hosts
    .map((host) => ({ name: host.name, cells: figuresByCell(host, work) }))
    .filter(({ cells }) => cells.size > 0);
  if (measured.length < 2) return 'fewer than two hosts have it';
  const shared = [...measured[0].cells.keys()].filter((key) =>
    measured.every(({ cells }) => cells.has(key)),
  );
  if (shared.length === 0) return 'the hosts have no size in common';
  const [best, ...others] = measured
    .map(({ name, cells }) => ({
      name,
      mean: geometricMean(shared.map((key) => cells.get(key) as Figure)),
    }))
    .sort((a, b) => b.mean.median - a.mean.median);
  const tied = others.filter(({ mean }) => mayBeTie(ratioOf(best.mean, mean)));
  const among = measured.length < hosts.length ? ', of the hosts that have it' : '';
  // The lead is given over the runner-up, or over the last of the hosts that tie with the best.
  const rival = tied.at(-1) ?? others[0];
  const ratio = ratioOf(best.mean, rival.mean).median;
  const gain = `${gainText([ratio], work.measure)} ${work.measure === 'speed' ? 'as' : 'than'} ${rival.name}`;
  if (tied.length === 0) return `${best.name} is best${among}: ${gain}`;
  const names = [best, ...tied].map(({ name }) => name);
  const lead = tied.length < others.length ? ` lead${among}, and` : '';
  const tie = `${names.slice(0, -1).join(', ')} and ${names.at(-1)}${lead}`;
  return ratio > LEVEL_RATIOS[1]
    ? `${tie} are too noisy to rank, but the medians favour ${best.name}: ${gain}`
    : `${tie} are too close to rank`;
}

/** Returns a sentence for each kind of call. */
export function leadersOf(hosts: Host[]): string[] {
  return WORKS.map((work) => `${work.name}: ${leaderIn(hosts, work)}`);
}
