// Says how many threads the addon may use for one call, from SEXTET_THREADS or the number of CPUs,
// and from what size it uses them. native.ts applies both. An invalid SEXTET_THREADS throws on
// load.
import { wrongValue } from '../base/errors.js';
import { lazy } from '../base/lazy.js';
import { readVariable } from '../base/environment.js';
import { usableCpus } from './cpu-quota.js';

/** The default is capped because memory bandwidth runs out before cores do. */
const MOST_THREADS_BY_DEFAULT = 4;
/** The cap on a value that SEXTET_THREADS sets. */
const MOST_THREADS = 64;

const setting = readVariable('SEXTET_THREADS');
if (setting && !/^\d+$/.test(setting)) {
  throw wrongValue(`SEXTET_THREADS must be a whole number; received ${JSON.stringify(setting)}`);
}

/**
 * The smallest input, in bytes, that is given to the addon's threaded calls. native/parallel.c
 * splits work from 2^20 groups, which is this many bytes of data, or 4 Mi characters of text.
 */
export const THREADED_FROM_BYTES = 3 * 1024 * 1024;

/** Returns the most threads for one call, given a valid value of SEXTET_THREADS or none. */
export function threadsFor(variable: string | undefined): number {
  if (variable) return Math.min(Number(variable), MOST_THREADS);
  return Math.min(usableCpus(), MOST_THREADS_BY_DEFAULT);
}

/**
 * Returns the most threads for one call in this process. Finding the default reads cgroup files, so
 * that is put off until the first use.
 */
export const threads = lazy(() => threadsFor(setting));
