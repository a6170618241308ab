// The kernel that needs no addon.
import { Buffer } from 'node:buffer';
import { createJsDecoder } from './js-decode.js';
import { createJsEncoder } from './js-encode.js';
import type { Kernel, KernelSpec } from './kernel.js';
import { builderOfPieces } from './pieces.js';

export function createJsKernel(spec: KernelSpec): Kernel {
  const { encodeBytes, encodeString } = createJsEncoder(spec);
  const decode = createJsDecoder(spec.values);
  return {
    codec: 'js',
    isPinned: true,
    encodeBytes,
    encodeString,
    createBuilder: () => builderOfPieces(spec, encodeBytes),
    decode,
    decodeOwned: decode,
    allocate: (size) => Buffer.allocUnsafe(size),
  };
}
