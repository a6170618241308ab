// Warns when large data meets the `js` codec only because the addon did not load, as in a bundle that
// has no installed copy beside it. Everything still works then, so nothing else would show it.
import { readVariable } from '../base/environment.js';
import { CAN_HAVE_ADDONS } from '../base/runtime.js';
import { hasWarned, warnOnce } from '../base/warnings.js';
import { nativeLoadError } from './addon.js';
import type { CodecName } from './kernel.js';
import { pinnedByEnvironment } from './registry.js';

/** Less data than this takes too little time on any codec to be worth a warning. */
const FEWEST_BYTES = 1_000_000;

/** A process that runs with --no-addons, or without --allow-addons, has chosen to have none. */
const IS_MISSED =
  nativeLoadError !== undefined &&
  CAN_HAVE_ADDONS &&
  pinnedByEnvironment === undefined &&
  (nativeLoadError.cause as NodeJS.ErrnoException | undefined)?.code !== 'ERR_DLOPEN_DISABLED';

/** A bundle that finds no installed copy never tries to load an addon, so no error shows that flag. */
function hasNoAddonsFlag(): boolean {
  return [...process.execArgv, ...(readVariable('NODE_OPTIONS') ?? '').split(' ')].includes(
    '--no-addons',
  );
}

/** Warns once, if the addon is missed. `size` is how much one call has been given, and `codec` its option. */
export function warnIfNoAddon(size: number, codec: CodecName | undefined): void {
  if (!IS_MISSED || size < FEWEST_BYTES || codec !== undefined) return;
  if (hasWarned('SEXTET_NO_ADDON') || hasNoAddonsFlag()) return;
  warnOnce(
    'SEXTET_NO_ADDON',
    `sextet is running on its slower js codec. ${nativeLoadError?.message}\n` +
      'If that is what you want, set SEXTET_CODEC=js.',
  );
}
