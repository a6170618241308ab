// The kernel that needs no addon.
import { Buffer } from 'node:buffer';
import { ALPHABETS, PAD } from '../base/alphabets.js';
import { builderIn } from './buffer-builder.js';
import { createJsDecoder } from './js-decode.js';
import { createJsEncoder } from './js-encode.js';
import { packProgress, type BulkDecode, type Kernel, type KernelSpec } from './kernel.js';
import { isNarrow } from './narrow.js';
import { decodeByBuffer } from './node-slices.js';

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

const OTHER_SYMBOLS: Partial<Record<string, string>> = {
  [ALPHABETS.standard]: '-_',
  [ALPHABETS.url]: '+/',
};

/** Unless it is pinned, Buffer does the decoding that it can. */
export function createJsKernel(spec: KernelSpec, isPinned: boolean): Kernel {
  const { encodeBytes, encodeString } = createJsEncoder(spec);
  const decode = createJsDecoder(spec.values);
  const others = isPinned ? undefined : OTHER_SYMBOLS[spec.alphabet];
  return {
    codec: 'js',
    isPinned: true,
    encodeBytes,
    encodeString,
    createBuilder: (length) => builderIn(Buffer.allocUnsafe(length), encodeBytes),
    decode,
    decodeOwned: others ? decodingByBuffer(others, decode) : decode,
    allocate: (size) => Buffer.allocUnsafe(size),
  };
}
