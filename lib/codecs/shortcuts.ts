// The one place that decides who does the work when no codec is pinned. Each threshold is measured:
// see docs/performance.md.
import { constants } from 'node:buffer';
import { ALPHABETS, PAD } from '../base/alphabets.js';
import { decodeShortString, placedValuesOf } from './js-decode.js';
import { packProgress, type BulkDecode, type Kernel, type KernelSpec } from './kernel.js';
import { isNarrow } from './narrow.js';
import { decodeByBuffer } from './node-slices.js';

// Node makes a string of up to about 1 MB on the heap. Up to 128 KiB that is as fast as we can be.
// Above, older versions map fresh pages for each string and are many times slower than an external
// string in a recycled block; Node 26 recycles those pages itself, and needs no full collection.
const RECYCLES_LARGE_STRINGS = Number.parseInt(process.versions.node) >= 26;
const LONGEST_STRING_FROM_NODE = RECYCLES_LARGE_STRINGS ? 1_031_912 : 128 * 1024;

const bytesFor = (characters: number): number => Math.floor(characters / 4) * 3;

/** Data up to this size is encoded by Buffer, if it can write the format. */
export const MOST_BYTES_FOR_BUFFER = bytesFor(LONGEST_STRING_FROM_NODE);

// Shorter strings decode in JavaScript in less time than a native call takes.
const SHORTEST_NATIVE_STRING = 64;

/** The most bytes that go to `encodeByBuffer`; -1 if none do. */
export function mostBytesForBuffer(kernel: Kernel, spec: KernelSpec, padding: boolean): number {
  const isWritable = spec.alphabet === (padding ? ALPHABETS.standard : ALPHABETS.url);
  if (kernel.isPinned || !isWritable || spec.lineLength > 0) return -1;
  return kernel.codec === 'js' ? bytesFor(constants.MAX_STRING_LENGTH) : MOST_BYTES_FOR_BUFFER;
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
