// The program of a child process of `sextet --bench`. Its argument is a `Job` as JSON, and it prints
// a `Sample` for each of the job's cells.
import { writeSync } from 'node:fs';
import { sampleFile } from './command/bench/jobs/file.js';
import {
  READY_LINE,
  SAMPLES_LINE,
  type Cell,
  type Job,
  type Sample,
} from './command/bench/jobs/job.js';
import { sampleLoop } from './command/bench/jobs/loop.js';
import { startReplying } from './command/bench/jobs/reply.js';
import type * as Json from './json.js';

/** The number of objects that are kept alive to make a large heap. */
const LIVE_RECORDS = 1_000_000;

const job = JSON.parse(process.argv[2]) as Job;

/** The objects that fill a large heap. They are exported only so that they stay alive. */
export const records = new Array<object>(job.heap === 'large' ? LIVE_RECORDS : 0);
for (let id = 0; id < records.length; id++) records[id] = { id, name: `user ${id}`, tags: [id] };
// This collection moves the records to V8's old generation, which would otherwise happen during the
// first measurement.
globalThis.gc?.();

async function samplerOfJob(): Promise<(cell: Cell) => Promise<Sample>> {
  const settings = { ...job.settings, maxBytes: Infinity };
  if (job.kind === 'replies')
    return startReplying(job, settings, (require('./json.js') as typeof Json).writeJson);
  const sample = job.kind === 'files' ? sampleFile : sampleLoop;
  return (cell) => sample(job, settings, cell);
}

async function runJob(): Promise<void> {
  const sample = await samplerOfJob();
  const samples: Sample[] = [];
  for (const cell of job.cells) samples.push(await sample(cell));
  writeSync(1, `\n${SAMPLES_LINE}${JSON.stringify(samples)}\n`);
  process.exit(0);
}

// Standard input ends if the parent dies. A server would otherwise wait for its next request forever.
process.stdin.on('end', () => process.exit(1)).once('data', () => void runJob());
writeSync(1, `\n${READY_LINE}\n`);
