import { spawnSync, type SpawnSyncOptions } from 'node:child_process';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

export const ROOT = dirname(createRequire(import.meta.url).resolve('sextet/package.json'));

/** Downloads and intermediate builds. Safe to delete. */
export const CACHE = join(ROOT, '.cache');

export const COMMAND = join(ROOT, 'dist/cli.cjs');

/** Returns standard output, and throws with all output if the command fails. */
export function run(command: string, args: string[], options: SpawnSyncOptions = {}): string {
  const result = spawnSync(command, args, { maxBuffer: 1 << 28, ...options, encoding: 'utf8' });
  if (result.status === 0) return result.stdout;
  const outcome = result.error?.message ?? `ended with ${result.signal ?? result.status}`;
  throw new Error(
    `${command} ${args.join(' ')}: ${outcome}\n${result.stdout ?? ''}${result.stderr ?? ''}`,
  );
}
