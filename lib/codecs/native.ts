// A kernel on one of the addon's codecs.
import { Buffer } from 'node:buffer';
import { symbolsOf } from '../base/alphabets.js';
import type { NewBuffer } from '../base/bytes.js';
import { lazy } from '../base/lazy.js';
import type { Addon, KernelCalls } from './addon.js';
import { LONGEST_HEAP_STRING, shouldBeExternal } from './external-strings.js';
import {
  LONGEST_STRING_WINDOW,
  tailLength,
  wrappedLength,
  type BulkDecode,
  type CodecName,
  type Kernel,
  type KernelSpec,
  type StringBuilder,
} from './kernel.js';
import { narrowSlice } from './narrow.js';
import { latin1Of } from './node-slices.js';
import { builderOfPieces } from './pieces.js';
import { threads } from './threads.js';

// No smaller call is split across threads or could use a huge page. Only a larger one pays for
// finding out how many threads there may be.
const LARGE_CALL = 2 * 1024 * 1024;

// Up to here, copying a string at full width costs less than searching it for wide characters.
const LONGEST_SHORT_STRING = 512;

const stage = lazy(() => Buffer.allocUnsafeSlow(LONGEST_HEAP_STRING));

function externalBuilder(addon: Addon, calls: KernelCalls, length: number): StringBuilder {
  const handle = addon.createBuilder(length);
  return {
    append: (source, groups, tail, column) =>
      calls.appendToBuilder(source, groups, tail, column, handle),
    finish: () => addon.finishBuilder(handle),
    discard: () => addon.discardBuilder(handle),
  };
}

export function createNativeKernel(addon: Addon, codec: CodecName, spec: KernelSpec): Kernel {
  const bind = (mostThreads: number): KernelCalls =>
    addon.createKernel(
      addon.codecs.indexOf(codec),
      symbolsOf(spec.alphabet),
      spec.values,
      spec.lineLength,
      spec.lineEnding === '\r\n',
      mostThreads,
    );
  const calls = bind(1);
  const threadedCalls = lazy(() => bind(threads()));
  const callsFor = (size: number): KernelCalls => (size < LARGE_CALL ? calls : threadedCalls());
  const { decodeString, decodeShortString, decodeBytes, encodeString } = calls;

  // Never an external Buffer: its finalizer waits for the event loop, and it cannot be transferred.
  function allocate(size: number): NewBuffer {
    const buffer = Buffer.allocUnsafe(size);
    if (size >= LARGE_CALL) addon.preparePages(buffer);
    return buffer;
  }

  const encodeBytes: Kernel['encodeBytes'] = (source, groups, tail, column, target, offset) =>
    callsFor(groups * 3).encodeBytes(source, groups, tail, column, target, offset);

  const decodeStringWindow: BulkDecode<string> = (text, start, end, target, offset, limit) =>
    end - start === text.length && end <= LONGEST_SHORT_STRING && offset === 0
      ? decodeShortString(text, target, limit)
      : decodeString(narrowSlice(text, start, end), target, offset, limit);

  const decodeWith =
    (decodeLarge: KernelCalls['decodeBytes']): BulkDecode =>
    (text, start, end, target, offset, limit) =>
      typeof text === 'string'
        ? decodeStringWindow(text, start, end, target, offset, limit)
        : (end - start < LARGE_CALL ? decodeBytes : decodeLarge)(
            text,
            start,
            end,
            target,
            offset,
            limit,
          );

  return {
    codec,
    isPinned: true,
    encodeBytes,
    encodeString(source, groups, tail, byBuffer): string {
      const length = wrappedLength(spec, 0, groups * 4 + tailLength(tail));
      // This much goes through the addon's scratch block to the heap.
      if (length <= LONGEST_STRING_WINDOW) return encodeString(source, groups, tail);
      if (shouldBeExternal(addon, length))
        return callsFor(length).encodeString(source, groups, tail);
      if (byBuffer !== undefined) return byBuffer(source);
      const text = length <= LONGEST_HEAP_STRING ? stage() : allocate(length);
      return latin1Of(text, encodeBytes(source, groups, tail, 0, text, 0));
    },
    createBuilder: (length) =>
      length > LONGEST_STRING_WINDOW && shouldBeExternal(addon, length)
        ? externalBuilder(addon, callsFor(length), length)
        : builderOfPieces(spec, encodeBytes),
    decode: decodeWith(decodeBytes),
    decodeOwned: decodeWith((...window) => threadedCalls().decodeBytesInParallel(...window)),
    unescapeJson: addon.unescapeJson,
    allocate,
  };
}
