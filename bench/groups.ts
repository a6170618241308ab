// Runs comparisons, each set of processes as often as its figures need.
import { nodeOf } from '../scripts/runtimes.js';
import { judge, type Comparison, type Measurement, type Pair, type Result } from './results.js';

/** Measures the specs side by side, in fresh processes. */
export type Measure<Spec> = (node: string, specs: Spec[]) => Promise<Measurement[]>;

// One set of processes can be a third off even where all run the same code.
const PUBLISHED_RUNS = 3;
const RUNS_AFTER_A_MISS = 2;

const fastest = (rivals: Measurement[]): Measurement =>
  rivals.reduce((best, next) => (next.speed > best.speed ? next : best));

async function judgeGroup<Spec>(
  group: Comparison<Spec>[],
  measure: Measure<Spec>,
  runs: number | undefined,
): Promise<Result[]> {
  const keyOf = (spec: Spec): string => JSON.stringify(spec, (_, value: unknown) => sorted(value));
  const all = group.flatMap(({ subject, rivals }) => [subject, ...rivals]);
  const specs = new Map(all.map((spec) => [keyOf(spec), spec]));
  const keys = [...specs.keys()];
  const sets: Measurement[][] = [];

  async function judgeAfter(count: number): Promise<Result[]> {
    while (sets.length < count)
      sets.push(await measure(nodeOf(group[0].node), [...specs.values()]));
    return group.map(({ title, subject, rivals, targets }) => {
      const pairs = sets.map((set): Pair => {
        const of = (spec: Spec): Measurement => set[keys.indexOf(keyOf(spec))];
        return [of(subject), fastest(rivals.map(of))];
      });
      return judge(title, pairs, targets);
    });
  }
  const results = await judgeAfter(runs ?? (group[0].isPublished ? PUBLISHED_RUNS : 1));
  const isSure = runs !== undefined || results.every(({ misses }) => misses.length === 0);
  return isSure ? results : judgeAfter(sets.length + RUNS_AFTER_A_MISS);
}

/** So that equal specs have equal keys. */
function sorted(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => a.localeCompare(b)));
}

/** `runs`, if given, is the number of sets for every comparison. */
export async function* judgeAll<Spec>(
  comparisons: Comparison<Spec>[],
  measure: Measure<Spec>,
  runs: number | undefined,
): AsyncGenerator<Result> {
  const groups = new Map<string, Comparison<Spec>[]>();
  for (const comparison of comparisons) {
    const key = comparison.group ?? comparison.title;
    groups.set(key, [...(groups.get(key) ?? []), comparison]);
  }
  for (const group of groups.values()) yield* await judgeGroup(group, measure, runs);
}
