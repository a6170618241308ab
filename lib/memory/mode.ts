// SEXTET_MEMORY, the one switch that turns off every trick in this folder.
import type { Reason } from '../base/debug.js';
import { readVariable } from '../base/environment.js';
import { wrongValue } from '../base/errors.js';

const setting = readVariable('SEXTET_MEMORY') || 'auto';
if (setting !== 'auto' && setting !== 'plain') {
  throw wrongValue(`SEXTET_MEMORY must be auto or plain; received ${JSON.stringify(setting)}`);
}

/** Whether memory is to be allocated when it is needed, and then left to the garbage collector. */
export const IS_PLAIN = setting === 'plain';

/** The reason that the log gives for plain memory, or undefined if the tricks are on. */
export const WHY_PLAIN: Reason | undefined = IS_PLAIN
  ? 'because SEXTET_MEMORY is plain'
  : undefined;
