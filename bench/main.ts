// npm run bench -- [--all] [--filter REGEX] [--node 24,26] [--runs N] [--against COMMIT] [--quick]
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { standard } from 'sextet';
import { buildCommit } from '../scripts/earlier-build.js';
import { CACHE, COMMAND, ROOT, run } from '../scripts/project.js';
import { NODE_VERSIONS, nodeOf, THIS_NODE, type NodeMajor } from '../scripts/runtimes.js';
import { comparisons } from './comparisons.js';
import { judgeAll, type Measure } from './groups.js';
import { ladderChartOf } from './ladder-chart.js';
import { raceCommands, raceFiles } from './large-files.js';
import { timeLoading } from './loading.js';
import { measure } from './measure.js';
import { PUBLISHED } from './published.js';
import { describe, DROP_IN_NODES, HEADING, type Comparison, type Result } from './results.js';
import { serverComparisons } from './server-comparisons.js';
import { loadServers } from './server-load.js';
import { readShapes } from './shapes.js';

const QUICK = '^(server|built-in).*small heap|^loading';

// One set of processes can be a third off even where all run the same code.
const RUNS = 3;

const { values } = parseArgs({
  options: {
    all: { type: 'boolean', default: false },
    quick: { type: 'boolean', default: false },
    filter: { type: 'string' },
    node: { type: 'string' },
    runs: { type: 'string' },
    against: { type: 'string' },
  },
});
const { all, quick, against, filter = quick ? QUICK : all ? '' : PUBLISHED } = values;
const wanted = new RegExp(filter);
const runs = values.runs === undefined ? (quick ? 1 : RUNS) : Number(values.runs);
if (!Number.isInteger(runs) || runs < 1) {
  throw new Error('--runs must be a whole number from 1');
}
const defaultNodes = quick ? [THIS_NODE] : DROP_IN_NODES;
const nodes = (values.node?.split(',').map(Number) ?? defaultNodes) as NodeMajor[];
if (!nodes.every((node) => node in NODE_VERSIONS || node === THIS_NODE)) {
  throw new Error(`--node takes a list of ${Object.keys(NODE_VERSIONS).join(', ')}`);
}
const build = against && pathToFileURL(join(buildCommit(against), 'dist')).href;

let lines = 0;
let misses = 0;
function report(line: string): void {
  console.log(line);
  lines++;
  if (line.includes('MISSES')) misses++;
}

const results: Result[] = [];
async function runAll<Spec>(rows: Iterable<Comparison<Spec>>, how: Measure<Spec>): Promise<void> {
  const chosen = [...rows].filter(({ title }) => wanted.test(title));
  for await (const result of judgeAll(chosen, how, runs)) {
    results.push(result);
    report(describe(result));
  }
}

console.log(`${cpus()[0].model}, ${cpus().length} cores, codec ${standard.codec}\n\n${HEADING}`);
await runAll(serverComparisons(nodes, build), loadServers);
await runAll(comparisons(nodes, build), measure);

const eventLoopScript = fileURLToPath(new URL('event-loop.js', import.meta.url));
/** Runs `sextet --bench` on one long line and on MIME's lines, and keeps its results beside ours. */
const benchCodecs = (node: string): string[] =>
  [[], ['--mime']].flatMap((format) => {
    const saved = join(CACHE, `codecs${format.join('')}.json`);
    return run(node, [COMMAND, '--bench', ...format, '--save', saved])
      .trim()
      .split('\n');
  });
const wholePrograms: Record<string, (node: string) => Iterable<string>> = {
  loading: timeLoading,
  shapes: (node) => readShapes(node, runs),
  'event-loop': (node) => run(node, ['--expose-gc', eventLoopScript]).trim().split('\n'),
  codecs: benchCodecs,
  command: raceCommands,
  files: raceFiles,
};
for (const [group, linesOf] of Object.entries(wholePrograms)) {
  for (const node of group === 'files' ? nodes : nodes.slice(0, 1)) {
    const title = `${group}: node ${node}`;
    if (wanted.test(title)) for (const line of linesOf(nodeOf(node))) report(`${title}, ${line}`);
  }
}

if (lines === 0) throw new Error(`Nothing matches --filter ${filter}`);
writeFileSync(join(CACHE, 'bench.json'), JSON.stringify(results));
const picture = quick ? undefined : ladderChartOf(results);
if (picture !== undefined) writeFileSync(join(ROOT, 'docs/ladder.svg'), picture);
const minutes = Math.ceil(process.uptime() / 60);
console.log(`\n${misses} of ${lines} lines miss a target. That took ${minutes} minutes.`);
