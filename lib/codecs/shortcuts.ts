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

/** Up to this size a native call costs more than the codec saves. */
function mostBytesForBuffer(codec: CodecName): number {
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
  /** Data up to this size goes straight to `byEngine`, or else `byBuffer`. It is -1 if none does. */
  readonly mostBytes: number;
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
  const mostBytes = byEngine
    ? MOST_BYTES_ON_HEAP
    : byBuffer
      ? mostBytesForBuffer(kernel.codec)
      : -1;
  return { byEngine, byBuffer, mostBytes };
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
