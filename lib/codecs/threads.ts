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

export const threads = lazy(() => {
  if (setting) return Math.min(Number(setting), MOST_THREADS);
  const { usableCpus } = require('./cpu-quota.js') as typeof Quota;
  return Math.min(usableCpus(), MOST_THREADS_BY_DEFAULT);
});
