// Reads SEXTET_MEMORY, the one switch for every optimisation in this folder. With "auto", the
// default, they are on. With "plain" they are off. Any other value throws as sextet is loaded.
import type { Reason } from '../base/debug.js';
import { readVariable } from '../base/environment.js';
import { wrongValue } from '../base/errors.js';

const setting = readVariable('SEXTET_MEMORY') || 'auto';
if (setting !== 'auto' && setting !== 'plain') {
  throw wrongValue(`SEXTET_MEMORY must be auto or plain; received ${JSON.stringify(setting)}`);
}

/**
 * Whether the optimisations are off, so that memory is allocated when it is needed, and then left
 * to the garbage collector.
 */
export const IS_PLAIN = setting === 'plain';

/** The explanation that the debug log gives when the optimisations are off, or else undefined. */
export const WHY_PLAIN: Reason | undefined = IS_PLAIN
  ? 'because SEXTET_MEMORY is plain'
  : undefined;
