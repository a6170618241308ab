// The core suite on the other Node versions, with the same binary.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { NODE_VERSIONS, nodeOf, THIS_NODE } from '../../scripts/runtimes.ts';
import { needsLinuxWith, ROOT, run, scratchFolder } from '../support/processes/run.js';

const others = Object.keys(NODE_VERSIONS)
  .map(Number)
  .filter((major) => major !== THIS_NODE);

const allButTheCommand = readdirSync(join(ROOT, 'test'))
  .filter((name) => name !== 'cli')
  .map((name) => `test/${name}`);

// Each is a whole suite, on cores that it shares with the other files.
const timeout = 1_500_000;

test.for(others)('the core suite passes on Node %i', { timeout }, (major, context) => {
  needsLinuxWith(context);
  const node = nodeOf(major);
  expect(run(node, ['--version'])).toBe(`v${NODE_VERSIONS[major]}\n`);
  const args = [
    'node_modules/vitest/vitest.mjs',
    'run',
    '--project',
    'core',
    '--project',
    'engine',
  ];
  // The slowest tests, and the command's, run on this version and the newest.
  if (major === others.at(-1)) args.push('--project', 'heavy');
  else args.push(...allButTheCommand);
  // Most of the suite's many short processes is compiling.
  const env = { ...process.env, NO_COLOR: '1', NODE_COMPILE_CACHE: scratchFolder() };
  expect(run(node, args, { cwd: ROOT, env })).toMatch(/Tests +\d+ passed/);
});

// The manual's headline figures are for this version.
test("the adapters' application tests pass on Node 24", { timeout }, (context) => {
  needsLinuxWith(context);
  const args = ['node_modules/vitest/vitest.mjs', 'run', '--project', 'heavy'];
  const env = { ...process.env, NO_COLOR: '1' };
  const output = run(nodeOf(24), [...args, 'test/frameworks/', 'test/log/'], { cwd: ROOT, env });
  expect(output).toMatch(/Tests +\d+ passed/);
});
