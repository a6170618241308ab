// The one place that decides who does the work when no codec is pinned. Each threshold is where the
// two ways measured level, on mixed sizes.
import { constants } from 'node:buffer';
import { ALPHABETS } from '../base/alphabets.js';
import { lengthOf } from '../base/bytes.js';
import type { BulkDecode, CodecName, Kernel, KernelSpec } from './kernel.js';
import { encodeByBuffer } from './node-slices.js';
import { decodeShortString, placedValuesOf } from './short-strings.js';

/** Up to this size a native call costs more than the codec saves. */
function mostBytesForBuffer(codec: CodecName): number {
  if (codec === 'js') return Math.floor(constants.MAX_STRING_LENGTH / 4) * 3;
  // The others have not been measured against Node's own code on the CPUs that they are for.
  return codec === 'avx512' || codec === 'avx2' ? 1024 : 96 * 1024;
}

// Shorter strings, such as ids and tokens, decode half as fast again in JavaScript as by a native call.
const SHORTEST_NATIVE_STRING = 48;

export interface BufferShortcut {
  /** Data up to this size goes straight to Buffer; -1 if none does. */
  readonly mostBytes: number;
  /** Undefined unless Buffer can write the format. */
  readonly encode: ((source: Uint8Array) => string) | undefined;
}

export function bufferShortcut(kernel: Kernel, spec: KernelSpec, padding: boolean): BufferShortcut {
  const isFree = !kernel.isPinned && spec.lineLength === 0;
  const isWritable = isFree && spec.alphabet === (padding ? ALPHABETS.standard : ALPHABETS.url);
  return {
    mostBytes: isWritable ? mostBytesForBuffer(kernel.codec) : -1,
    encode: isWritable ? (source) => encodeByBuffer(source, lengthOf(source), padding) : undefined,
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
