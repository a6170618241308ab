// Wraps one of the addon's codecs as a kernel: the functions that encode and decode whole groups,
// of 3 bytes or 4 characters, for one alphabet and line layout. registry.ts calls this.
//
// All the Base64 work that reaches this file is done by the addon. The file chooses only which of
// the addon's calls to make: for a short string, a long string or bytes, and with or without
// threads. memory/strings.ts decides where an encoded string is made, which is called its home: on
// the V8 heap, in a block (memory that the addon owns), or wherever Node puts a string made from a
// Buffer.
import { symbolsOf } from '../base/alphabets.js';
import type { NewBuffer } from '../base/bytes.js';
import { lazy } from '../base/lazy.js';
import { allocateResult } from '../memory/pages.js';
import { hasBlockFor, homeOfBuilt } from '../memory/strings.js';
import type { Addon, KernelCalls } from './addon.js';
import { builderIn } from './buffer-builder.js';
import {
  tailLength,
  wrappedLength,
  type BulkDecode,
  type CodecName,
  type Kernel,
  type KernelSpec,
  type StringBuilder,
} from './kernel.js';
import { isPlainlyNarrow, sliceOf } from './narrow.js';
import { latin1Of } from './node-slices.js';
import { THREADED_FROM_BYTES, threads } from './threads.js';

/**
 * Up to this length, having the addon copy a string as UTF-16 costs less than searching it first
 * for characters above U+00FF. native/binding/calls.h has the same limit.
 */
const LONGEST_COPIED_AS_UTF16 = 512;

/**
 * Returns a builder that encodes into a block, which becomes the string or is copied to the heap.
 */
function builderInBlock(addon: Addon, calls: KernelCalls, length: number): StringBuilder {
  const handle = addon.createBuilder(length);
  return {
    append: (source, groups, tail, column) =>
      calls.appendToBuilder(source, groups, tail, column, handle),
    finish: () =>
      homeOfBuilt(length) === 'heap'
        ? addon.finishBuilderOnHeap(handle)
        : addon.finishBuilder(handle),
    discard: () => addon.discardBuilder(handle),
  };
}

/** Makes a kernel on `codec`, which must be one of `addon.codecs`. */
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
  // A second set of calls may use threads. It is made for the first large input, because finding
  // the number of threads reads files.
  const threadedCalls = lazy(() => bind(threads()));
  const callsFor = (size: number): KernelCalls =>
    size < THREADED_FROM_BYTES ? calls : threadedCalls();
  const { encodeHeapString, decodeString, decodeWideString, decodeShortString, decodeBytes } =
    calls;

  const allocate = (size: number): NewBuffer => allocateResult(size, addon);

  const encodeBytes: Kernel['encodeBytes'] = (source, groups, tail, column, target, offset) =>
    callsFor(groups * 3).encodeBytes(source, groups, tail, column, target, offset);

  const decodeStringWindow: BulkDecode<string> = (text, start, end, target, offset, limit) => {
    if (end - start === text.length && end <= LONGEST_COPIED_AS_UTF16 && offset === 0)
      return decodeShortString(text, target, limit);
    const slice = sliceOf(text, start, end);
    return (isPlainlyNarrow(slice) ? decodeString : decodeWideString)(slice, target, offset, limit);
  };

  // `decodeLarge` decodes large text that is held as bytes. A string is never split across threads.
  const decodeWith =
    (decodeLarge: KernelCalls['decodeBytes']): BulkDecode =>
    (text, start, end, target, offset, limit) =>
      typeof text === 'string'
        ? decodeStringWindow(text, start, end, target, offset, limit)
        : (end - start < THREADED_FROM_BYTES ? decodeBytes : decodeLarge)(
            text,
            start,
            end,
            target,
            offset,
            limit,
          );

  return {
    codec,
    // Every kernel starts as pinned. `withShortcuts` in shortcuts.ts clears this if it is not.
    isPinned: true,
    encodeBytes,
    blocks: addon,
    encodeString(source, groups, tail, home): string {
      // A string for the heap is encoded on one thread. V8 copies the text at once, which is slower
      // if other cores have it in their caches.
      if (home === 'heap') return encodeHeapString(source, groups, tail);
      if (home === 'block') return callsFor(groups * 3).encodeString(source, groups, tail);
      const text = allocate(wrappedLength(spec, 0, groups * 4 + tailLength(tail)));
      return latin1Of(text, encodeBytes(source, groups, tail, 0, text, 0));
    },
    createBuilder: (length) =>
      hasBlockFor(length, addon)
        ? builderInBlock(addon, callsFor(length), length)
        : builderIn(allocate(length), encodeBytes),
    decode: decodeWith(decodeBytes),
    decodeOwned: decodeWith((...window) => threadedCalls().decodeBytesInParallel(...window)),
    unescapeJson: addon.unescapeJson,
    allocate,
  };
}
