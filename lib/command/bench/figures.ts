// Sums up repeated measurements, and judges whether two of them can be ranked.

/** The least and the most of a measurement, without its outliers. */
export type Spread = [low: number, high: number];

/** The median of some samples, and their spread. */
export interface Figure {
  readonly median: number;
  readonly spread: Spread;
}

const rounded = (value: number): number =>
  Number(value < 1 ? value.toPrecision(2) : value.toFixed(2));

/** The spread is that of the middle half of the samples, or of them all if there are under four. */
export function figureOf(samples: readonly number[]): Figure {
  const sorted = samples.map(rounded).sort((a, b) => a - b);
  const outliers = sorted.length >> 2;
  return {
    median: sorted[sorted.length >> 1],
    spread: [sorted[outliers], sorted[sorted.length - 1 - outliers]],
  };
}

/** The names in each stretch of the ranking where every spread overlaps the next, the fastest first. */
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
