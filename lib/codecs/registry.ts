// Which codecs there are, and which one a scheme gets.
import { wrongType, wrongValue } from '../base/errors.js';
import { RecentResults } from '../base/recent.js';
import { addon, nativeLoadError } from './addon.js';
import { readVariable } from '../base/environment.js';
import type * as JsCodec from './js.js';
import type { CodecName, Kernel, KernelSpec } from './kernel.js';
import { createNativeKernel } from './native.js';
import { latin1Of } from './node-slices.js';
import { withShortcuts } from './shortcuts.js';

const CODECS: readonly CodecName[] = [...(addon?.codecs ?? []), 'js'];

/** The codecs that run on this machine, fastest first. `js` is always last. */
export function availableCodecs(): CodecName[] {
  return [...CODECS];
}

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
const pinnedByEnvironment = setting ? readCodecName(setting, 'SEXTET_CODEC') : undefined;

/** The codec that a scheme runs on, given the one that its options name. */
export function codecFor(codec: CodecName | undefined): CodecName {
  return codec ?? pinnedByEnvironment ?? CODECS[0];
}

function createKernel(pinned: CodecName | undefined, spec: KernelSpec): Kernel {
  const codec = pinned ?? CODECS[0];
  if (addon && codec !== 'js') return createNativeKernel(addon, codec, spec);
  return (require('./js.js') as typeof JsCodec).createJsKernel(spec, pinned !== undefined);
}

// A kernel's tables take time and memory, and programs do call `with` once for each request.
const kernels = new RecentResults<Kernel>();

export function kernelFor(codec: CodecName | undefined, spec: KernelSpec): Kernel {
  const pinned = codec ?? pinnedByEnvironment;
  const values = latin1Of(spec.values, spec.values.length);
  const key = [pinned, spec.alphabet, values, spec.lineLength, spec.lineEnding].join(' ');
  return kernels.get(key, () =>
    pinned ? createKernel(pinned, spec) : withShortcuts(createKernel(undefined, spec), spec),
  );
}
