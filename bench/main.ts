// npm run bench -- [--quick] [--filter REGEX] [--runs N] [--against COMMIT]
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { standard } from 'sextet';
import { CACHE, ROOT, run } from '../scripts/project.js';
import { NODE_VERSIONS, nodeOf, THIS_NODE, type NodeMajor } from '../scripts/runtimes.js';
import { chartOf } from './chart.js';
import { raceCommands } from './command.js';
import { comparisons } from './comparisons.js';
import { buildCommit } from './earlier-build.js';
import { timeLoading } from './loading.js';
import { measure } from './measure.js';
import { describe, HEADING, judge, type Measurement, type Pair, type Result } from './results.js';
import { serverComparisons } from './server-comparisons.js';
import { loadServers } from './server-load.js';

const WIDEST_SPREAD = 1.4;

const { values } = parseArgs({
  options: {
    quick: { type: 'boolean', default: false },
    filter: { type: 'string' },
    runs: { type: 'string' },
    against: { type: 'string' },
  },
});
const { quick, against, filter = quick ? '^(server|buffer|loading)' : '' } = values;
const wanted = new RegExp(filter);
const runs = Number(values.runs ?? (quick ? 1 : 3));
if (!Number.isInteger(runs) || runs < 1) throw new Error('--runs must be a whole number from 1');
const allNodes = Object.keys(NODE_VERSIONS).map(Number) as NodeMajor[];
const nodes = quick ? [THIS_NODE] : allNodes;

let lines = 0;
let misses = 0;
function report(line: string): void {
  console.log(line);
  lines++;
  if (line.includes('MISSES')) misses++;
}

const results: Result[] = [];
function record(result: Result): void {
  results.push(result);
  report(describe(result));
}

/** One set of processes can be a third off even where all run the same code. */
async function repeat(once: () => Promise<Measurement[]>): Promise<Measurement[][]> {
  const all = [];
  while (all.length < runs) all.push(await once());
  return all;
}

console.log(`${cpus()[0].model}, ${cpus().length} cores, codec ${standard.codec}\n\n${HEADING}`);

for (const { usual, subjects } of serverComparisons()) {
  for (const node of nodes) {
    const titleOf = (name: string): string => `server: ${name}, node ${node}`;
    const chosen = subjects.filter(({ name }) => wanted.test(titleOf(name)));
    if (chosen.length === 0) continue;
    const all = await repeat(() =>
      loadServers(nodeOf(node), [usual, ...chosen.map(({ spec }) => spec)]),
    );
    for (const [index, { name, targets }] of chosen.entries()) {
      record(
        judge(
          titleOf(name),
          all.map((each) => [each[index + 1], each[0]]),
          targets,
        ),
      );
    }
  }
}

const fastest = (rivals: Measurement[]): Measurement =>
  rivals.reduce((best, next) => (next.speed > best.speed ? next : best));

/** Where glibc's trimming sets the pace, two processes on the same code can be twofold apart. */
async function pairsUntilSure(once: () => Promise<Measurement[]>): Promise<Pair[]> {
  const more = async (): Promise<Pair[]> =>
    (await repeat(once)).map(([ours, ...theirs]) => [ours, fastest(theirs)]);
  const pairs = await more();
  const ratios = pairs.map(([ours, theirs]) => ours.speed / theirs.speed);
  if (Math.max(...ratios) <= WIDEST_SPREAD * Math.min(...ratios)) return pairs;
  return [...pairs, ...(await more()), ...(await more())];
}

for (const { title, node, subject, rivals, targets } of comparisons(
  nodes,
  against && buildCommit(against),
)) {
  if (!wanted.test(title)) continue;
  const pairs = await pairsUntilSure(() => measure(nodeOf(node), [subject, ...rivals]));
  record(judge(title, pairs, targets));
}

const eventLoopScript = fileURLToPath(new URL('event-loop.js', import.meta.url));
const wholePrograms: Record<string, (node: string) => Iterable<string>> = {
  loading: timeLoading,
  'event-loop': (node) => run(node, ['--expose-gc', eventLoopScript]).trim().split('\n'),
  command: raceCommands,
};
for (const [group, linesOf] of Object.entries(wholePrograms)) {
  for (const node of nodes) {
    const title = `${group}: node ${node}`;
    if (wanted.test(title)) for (const line of linesOf(nodeOf(node))) report(`${title}, ${line}`);
  }
}

if (lines === 0) throw new Error(`Nothing matches --filter ${filter}`);
writeFileSync(join(CACHE, 'bench.json'), JSON.stringify(results));
const chart = chartOf(results, allNodes.length);
if (chart !== undefined) writeFileSync(join(ROOT, 'docs/chart.svg'), chart);
console.log(`\n${misses} of ${lines} lines miss a target.`);
