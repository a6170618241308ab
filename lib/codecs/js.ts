// The `js` codec, which needs no addon. registry.ts uses it if the addon did not load
// or the user has pinned (asked for) this codec. It makes a kernel: the functions that encode and
// decode whole groups, of 3 bytes or 4 characters, for one alphabet and line layout.
//
// This file makes one choice of its own. Unless the codec is pinned, strings in the standard and
// url alphabets go to Buffer's decoder first, and to JavaScript only if its result cannot be
// trusted.
import { Buffer } from 'node:buffer';
import { ALPHABETS, PAD } from '../base/alphabets.js';
import { builderIn } from './buffer-builder.js';
import { createJsDecoder } from './js-decode.js';
import { createJsEncoder } from './js-encode.js';
import { packProgress, type BulkDecode, type Kernel, type KernelSpec } from './kernel.js';
import { isNarrow } from './narrow.js';
import { decodeByBuffer } from './node-slices.js';

/**
 * Returns a decoder that tries Buffer on a string, and falls back to `otherwise`. Buffer skips
 * invalid characters, accepts both alphabets and reads only the low byte of a character. So its
 * result is used only if it has the full number of bytes, and the text has no character above
 * U+00FF and neither `first` nor `second`, the two that belong to the other alphabet.
 */
function decodingByBuffer([first, second]: string, otherwise: BulkDecode): BulkDecode {
  return (text, start, end, target, offset, limit) => {
    if (typeof text === 'string') {
      // A padded last group is left unread, because the caller checks padding.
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

/** For each alphabet that Buffer decodes, the two characters that it would wrongly accept too. */
const OTHER_ALPHABETS_SYMBOLS: Partial<Record<string, string>> = {
  [ALPHABETS.standard]: '-_',
  [ALPHABETS.url]: '+/',
};

/**
 * Makes a kernel on the `js` codec. Only `decodeOwned` may use Buffer's decoder, because a failed
 * attempt leaves stray bytes in the target.
 */
export function createJsKernel(spec: KernelSpec, isPinned: boolean): Kernel {
  const { encodeBytes, encodeString } = createJsEncoder(spec);
  const decode = createJsDecoder(spec.values);
  const others = isPinned ? undefined : OTHER_ALPHABETS_SYMBOLS[spec.alphabet];
  return {
    codec: 'js',
    // Every kernel starts as pinned. `withShortcuts` in shortcuts.ts clears this if it is not.
    isPinned: true,
    encodeBytes,
    encodeString,
    createBuilder: (length) => builderIn(Buffer.allocUnsafe(length), encodeBytes),
    decode,
    decodeOwned: others ? decodingByBuffer(others, decode) : decode,
    allocate: (size) => Buffer.allocUnsafe(size),
  };
}
