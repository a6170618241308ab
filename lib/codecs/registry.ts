// Lists the codecs (the implementations of Base64) that run on this machine, and chooses between
// the addon and JavaScript. format/format.ts calls it to get a kernel, which is a codec set up for
// one alphabet and line layout.
//
// The `codec` option, or else SEXTET_CODEC, pins a codec, which then does all the work. Otherwise
// the fastest codec is used, which is `js` if the addon did not load, and shortcuts.ts lets some
// calls bypass it.
import { wrongType, wrongValue } from '../base/errors.js';
import { RecentResults } from '../base/recent.js';
import { addon, nativeLoadError } from './addon.js';
import { readVariable } from '../base/environment.js';
import { createJsKernel } from './js.js';
import type { CodecName, Kernel, KernelSpec } from './kernel.js';
import { createNativeKernel } from './native.js';
import { latin1Of } from './node-slices.js';
import { withShortcuts } from './shortcuts.js';

const CODECS: readonly CodecName[] = [...(addon?.codecs ?? []), 'js'];

/**
 * Lists the codecs that run on this machine. A codec is an implementation for one instruction set,
 * and all of them give the same results.
 * @returns A new array of their names, fastest first. `'js'`, which needs no addon, is always last.
 * @throws Nothing, even if the addon did not load. `nativeLoadError` then says why.
 * @example
 * ```js
 * import { availableCodecs, standard } from 'sextet';
 *
 * for (const codec of availableCodecs()) {
 *   standard.with({ codec }).encode('hi'); // => 'aGk='
 * }
 * ```
 */
export function availableCodecs(): CodecName[] {
  return [...CODECS];
}

/** Returns `name` if it is a codec that runs here, and otherwise throws an error about `source`. */
export function readCodecName(name: unknown, source = 'codec'): CodecName {
  if (typeof name !== 'string') throw wrongType(source, 'a string', name);
  if (CODECS.includes(name as CodecName)) return name as CodecName;
  const reason = nativeLoadError ? `. ${nativeLoadError.message}` : '';
  throw wrongValue(
    `${source} ${JSON.stringify(name)} is unknown, or does not run on this machine. ` +
      `Available codecs: ${CODECS.join(', ')}${reason}`,
  );
}

const setting = readVariable('SEXTET_CODEC');
/** The codec that SEXTET_CODEC names, if it is set. */
export const pinnedByEnvironment = setting ? readCodecName(setting, 'SEXTET_CODEC') : undefined;

/** Returns the codec that will be used, given the `codec` option, which may be undefined. */
export function codecFor(codec: CodecName | undefined): CodecName {
  return codec ?? pinnedByEnvironment ?? CODECS[0];
}

function createKernel(pinned: CodecName | undefined, spec: KernelSpec): Kernel {
  const codec = pinned ?? CODECS[0];
  if (addon && codec !== 'js') return createNativeKernel(addon, codec, spec);
  return createJsKernel(spec, pinned !== undefined);
}

// Kernels are cached because their tables take time and memory to build, and some programs call
// `scheme.with(options)` once for each request.
const kernels = new RecentResults<Kernel>();

/** Returns a kernel for `spec`, from the cache if it is there. `codec` is the `codec` option. */
export function kernelFor(codec: CodecName | undefined, spec: KernelSpec): Kernel {
  const pinned = codec ?? pinnedByEnvironment;
  const values = latin1Of(spec.values, spec.values.length);
  const key = [pinned, spec.alphabet, values, spec.lineLength, spec.lineEnding].join(' ');
  return kernels.get(key, () =>
    pinned ? createKernel(pinned, spec) : withShortcuts(createKernel(undefined, spec), spec),
  );
}
