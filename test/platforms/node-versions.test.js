// The core suite on the other Node versions, with the same binary.
import { expect, test } from 'vitest';
import { NODE_VERSIONS, nodeOf, THIS_NODE } from '../../scripts/runtimes.ts';
import { needsLinuxWith, ROOT, run } from '../support/processes.js';

const others = Object.keys(NODE_VERSIONS)
  .map(Number)
  .filter((major) => major !== THIS_NODE);

test.for(others)('the core suite passes on Node %i', (major, context) => {
  needsLinuxWith(context);
  const node = nodeOf(major);
  expect(run(node, ['--version'])).toBe(`v${NODE_VERSIONS[major]}\n`);
  const args = ['node_modules/vitest/vitest.mjs', 'run', '--project', 'core'];
  if (major === others.at(-1)) args.push('--project', 'heavy');
  expect(run(node, args, { cwd: ROOT, env: { ...process.env, NO_COLOR: '1' } })).toMatch(
    /Tests +\d+ passed/,
  );
});
