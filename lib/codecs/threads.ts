// The most threads for one call.
import { wrongValue } from '../base/errors.js';
import { lazy } from '../base/lazy.js';
import { readVariable } from '../base/environment.js';
import type * as Quota from './cpu-quota.js';

// Memory bandwidth runs out before cores do.
const MOST_THREADS_BY_DEFAULT = 4;
const MOST_THREADS = 64;

const setting = readVariable('SEXTET_THREADS');
if (setting && !/^\d+$/.test(setting)) {
  throw wrongValue(`SEXTET_THREADS must be a whole number; received ${JSON.stringify(setting)}`);
}

/** A call on this much data is split across threads. native/parallel.c has the same, in groups. */
export const THREADED_FROM_BYTES = 3 * 1024 * 1024;

/** The most threads for one call, given a valid value of SEXTET_THREADS or none. */
export function threadsFor(variable: string | undefined): number {
  if (variable) return Math.min(Number(variable), MOST_THREADS);
  const { usableCpus } = require('./cpu-quota.js') as typeof Quota;
  return Math.min(usableCpus(), MOST_THREADS_BY_DEFAULT);
}

/** The most threads for one call in this process. Finding out reads files, so it waits until it matters. */
export const threads = lazy(() => threadsFor(setting));
