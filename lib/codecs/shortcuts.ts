// The one place that decides who does the work when no codec is pinned. Each threshold is where the
// two ways measured level, on mixed sizes.
import { constants } from 'node:buffer';
import { ALPHABETS, PAD } from '../base/alphabets.js';
import { lengthOf } from '../base/bytes.js';
import { decodeShortString, placedValuesOf } from './short-strings.js';
import {
  packProgress,
  type BulkDecode,
  type CodecName,
  type Kernel,
  type KernelSpec,
} from './kernel.js';
import { isNarrow } from './narrow.js';
import { decodeByBuffer, encodeByBuffer } from './node-slices.js';

/** Up to this size a native call costs more than the codec saves. */
function mostBytesForBuffer(codec: CodecName): number {
  if (codec === 'js') return Math.floor(constants.MAX_STRING_LENGTH / 4) * 3;
  // The others have not been measured against Node's own code on the CPUs that they are for.
  return codec === 'avx512' || codec === 'avx2' ? 1024 : 96 * 1024;
}

// Shorter strings decode in JavaScript in less time than a native call takes.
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

/**
 * Buffer skips what it cannot read and takes both alphabets, so its result counts only if it has
 * every byte and the text has no symbol of the other alphabet.
 */
function decodingByBuffer([first, second]: string, otherwise: BulkDecode): BulkDecode {
  return (text, start, end, target, offset, limit) => {
    if (typeof text === 'string') {
      // A group with padding is not a kernel's business.
      const symbols = end - start - (text.charCodeAt(end - 1) === PAD ? 1 : 0);
      const groups = Math.min(symbols >> 2, Math.floor((limit - offset) / 3));
      const run = text.slice(start, start + groups * 4);
      const mayBeClean = !run.includes('\n') && !run.includes(first) && !run.includes(second);
      if (
        mayBeClean &&
        isNarrow(run) &&
        decodeByBuffer(run, target, offset, groups * 3) === groups * 3
      ) {
        return packProgress(end - start - run.length, groups * 3);
      }
    }
    return otherwise(text, start, end, target, offset, limit);
  };
}

function fastestOwnedDecode({ codec, decodeOwned }: Kernel, alphabet: string): BulkDecode {
  if (codec === 'js' && alphabet === ALPHABETS.standard) return decodingByBuffer('-_', decodeOwned);
  if (codec === 'js' && alphabet === ALPHABETS.url) return decodingByBuffer('+/', decodeOwned);
  return decodeOwned;
}

export function withShortcuts(kernel: Kernel, spec: KernelSpec): Kernel {
  const placed = placedValuesOf(spec.values);
  const unlessShort =
    (decodeLong: BulkDecode): BulkDecode =>
    (text, start, end, target, offset, limit) =>
      typeof text === 'string' && end - start < SHORTEST_NATIVE_STRING
        ? decodeShortString(placed, text, start, end, target, offset, limit)
        : decodeLong(text, start, end, target, offset, limit);
  return {
    ...kernel,
    isPinned: false,
    decode: unlessShort(kernel.decode),
    decodeOwned: unlessShort(fastestOwnedDecode(kernel, spec.alphabet)),
  };
}
