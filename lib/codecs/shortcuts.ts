// When no codec is pinned, work that is too short to repay a native call goes to Node's own encoders,
// or to JavaScript. Each threshold is where the two ways measured level, on mixed sizes.
import { ALPHABETS } from '../base/alphabets.js';
import { lengthOf } from '../base/bytes.js';
import { LONGEST_HEAP_STRING } from '../memory/strings.js';
import type { BulkDecode, CodecName, Kernel, KernelSpec } from './kernel.js';
import { encodeByBuffer } from './node-slices.js';
import { decodeShortString, placedValuesOf } from './short-strings.js';
import { encoderByEngine } from './to-base64.js';

/** The most data for which Node puts the string on the heap. */
const MOST_BYTES_ON_HEAP = (LONGEST_HEAP_STRING / 4) * 3;

/** Below this size, `toBase64` is slower than `Buffer` and the addon, since each call of it costs more. */
export const FEWEST_BYTES_FOR_ENGINE = 96 * 1024;

/** Up to this size, `Buffer` is the fastest way. */
function mostBytesForBuffer(codec: CodecName, hasEngine: boolean): number {
  // `toBase64` saves a copy. That pays on a Zen 3, and not on a Zen 5, whose cache holds the whole text.
  if (hasEngine) return codec === 'avx512' ? MOST_BYTES_ON_HEAP : FEWEST_BYTES_FOR_ENGINE;
  if (codec === 'js') return MOST_BYTES_ON_HEAP;
  // The others have not been measured against Node's own code on the CPUs that they are for.
  return codec === 'avx512' || codec === 'avx2' ? 1024 : 96 * 1024;
}

// Shorter strings, such as ids and tokens, decode half as fast again in JavaScript as by a native call.
const SHORTEST_NATIVE_STRING = 48;

type Encode = (source: Uint8Array) => string;

/** Node's own ways to write a format. Each is undefined if it cannot, or if a codec is pinned. */
export interface BuiltInEncoders {
  /** `toBase64`, whose string is on the heap at any length. */
  readonly byEngine: Encode | undefined;
  /** `Buffer`'s encoder, whose string is external if it is long. */
  readonly byBuffer: Encode | undefined;
  /** Data up to this size goes straight to `Buffer`. It is -1 if none does. */
  readonly mostBytesForBuffer: number;
}

/** Finds which of Node's encoders may stand in for `kernel`. */
export function builtInEncoders(
  kernel: Kernel,
  spec: KernelSpec,
  padding: boolean,
): BuiltInEncoders {
  const isFree = !kernel.isPinned && spec.lineLength === 0;
  const byEngine = isFree ? encoderByEngine(spec.alphabet, padding) : undefined;
  const byBuffer: Encode | undefined =
    isFree && spec.alphabet === (padding ? ALPHABETS.standard : ALPHABETS.url)
      ? (source) => encodeByBuffer(source, lengthOf(source), padding)
      : undefined;
  return {
    byEngine,
    byBuffer,
    mostBytesForBuffer: byBuffer ? mostBytesForBuffer(kernel.codec, byEngine !== undefined) : -1,
  };
}

export function withShortcuts(kernel: Kernel, spec: KernelSpec): Kernel {
  let placed: Int32Array | undefined;
  const unlessShort =
    (decodeLong: BulkDecode): BulkDecode =>
    (text, start, end, target, offset, limit) =>
      typeof text === 'string' && end - start < SHORTEST_NATIVE_STRING
        ? decodeShortString(
            (placed ??= placedValuesOf(spec.values)),
            text,
            start,
            end,
            target,
            offset,
            limit,
          )
        : decodeLong(text, start, end, target, offset, limit);
  return {
    ...kernel,
    isPinned: false,
    decode: unlessShort(kernel.decode),
    decodeOwned: unlessShort(kernel.decodeOwned),
  };
}
