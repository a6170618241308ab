// The suites of sextet/json and the adapters, with every memory trick off.
import { expect, test } from 'vitest';
import { ROOT, run } from '../support/processes/run.js';

test('they pass under SEXTET_MEMORY=plain', { timeout: 1_500_000 }, () => {
  const projects = ['core', 'engine', 'heavy'].flatMap((name) => ['--project', name]);
  const args = ['node_modules/vitest/vitest.mjs', 'run', ...projects];
  // These tests assert that a trick is used. test/plain-memory.test.js asserts that none is.
  args.push('--tags-filter', '!saves-memory');
  const env = { ...process.env, NO_COLOR: '1', SEXTET_MEMORY: 'plain' };
  const output = run(process.execPath, [...args, 'test/json/', 'test/frameworks/'], {
    cwd: ROOT,
    env,
  });
  expect(output).toMatch(/Tests +\d+ passed/);
});
