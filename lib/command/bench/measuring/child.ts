// Runs one job of `sextet --bench` in a process of its own, so that no implementation pays to collect
// another's garbage. bench-job.cjs is the build of lib/bench-job.ts.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { IS_NODE } from '../../../base/runtime.js';
import { PORT_LINE, READY_LINE, SAMPLES_LINE, type Job, type Sample } from '../jobs/job.js';
import { keepRequesting } from './reply-client.js';

/**
 * Has a waiting child measure, and resolves with a sample for each of its job's cells. Rejects if the
 * process does not finish, as in a container with too little memory.
 */
export type TakeTurn = () => Promise<Sample[]>;

/** Starts a child, and resolves once it has filled its heap and waits for its turn, or has died. */
export async function startJob(job: Job, env?: NodeJS.ProcessEnv): Promise<TakeTurn> {
  const flags = IS_NODE ? [...process.execArgv, '--expose-gc'] : [];
  const args = [...flags, join(__dirname, 'bench-job.cjs'), JSON.stringify(job)];
  const child = spawn(process.execPath, args, { env: { ...process.env, ...env } });
  const closed = once(child, 'close') as Promise<[number | null, string | null]>;
  let samples: Sample[] | undefined;
  let clientError: Error | undefined;
  let errors = '';
  // A process that could not be started has no streams, and `closed` rejects with the reason.
  if (child.pid === undefined) await closed;
  child.stderr.on('data', (chunk) => (errors += chunk));
  // A child that has died cannot be written to, and `closed` reports that.
  child.stdin.on('error', () => {});
  await new Promise((settle) => {
    closed.then(settle, settle);
    createInterface({ input: child.stdout }).on('line', (line) => {
      if (line === READY_LINE) settle(undefined);
      else if (line.startsWith(SAMPLES_LINE)) {
        samples = JSON.parse(line.slice(SAMPLES_LINE.length)) as Sample[];
        // A process with a large heap can take as long to exit as it took to measure.
        child.kill('SIGKILL');
      } else if (line.startsWith(PORT_LINE)) {
        // A child that has lost its client would wait forever, unless its input ends.
        keepRequesting(Number(line.slice(PORT_LINE.length)))
          .on('error', (error) => (clientError = error))
          .on('close', () => child.stdin.destroy());
      }
    });
  });
  return async () => {
    child.stdin.write('\n');
    const [status, signal] = await closed;
    if (samples !== undefined) return samples;
    const printed = /^.*error\b[^:\n]*:.*/im.exec(errors)?.[0];
    const ending = signal ?? clientError?.message ?? `status ${status}`;
    throw new Error(printed ?? `it ended with ${ending}`);
  };
}
