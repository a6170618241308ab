// The statistics of `sextet --bench`. This file sums up repeated measurements as a median and a
// spread, and finds the results that are too close to be ranked.

/** The lowest and the highest sample of a measurement, once its outliers are dropped. */
export type Spread = [low: number, high: number];

/** The median of some samples, and their spread. */
export interface Figure {
  readonly median: number;
  readonly spread: Spread;
}

/** Rounds to two decimal places, or to two significant digits for a value below 1. */
const rounded = (value: number): number =>
  Number(value < 1 ? value.toPrecision(2) : value.toFixed(2));

/**
 * Returns the median and the spread of `samples`, rounded. The spread covers the middle half of the
 * samples, or all of them if there are fewer than four.
 */
export function figureOf(samples: readonly number[]): Figure {
  const sorted = samples.map(rounded).sort((a, b) => a - b);
  const outliers = sorted.length >> 2;
  return {
    median: sorted[sorted.length >> 1],
    spread: [sorted[outliers], sorted[sorted.length - 1 - outliers]],
  };
}

/**
 * Finds the rows whose order may be due to noise. The rows are sorted by median, fastest first, and
 * neighbours whose spreads overlap are put in one group. Returns the names in each group of two or
 * more.
 */
export function unrankedGroups(rows: readonly (readonly [string, Figure])[]): string[][] {
  const groups: string[][] = [];
  let lowAbove = Infinity;
  for (const [name, { spread }] of [...rows].sort(([, a], [, b]) => b.median - a.median)) {
    if (lowAbove > spread[1]) groups.push([]);
    groups.at(-1)?.push(name);
    lowAbove = spread[0];
  }
  return groups.filter((group) => group.length > 1);
}
