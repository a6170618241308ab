// Decides where each encoded string is made, from its length and the state of the heap.
//
// A string on the heap is freed by the next young collection, which is cheap, but it may need fresh
// pages. An external string in a recycled block needs none, but only a full collection frees it, and
// V8 starts one for every 64 MB of them. A full collection takes longer the more objects there are.
// So a large heap wants its strings on the heap, and a small one wants them in blocks.
import { log, type Reason } from '../base/debug.js';
import { NODE_MAJOR } from '../base/runtime.js';
import { isNearLimit, MIB, readHeap, type Heap } from './heap.js';
import { IS_PLAIN } from './mode.js';

/** On the heap, external in one of the addon's blocks, or wherever Node puts a string of that length. */
export type Home = 'heap' | 'block' | 'node';

/** What the addon tells of its blocks. */
export interface Blocks {
  readonly hasExternalStrings: boolean;
  /** The size of all blocks that have yet to be given back. */
  outstandingBytes(): number;
}

/** Up to this length, V8 puts a string among its small objects, where it costs next to nothing. */
const LONGEST_SHORT_STRING = 128 * 1024;

/** Node puts strings up to this length on the heap, and makes longer ones external. */
export const LONGEST_HEAP_STRING = 1_031_912;

/** Older versions map fresh pages for every long string on the heap. Node 26 uses them again. */
const REUSES_PAGES = NODE_MAJOR >= 26;

/** Of small objects. Beyond this, full collections cost more than the page faults that a block saves. */
const LARGEST_SMALL_HEAP = 32 * MIB;

/** In a small heap, a block is cheaper than reused pages only for a string that is longer than this. */
const LONGEST_ON_REUSED_PAGES = 8 * MIB;

// Node's long strings never count against the heap's limit, so ours must leave the program its room.
const LARGEST_SHARE_OF_LIMIT = 1 / 8;

/**
 * Strings that wait on slow clients grow old, and V8 lets old garbage grow to several times the live heap.
 * Beyond this much we make external strings, which bring on the full collection that frees it.
 */
const MOST_OLD_GROWTH = 64 * MIB;

/** Copying a longer string to the heap would hold the event loop for longer than a slice of an async call. */
const LONGEST_COPY_IN_A_SLICE = 8 * MIB;

// Telling the engine of a block is only a hint, and Bun and Deno give none back until the event loop
// turns. V8 starts to collect at 64 MiB, so a lower bound would never be relieved.
const MOST_OUTSTANDING = 96 * MIB;
// Beyond that, there is room for the last few results, which no collection has had time to find.
const RECENT_RESULTS = 4;
const FADING = 0.9;

const CHARACTERS_PER_READING = 8 * MIB;

let isHeapSmall = false;
let untilReading = 0;
let longestLately = 0;
let isUsingHeap = false;
/** The size of old large objects at the last reading, and after the last collection that freed some. */
let [lastOldLarge, liveOldLarge] = [Infinity, 0];

function takeReading(): Heap {
  const heap = readHeap();
  untilReading = CHARACTERS_PER_READING;
  isHeapSmall = heap.used - heap.young - heap.youngLarge - heap.oldLarge <= LARGEST_SMALL_HEAP;
  if (heap.oldLarge < lastOldLarge) liveOldLarge = heap.oldLarge;
  lastOldLarge = heap.oldLarge;
  return heap;
}

/** Undefined if a string that Node would make external may go on the heap. */
function whyNotOnHeap(length: number): Reason | undefined {
  if (isHeapSmall && !REUSES_PAGES) return 'because it is small';
  const heap = takeReading();
  const { limit, youngLarge, oldLarge } = heap;
  if (isNearLimit(heap, length)) return 'because it is three quarters full';
  if (oldLarge - liveOldLarge > MOST_OLD_GROWTH) return 'because large objects are growing old';
  const isOverShare = youngLarge + oldLarge + length > limit * LARGEST_SHARE_OF_LIMIT;
  return isOverShare ? 'because large objects would take over an eighth of its limit' : undefined;
}

function goesOnHeap(length: number): boolean {
  if ((untilReading -= length) < 0) takeReading();
  if (length <= LONGEST_HEAP_STRING) return REUSES_PAGES || !isHeapSmall;
  if (isHeapSmall && REUSES_PAGES && length > LONGEST_ON_REUSED_PAGES) return false;
  const whyNot = whyNotOnHeap(length);
  if (isUsingHeap !== (whyNot === undefined)) {
    isUsingHeap = !isUsingHeap;
    log(whyNot ? `long strings stop going to the heap, ${whyNot}` : 'long strings go to the heap');
  }
  return isUsingHeap;
}

function hasBlockFor(length: number, blocks: Blocks | undefined): boolean {
  if (IS_PLAIN || !blocks?.hasExternalStrings) return false;
  longestLately = Math.max(length, longestLately * FADING);
  return blocks.outstandingBytes() + length <= MOST_OUTSTANDING + RECENT_RESULTS * longestLately;
}

/** Where to make a string of `length` characters, now. `blocks` is undefined without the addon. */
export function homeOf(length: number, blocks: Blocks | undefined): Home {
  if (length <= LONGEST_SHORT_STRING) return 'heap';
  if (IS_PLAIN) return 'node';
  if (goesOnHeap(length)) return 'heap';
  return hasBlockFor(length, blocks) ? 'block' : 'node';
}

/** Whether a string that is made in slices should be built in a block. */
export function isWorthABlock(length: number, blocks: Blocks): boolean {
  return length > LONGEST_SHORT_STRING && hasBlockFor(length, blocks);
}

/** Whether a string that was built in a block, in slices, should stay there or be copied to the heap. */
export function homeOfBuilt(length: number): Home {
  return length <= LONGEST_COPY_IN_A_SLICE && goesOnHeap(length) ? 'heap' : 'block';
}
