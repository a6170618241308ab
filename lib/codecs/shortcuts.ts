// Shortcuts let a call bypass the kernel (the codec, in the addon or in JavaScript, as set up for
// one alphabet and line layout) where something else is faster. They apply only when the user has
// not pinned a codec with the `codec` option or SEXTET_CODEC. This file says which of Node's
// encoders can write a given kind of Base64, and at what sizes they are faster. It also sends very
// short strings to a decoder in JavaScript.
//
// The rest of the choice is made elsewhere:
// - registry.ts chooses the codec, and so between the addon and JavaScript.
// - to-base64.ts decides whether `Uint8Array.prototype.toBase64` may be used at all.
// - encoding/encode.ts picks the encoder for each string, from the sizes here and from where
//   memory/strings.ts wants the string to be made.
// - js.ts tries Buffer's decoder when there is no addon.
//
// Unless its comment gives another reason, a threshold is the size at which the two paths measured
// equally fast, on inputs of mixed sizes.
import { ALPHABETS } from '../base/alphabets.js';
import { lengthOf } from '../base/bytes.js';
import { LONGEST_HEAP_STRING } from '../memory/strings.js';
import type { BulkDecode, Kernel, KernelSpec } from './kernel.js';
import { encodeByBuffer } from './node-slices.js';
import { decodeInPlace, placedValuesOf } from './short-strings.js';
import { toBase64EncoderFor, USES_TO_BASE64 } from './to-base64.js';

/** The most bytes whose Base64 string Buffer puts on the V8 heap. A longer string is external. */
export const MOST_BYTES_ON_HEAP = (LONGEST_HEAP_STRING / 4) * 3;

/**
 * The fewest bytes for which `toBase64` is used. Each call of it has a higher fixed cost, so below
 * this size it is slower than Buffer and the addon.
 */
export const FEWEST_BYTES_FOR_TO_BASE64 = 96 * 1024;

/**
 * The most bytes that Buffer's encoder always gets. It uses SIMD too, and making the string is most of
 * the work, so only `toBase64`, which saves a copy, is faster for a string on the heap.
 */
const MOST_BYTES_FOR_BUFFER = USES_TO_BASE64 ? FEWEST_BYTES_FOR_TO_BASE64 : MOST_BYTES_ON_HEAP;

/**
 * The fewest characters of a string that go to the kernel. Shorter strings, such as ids and tokens,
 * decode 1.5 times as fast in JavaScript as by a call of the addon.
 */
const SHORTEST_NATIVE_STRING = 48;

type Encode = (source: Uint8Array) => string;

/**
 * Node's own encoders for one kind of Base64. Each is undefined if it cannot write that alphabet,
 * padding and line layout, or if a codec is pinned.
 */
export interface BuiltInEncoders {
  /** Encodes with `toBase64`, whose string is on the V8 heap at any length. */
  readonly byToBase64: Encode | undefined;
  /** Encodes with Buffer, whose string is external (outside the heap) if it is long. */
  readonly byBuffer: Encode | undefined;
  /** Data of up to this many bytes goes straight to Buffer. It is -1 if Buffer cannot be used. */
  readonly mostBytesForBuffer: number;
}

/** Finds which of Node's encoders may stand in for `kernel`. */
export function builtInEncoders(
  kernel: Kernel,
  spec: KernelSpec,
  padding: boolean,
): BuiltInEncoders {
  const mayUseBuiltIns = !kernel.isPinned && spec.lineLength === 0;
  const byToBase64 = mayUseBuiltIns ? toBase64EncoderFor(spec.alphabet, padding) : undefined;
  const byBuffer: Encode | undefined =
    mayUseBuiltIns && spec.alphabet === (padding ? ALPHABETS.standard : ALPHABETS.url)
      ? (source) => encodeByBuffer(source, lengthOf(source), padding)
      : undefined;
  return {
    byToBase64,
    byBuffer,
    mostBytesForBuffer: byBuffer ? MOST_BYTES_FOR_BUFFER : -1,
  };
}

/**
 * Returns a copy of `kernel` that decodes very short strings in JavaScript. The copy is marked as
 * not pinned, which lets `builtInEncoders` offer Node's encoders for it.
 */
export function withShortcuts(kernel: Kernel, spec: KernelSpec): Kernel {
  let placed: Int32Array | undefined;
  const unlessShort =
    (decodeLong: BulkDecode): BulkDecode =>
    (text, start, end, target, offset, limit) =>
      typeof text === 'string' && end - start < SHORTEST_NATIVE_STRING
        ? decodeInPlace(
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
