// Runs comparisons. Each gets the same number of sets of processes, whatever its first sets showed:
// running only the misses again would bias the figures upward.
import { nodeOf } from '../scripts/runtimes.js';
import { judge, type Comparison, type Measurement, type Result } from './results.js';

/** Measures the specs side by side, in fresh processes. */
export type Measure<Spec> = (node: string, specs: Spec[]) => Promise<Measurement[]>;

async function judgeGroup<Spec>(
  group: Comparison<Spec>[],
  measure: Measure<Spec>,
  runs: number,
): Promise<Result[]> {
  const keyOf = (spec: Spec): string => JSON.stringify(spec, (_, value: unknown) => sorted(value));
  const all = group.flatMap(({ subject, rivals }) => [subject, ...rivals]);
  const specs = new Map(all.map((spec) => [keyOf(spec), spec]));
  const keys = [...specs.keys()];
  const sets: Measurement[][] = [];
  while (sets.length < runs) sets.push(await measure(nodeOf(group[0].node), [...specs.values()]));
  const of = (spec: Spec): Measurement[] => sets.map((set) => set[keys.indexOf(keyOf(spec))]);
  return group.map(({ title, subject, rivals, targets }) =>
    judge(title, of(subject), rivals.map(of), targets),
  );
}

/** So that equal specs have equal keys. */
function sorted(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => a.localeCompare(b)));
}

/** `runs` is the number of sets for every comparison. */
export async function* judgeAll<Spec>(
  comparisons: Comparison<Spec>[],
  measure: Measure<Spec>,
  runs: number,
): AsyncGenerator<Result> {
  const groups = new Map<string, Comparison<Spec>[]>();
  for (const comparison of comparisons) {
    const key = comparison.group ?? comparison.title;
    groups.set(key, [...(groups.get(key) ?? []), comparison]);
  }
  for (const group of groups.values()) yield* await judgeGroup(group, measure, runs);
}
