import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, onTestFinished } from 'vitest';
import { COMMAND, ROOT, run } from '../../../scripts/project.ts';

export { COMMAND, ROOT, run };

/** Runs an ES module in a process of its own, and returns the JSON that it prints. */
export function runModule(
  source,
  { env = {}, nodeArgs = [], cwd = ROOT, prefix = [], node = process.execPath } = {},
) {
  const [command, ...args] = [...prefix, node, ...nodeArgs, '--input-type=module', '-e', source];
  return JSON.parse(run(command, args, { cwd, env: { ...process.env, ...env } }));
}

export function runProgram(command, args, input = '', options = {}) {
  const { status, signal, stdout, stderr, error } = spawnSync(command, args, {
    input,
    maxBuffer: 1 << 28,
    ...options,
  });
  // A program may exit without reading its input.
  if (error && error.code !== 'EPIPE') throw error;
  return { status: status ?? signal, stdout, stderr: stderr.toString() };
}

export function sextet(args, input, options) {
  return runProgram(process.execPath, [COMMAND, ...args], input, options);
}

/** A folder outside the project, removed after the test, or after the file if `shared`. */
export function scratchFolder({ shared = false } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'sextet-'));
  (shared ? afterAll : onTestFinished)(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Skips the test aloud if `isMet` is false. In CI that is a failure. */
export function needs(context, what, isMet) {
  if (isMet) return;
  if (process.env.CI) throw new Error(`This test needs ${what}`);
  console.warn(`SKIPPED, because it needs ${what}: ${context.task.name}`);
  context.skip();
}

export function needsLinuxWith(context, ...commands) {
  needs(context, 'Linux', process.platform === 'linux');
  for (const command of commands) {
    needs(context, command, spawnSync('sh', ['-c', 'command -v "$0"', command]).status === 0);
  }
}
