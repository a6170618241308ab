// Runs one job of `sextet --bench` in a process of its own, so that no implementation pays to collect
// another's garbage. bench-job.cjs is the build of lib/bench-job.ts.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { IS_NODE } from '../../../base/runtime.js';
import { PORT_LINE, SAMPLES_LINE, type Job, type Sample } from '../jobs/job.js';
import { keepRequesting } from './reply-client.js';

/**
 * Resolves with a sample for each of the job's cells. Rejects if the process cannot start or does
 * not finish, as in a container with too little memory.
 */
export async function runInChildProcess(job: Job, env?: NodeJS.ProcessEnv): Promise<Sample[]> {
  const flags = IS_NODE ? [...process.execArgv, '--expose-gc'] : [];
  const args = [...flags, join(__dirname, 'bench-job.cjs'), JSON.stringify(job)];
  const child = spawn(process.execPath, args, { env: { ...process.env, ...env } });
  const closed = once(child, 'close') as Promise<[number | null, string | null]>;
  let samples: Sample[] | undefined;
  let clientError: Error | undefined;
  let errors = '';
  child.stderr?.on('data', (chunk) => (errors += chunk));
  createInterface({ input: child.stdout }).on('line', (line) => {
    if (line.startsWith(SAMPLES_LINE))
      samples = JSON.parse(line.slice(SAMPLES_LINE.length)) as Sample[];
    if (!line.startsWith(PORT_LINE)) return;
    // A child that has lost its client would wait forever, unless its input ends.
    keepRequesting(Number(line.slice(PORT_LINE.length)))
      .on('error', (error) => (clientError = error))
      .on('close', () => child.stdin.destroy());
  });
  const [status, signal] = await closed;
  if (samples !== undefined) return samples;
  const printed = /^.*error\b[^:\n]*:.*/im.exec(errors)?.[0];
  const reason = printed ?? signal ?? clientError?.message ?? `status ${status}`;
  throw new Error(printed ?? `it ended with ${reason}`);
}
