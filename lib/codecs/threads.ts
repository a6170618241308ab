// The most threads for one call.
import { fs, os } from '../base/builtins.js';
import { wrongValue } from '../base/errors.js';
import { lazy } from '../base/lazy.js';
import { cpuQuota } from './cpu-quota.js';
import { readVariable } from './environment.js';

// Memory bandwidth runs out before cores do.
const MOST_THREADS_BY_DEFAULT = 4;
const MOST_THREADS = 64;

const setting = readVariable('SEXTET_THREADS');
if (setting && !/^\d+$/.test(setting)) {
  throw wrongValue(`SEXTET_THREADS must be a whole number; received ${JSON.stringify(setting)}`);
}

function readOrEmpty(path: string): string {
  try {
    return fs().readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

export const threads = lazy(() => {
  if (setting) return Math.min(Number(setting), MOST_THREADS);
  const quota = process.platform === 'linux' ? Math.floor(cpuQuota(readOrEmpty)) : Infinity;
  return Math.min(os().availableParallelism(), quota, MOST_THREADS_BY_DEFAULT);
});
