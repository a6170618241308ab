// Every case of test/support/programs/pipeline-comparison.js here, and a share of them on the other runtimes.
import { expect, test } from 'vitest';
import { bun, deno, DENO_ENV } from '../../scripts/runtimes.ts';
import { needsLinuxWith, ROOT, run } from '../support/processes/run.js';

test.for([
  ['Node', () => [process.execPath], 1],
  ['Bun', () => [bun()], 0.2],
  ['Deno', () => [deno(), 'run', '-A'], 0.2],
])('on %s, each case comes out as it does in pipeline', ([, commandLine, share], context) => {
  needsLinuxWith(context, 'cat');
  const [command, ...args] = [
    ...commandLine(),
    'test/support/programs/pipeline-comparison.js',
    `${share}`,
  ];
  const { compared, faults } = JSON.parse(run(command, args, { cwd: ROOT, env: DENO_ENV }));
  expect(faults).toEqual([]);
  expect(compared).toBeGreaterThan(1600 * share);
});
