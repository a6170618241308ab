// A kernel on one of the addon's codecs.
import { Buffer } from 'node:buffer';
import { symbolsOf } from '../base/alphabets.js';
import type { NewBuffer } from '../base/bytes.js';
import type { Addon, KernelCalls } from './addon.js';
import {
  LONGEST_STRING_WINDOW,
  type BulkDecode,
  type CodecName,
  type Kernel,
  type KernelSpec,
  type StringBuilder,
} from './kernel.js';
import { narrowSlice } from './narrow.js';
import { builderOfPieces } from './pieces.js';
import { threads } from './threads.js';

// Below this, a native call costs too much of what it might save.
const PREPARE_PAGES_FROM = 64 * 1024;

function externalBuilder(addon: Addon, calls: KernelCalls, length: number): StringBuilder {
  const handle = addon.createBuilder(length);
  return {
    append: (source, groups, tail, column) =>
      calls.appendToBuilder(source, groups, tail, column, handle),
    finish: () => addon.finishBuilder(handle),
    discard: () => addon.discardBuilder(handle),
  };
}

function bulkDecode(
  decodeString: KernelCalls['decodeString'],
  decodeBytes: KernelCalls['decodeBytes'],
): BulkDecode {
  return (text, start, end, target, offset, limit) =>
    typeof text === 'string'
      ? decodeString(narrowSlice(text, start, end), target, offset, limit)
      : decodeBytes(text, start, end, target, offset, limit);
}

export function createNativeKernel(addon: Addon, codec: CodecName, spec: KernelSpec): Kernel {
  const calls = addon.createKernel(
    addon.codecs.indexOf(codec),
    symbolsOf(spec.alphabet),
    spec.values,
    spec.lineLength,
    spec.lineEnding === '\r\n',
    threads(),
  );
  return {
    codec,
    isPinned: true,
    encodeBytes: calls.encodeBytes,
    encodeString: calls.encodeString,
    // As in `encodeString`, a text that fits the scratch block is not worth a block of its own.
    createBuilder: (length) =>
      addon.hasExternalStrings && length > LONGEST_STRING_WINDOW
        ? externalBuilder(addon, calls, length)
        : builderOfPieces(spec, calls.encodeBytes),
    decode: bulkDecode(calls.decodeString, calls.decodeBytes),
    decodeOwned: bulkDecode(calls.decodeString, calls.decodeBytesInParallel),
    unescapeJson: addon.unescapeJson,
    // Never an external Buffer: its finalizer waits for the event loop, and it cannot be transferred.
    allocate(size): NewBuffer {
      const buffer = Buffer.allocUnsafe(size);
      if (size >= PREPARE_PAGES_FROM) addon.preparePages(buffer);
      return buffer;
    },
  };
}
