// Decides where each encoded string is made, from its length and the state of the heap.
//
// Node puts a string of up to 1 MB on the JavaScript heap, and nothing beats that in a server. It makes
// a longer one external, and only a full garbage collection frees that. V8 starts one for every 64 MB
// of such strings, and it takes longer the more objects there are. So we have two other places:
// - On the heap after all, a cheap young collection frees the string. That pays in a large heap, and
//   from Node 26 in any, since that version reuses the pages of long strings.
// - In a block, which is memory that the addon recycles, a string is external too, but needs few page
//   faults. That pays only for a very long one.
import { log, type Reason } from '../base/debug.js';
import { NODE_MAJOR } from '../base/runtime.js';
import { MIB, readHeap } from './heap.js';
import { IS_PLAIN } from './mode.js';

/**
 * Where a string is made: on the heap, in one of the addon's blocks, or ("node") outside the heap, as
 * Node makes a string of that length.
 */
export type Home = 'heap' | 'block' | 'node';

/** What the native addon reports about its blocks. */
export interface Blocks {
  /** Whether this runtime lets the addon make external strings. */
  readonly hasExternalStrings: boolean;
  /** The total size of the blocks in use, including those of dead strings not yet collected. */
  outstandingBytes(): number;
}

/** Node puts strings up to this length on the heap, and makes longer ones external. */
export const LONGEST_HEAP_STRING = 1_031_912;

/**
 * A string is very long above this length. It then gains in a block, and a copy of it would block the
 * event loop for longer than a slice of an async call does.
 */
const VERY_LONG = 8 * MIB;

/**
 * The longest string that goes on a large heap, which is the text of 20 MB. A longer one gains as much
 * in a block. It would also raise the peak of memory, because our codecs' text is copied to the heap.
 */
const LONGEST_ON_LARGE_HEAP = 26 * MIB;

/**
 * A heap counts as small while its old, small objects take no more bytes than this. Beyond that,
 * full collections cost more than the fresh pages of a string on the heap do.
 */
const LARGEST_SMALL_HEAP = 32 * MIB;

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

const SMALL_HEAP: Reason = 'because the heap is small';

let longestRecentLength = 0;
/** The last answer of `whyNotOnHeap`, kept so that changes are logged. */
let lastReason: Reason | undefined = SMALL_HEAP;

/** Returns why a string that Node would make external should stay off the heap, or undefined if it may go there. */
function whyNotOnHeap(length: number): Reason | undefined {
  const { used, limit, young, youngLarge, oldLarge } = readHeap();
  const isSmall = used - young - youngLarge - oldLarge <= LARGEST_SMALL_HEAP;
  if (isSmall && (NODE_MAJOR < 26 || length > VERY_LONG)) return SMALL_HEAP;
  if (limit < LOWEST_HEAP_LIMIT) return "because the heap's limit is low";
  const isOverShare = youngLarge + oldLarge + length > limit * LARGEST_SHARE_OF_LIMIT;
  return isOverShare
    ? "because large objects would take over a 32nd of the heap's limit"
    : undefined;
}

function goesOnHeap(length: number): boolean {
  if (length <= LONGEST_HEAP_STRING) return true;
  if (IS_PLAIN || length > LONGEST_ON_LARGE_HEAP) return false;
  const whyNot = whyNotOnHeap(length);
  if (whyNot !== lastReason)
    log(whyNot ? `long strings stay off the heap, ${whyNot}` : 'long strings go to the heap');
  lastReason = whyNot;
  return whyNot === undefined;
}

/**
 * Whether a string that Node would make external may have a block: whether blocks are available, and
 * one more of this length would stay within their limit.
 */
export function hasBlockFor(length: number, blocks: Blocks | undefined): boolean {
  if (length <= LONGEST_HEAP_STRING || IS_PLAIN || !blocks?.hasExternalStrings) return false;
  longestRecentLength = Math.max(length, longestRecentLength * RECENT_LENGTH_DECAY);
  return (
    blocks.outstandingBytes() + length <=
    MOST_OUTSTANDING_BYTES + RECENT_RESULTS * longestRecentLength
  );
}

/**
 * Returns where to make a string of `length` characters. The answer depends on the heap's state, so
 * ask just before making the string. `blocks` is undefined without the native addon. Unless Buffer's
 * encoder can write the string, a block is always better than having Node copy the text.
 */
export function homeOf(length: number, blocks: Blocks | undefined, canBufferWrite: boolean): Home {
  if (goesOnHeap(length)) return 'heap';
  return (length > VERY_LONG || !canBufferWrite) && hasBlockFor(length, blocks) ? 'block' : 'node';
}

/** Returns whether a string that an async call has built in a block should stay there, or be copied to the heap. */
export function homeOfBuilt(length: number): Home {
  return length <= VERY_LONG && goesOnHeap(length) ? 'heap' : 'block';
}
