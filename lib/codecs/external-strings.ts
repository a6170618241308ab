// Whether a long result should be an external string in one of the addon's blocks. Such a string is
// quick to make, but only a full garbage collection gives its block back.
import { NODE_MAJOR } from '../base/runtime.js';
import type { Addon } from './addon.js';

const MIB = 2 ** 20;

/** Above this, Node's own strings are external too. */
export const LONGEST_HEAP_STRING = 1_031_912;

// Up to that length, older versions map fresh pages for each string. Node 26 recycles them.
const RECYCLES_HEAP_STRINGS = NODE_MAJOR >= 26;

// Telling the engine of a block is only a hint, and Bun and Deno give none back until the event loop
// turns. V8 starts to collect at 64 MiB, so a lower bound would never be relieved.
const MOST_OUTSTANDING = 96 * MIB;
// Beyond that, there is room for the last few results, which no collection has had time to find.
const RECENT_RESULTS = 4;
const FADING = 0.9;

// A full collection takes longer as the heap grows. With a million live records, about four times
// this size, it costs more than the page faults that a block saves.
const LARGEST_CHEAP_HEAP = 32 * MIB;
const CHARACTERS_PER_SAMPLE = 8 * MIB;
const SAMPLES = 8;
// More garbage than the young generation holds means that the heap has grown.
const MOST_GARBAGE = 64 * MIB;

const heapSizes: number[] = [];
let longestLately = 0;
let untilSample = 0;
let isHeapSmall = false;

function heapSize(): number {
  try {
    return process.memoryUsage().heapUsed;
  } catch {
    // It opens a file, which may be denied, or one too many.
    return Infinity;
  }
}

/** `length` is the size of the work in hand, which paces the sampling. */
function areCollectionsCheap(length: number): boolean {
  if ((untilSample -= length) < 0) {
    untilSample = CHARACTERS_PER_SAMPLE;
    const latest = heapSize();
    if (heapSizes.push(latest) > SAMPLES) heapSizes.shift();
    // The least of the samples has the least garbage in it.
    isHeapSmall = Math.max(Math.min(...heapSizes), latest - MOST_GARBAGE) <= LARGEST_CHEAP_HEAP;
  }
  return isHeapSmall;
}

export function shouldBeExternal(addon: Addon, length: number): boolean {
  if (!addon.hasExternalStrings) return false;
  const couldBeOnHeap = length <= LONGEST_HEAP_STRING;
  if (couldBeOnHeap && (RECYCLES_HEAP_STRINGS || !areCollectionsCheap(length))) return false;
  longestLately = Math.max(length, longestLately * FADING);
  return addon.outstandingBytes() + length <= MOST_OUTSTANDING + RECENT_RESULTS * longestLately;
}
