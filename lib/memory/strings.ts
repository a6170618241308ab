// Decides where each encoded string is allocated, from its length and the state of the heap. The
// encoder asks before it makes a result. A string can go on the JavaScript heap, or be an external
// string whose characters are in a block: memory outside the heap, which the native addon recycles.
//
// A string on the heap is freed by the next young garbage collection, which is cheap, but it may
// need fresh pages from the system. A string in a recycled block needs none, but only a full
// collection frees it, and V8 starts one for every 64 MB of external strings. A full collection
// takes longer the more objects there are. So in a large heap, strings are cheaper on the heap, and
// in a small heap they are cheaper in blocks.
import { log, type Reason } from '../base/debug.js';
import { NODE_MAJOR } from '../base/runtime.js';
import { MIB, readHeap, type Heap } from './heap.js';
import { IS_PLAIN } from './mode.js';

/**
 * Where a string is made: on the heap, in one of the addon's blocks, or ("node") wherever Node
 * itself would put a string of that length.
 */
export type Home = 'heap' | 'block' | 'node';

/** What the native addon reports about its blocks. */
export interface Blocks {
  /** Whether this runtime lets the addon make external strings. */
  readonly hasExternalStrings: boolean;
  /** The total size of the blocks in use, including those of dead strings not yet collected. */
  outstandingBytes(): number;
}

/** Up to this length, V8 puts a string among its small objects, which costs next to nothing. */
const LONGEST_SHORT_STRING = 128 * 1024;

/** Node puts strings up to this length on the heap, and makes longer ones external. */
export const LONGEST_HEAP_STRING = 1_031_912;

/**
 * Whether V8 reuses the pages of long heap strings that it has freed, as it does from Node 26.
 * Older versions map fresh pages for every such string.
 */
const REUSES_PAGES = NODE_MAJOR >= 26;

/**
 * A heap counts as small while its old, small objects take no more bytes than this. Beyond that,
 * full collections cost more than the page faults that a block saves.
 */
const LARGEST_SMALL_HEAP = 32 * MIB;

/** In a small heap where V8 reuses pages, a block is cheaper only for a string longer than this. */
const LONGEST_ON_REUSED_PAGES = 8 * MIB;

/**
 * The longest string that goes on the heap, which is the text of 20 MB. A longer one gains as much
 * in a block. It would also raise the peak of memory, because our codecs' text is copied to the heap.
 */
const LONGEST_COPY_TO_HEAP = 26 * MIB;

/**
 * Under a lower limit than this, no string goes on the heap that Node would keep off it, since the
 * program may need all the room. V8's default reaches this on a machine with 4 GB of memory.
 */
const LOWEST_HEAP_LIMIT = 1800 * MIB;

/**
 * The share of the heap's limit that large objects may take, with our string added. This leaves a
 * program that keeps its strings nearly all its room. It also bounds the garbage of strings that have
 * waited on slow clients: the external strings that follow bring on the full collection that frees it.
 */
const LARGEST_SHARE_OF_LIMIT = 1 / 32;

/**
 * The longest result that an async call copies to the heap. Such a call works in short slices, and
 * a longer copy would block the event loop for more than one slice's time.
 */
const LONGEST_COPY_IN_A_SLICE = 8 * MIB;

/**
 * The limit on the bytes of blocks in use, beyond which Node makes the strings. A limit is needed
 * because reporting a block's size to the garbage collector is only a hint, and Bun and Deno give
 * no block back until the event loop turns. V8 starts to collect at 64 MiB, so a limit below that
 * would be reached without ever causing the collection that frees the blocks.
 */
const MOST_OUTSTANDING_BYTES = 96 * MIB;
/**
 * How many results of the longest recent length are allowed on top of that limit. No collection has
 * had time to find the last few results, even if they are dead.
 */
const RECENT_RESULTS = 4;
/** Each request for a block multiplies `longestRecentLength` by this, so that old peaks fade. */
const RECENT_LENGTH_DECAY = 0.9;

/** Reading the heap takes time, so its state is refreshed after this many characters of strings. */
const CHARACTERS_PER_READING = 8 * MIB;

const SMALL_HEAP: Reason = 'because it is small';

let isHeapSmall = false;
let charactersUntilReading = 0;
let longestRecentLength = 0;
/** The last answer of `whyNotOnHeap`, kept so that changes are logged. */
let lastReason: Reason | undefined = SMALL_HEAP;

/** Reads the heap, and updates the variables above that describe it. */
function refreshHeapState(): Heap {
  const heap = readHeap();
  charactersUntilReading = CHARACTERS_PER_READING;
  isHeapSmall = heap.used - heap.young - heap.youngLarge - heap.oldLarge <= LARGEST_SMALL_HEAP;
  return heap;
}

/**
 * Returns why a string that Node would make external should stay off the heap, or undefined if it
 * may go there. The text is for the debug log, and its "it" is the heap.
 */
function whyNotOnHeap(length: number): Reason | undefined {
  if (isHeapSmall && !REUSES_PAGES) return SMALL_HEAP;
  const { limit, youngLarge, oldLarge } = refreshHeapState();
  if (limit < LOWEST_HEAP_LIMIT) return 'because its limit is low';
  const isOverShare = youngLarge + oldLarge + length > limit * LARGEST_SHARE_OF_LIMIT;
  return isOverShare ? 'because large objects would take over a 32nd of its limit' : undefined;
}

/** Whether a string that is over `LONGEST_SHORT_STRING` should be made on the heap. */
function goesOnHeap(length: number): boolean {
  if ((charactersUntilReading -= length) < 0) refreshHeapState();
  if (length <= LONGEST_HEAP_STRING) return REUSES_PAGES || !isHeapSmall;
  if (length > (isHeapSmall ? LONGEST_ON_REUSED_PAGES : LONGEST_COPY_TO_HEAP)) return false;
  const whyNot = whyNotOnHeap(length);
  if (whyNot !== lastReason)
    log(whyNot ? `long strings stay off the heap, ${whyNot}` : 'long strings go to the heap');
  lastReason = whyNot;
  return whyNot === undefined;
}

/** Whether blocks are available, and one more of this length would stay within their limit. */
function hasBlockFor(length: number, blocks: Blocks | undefined): boolean {
  if (IS_PLAIN || !blocks?.hasExternalStrings) return false;
  longestRecentLength = Math.max(length, longestRecentLength * RECENT_LENGTH_DECAY);
  return (
    blocks.outstandingBytes() + length <=
    MOST_OUTSTANDING_BYTES + RECENT_RESULTS * longestRecentLength
  );
}

/**
 * Returns where to make a string of `length` characters. The answer depends on the heap's state, so
 * ask just before making the string. `blocks` is undefined without the native addon.
 */
export function homeOf(length: number, blocks: Blocks | undefined): Home {
  if (length <= LONGEST_SHORT_STRING) return 'heap';
  if (IS_PLAIN) return 'node';
  if (goesOnHeap(length)) return 'heap';
  return hasBlockFor(length, blocks) ? 'block' : 'node';
}

/** Whether a string that is encoded a slice at a time, by an async call, should use a block. */
export function isWorthABlock(length: number, blocks: Blocks): boolean {
  return length > LONGEST_SHORT_STRING && hasBlockFor(length, blocks);
}

/**
 * Returns whether a string that was built in a block, a slice at a time, should stay there or be
 * copied to the heap.
 */
export function homeOfBuilt(length: number): Home {
  return length <= LONGEST_COPY_IN_A_SLICE && goesOnHeap(length) ? 'heap' : 'block';
}
