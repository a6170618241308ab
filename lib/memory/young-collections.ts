// Keeps V8's cheap young collections coming where Buffers have taken the place of strings.
//
// From Node 24, V8 lets 128 MB of young Buffers pile up before a young collection, but starts a full one
// at 64 MB (nodejs/node#61967). Strings hide that, since they fill the young generation first. So where
// Buffers pile up faster than it fills, we make up the difference with arrays that die at once.
import { lazy } from '../base/lazy.js';
import { IS_NODE } from '../base/runtime.js';
import { isNearLimit, MIB, readHeap, SEMI_SPACE_CAP, v8Flag } from './heap.js';
import { IS_PLAIN } from './mode.js';

/** Once Buffers have grown by this much, V8 has begun a full collection. */
const FULL_COLLECTION_AT = 64 * MIB;
/**
 * The young generation is to be full once Buffers have grown by its size, within these bounds. A small heap's
 * own limit brings a full collection far sooner, and any heap needs room for requests in progress.
 */
const [LEAST_GROWTH, MOST_GROWTH] = [8 * MIB, 28 * MIB];
/** For each byte of Buffers. More costs small bodies more than it saves. */
const MOST_GARBAGE_PER_BYTE = 1.7;
/** Times the rest of the heap. Beyond that, filling a young generation costs more than a full collection. */
const LARGEST_WORTH_FILLING = 2;
/** Of strings that were not made. Asking V8 takes microseconds. */
const BYTES_PER_LOOK = 2 * MIB;
/** Enough to fill the largest young generation that V8 chooses by itself, a few times. */
const MOST_CREDIT = 256 * MIB;
/**
 * A body whose strings would have been larger than this gets no garbage. Its Buffers would be alive at
 * the young collection, so they would grow old and bring on a full one all the same.
 */
const MOST_STRINGS_OF_A_BODY = 20 * MIB;
/** Of garbage. It is enough for the largest such body. */
const MOST_IN_ONE_CALL = 32 * MIB;

// Small enough for the young generation's own pages. A larger array would get fresh ones from the system.
const FILLER_ITEMS = 4096;
const FILLER_BYTES = FILLER_ITEMS * 8;

// Node 24 has the first. The last is Node 26's, and V8 has since made its fix the default.
const [FIRST_FAULTY_V8, LAST_FAULTY_V8] = [13.6, 14.6];
const FIX = 'external-memory-accounted-in-global-limit';

const isNeeded = lazy(() => {
  const version = IS_NODE && !IS_PLAIN ? Number.parseFloat(process.versions.v8) : NaN;
  if (!(version >= FIRST_FAULTY_V8 && version <= LAST_FAULTY_V8)) return false;
  // V8 starts a young collection once Buffers have grown by twice this cap.
  const comesInTime = 2 * Number(v8Flag(SEMI_SPACE_CAP)) * MIB < FULL_COLLECTION_AT;
  return !comesInTime && v8Flag(FIX) === undefined;
});

/** The garbage that the strings would have been, less what we have made. */
let credit = 0;
let sinceLook = 0;
/** At the last look: the young generation's fill, the application's part of that, and the fill that was due. */
let [lastUsed, own, due] = [Infinity, 0, 0];
/** Since the last collection: the least memory in Buffers, and the garbage that we have made. */
let [leastExternal, made] = [0, 0];
/** Whether the application's own garbage fell short between the last two collections. */
let isLagging = true;

/**
 * Stored for a moment, so that it is really allocated. A full collection in progress then keeps it too, and V8 sets
 * its next limit by what was kept: with none, a server that makes little else goes from one straight to the next.
 */
const filler: { latest?: unknown } = {};

/** How far the young generation lags behind the Buffers, in bytes. */
function shortfall(): number {
  const heap = readHeap();
  const { young: used, youngRoom: room, external } = heap;
  // Only a collection empties it, of what was there or of what we have added since.
  if (used < own + made / 2 || used < lastUsed) {
    // We are slow to start, since a collection too many makes a busy server's Buffers grow old.
    isLagging = own <= due / (isLagging ? 2 : 3);
    [leastExternal, made] = [external, 0];
  }
  // Buffers are freed on another thread, some time after the collection that found them dead.
  leastExternal = Math.min(leastExternal, external);
  const [size, grown] = [used + room, external - leastExternal];
  due = (size * grown) / Math.min(Math.max(size, LEAST_GROWTH), MOST_GROWTH);
  [lastUsed, own] = [used, used - made];
  if (size > (heap.used - used) * LARGEST_WORTH_FILLING || isNearLimit(heap)) return 0;
  // Garbage is wasted unless the young generation is full in time.
  if (!isLagging || grown > FULL_COLLECTION_AT || credit < room + FILLER_BYTES) return 0;
  // Half the pace must do where the strings would not have made enough.
  const ample = credit > MOST_CREDIT / 2 ? Math.min(due, grown * MOST_GARBAGE_PER_BYTE) : 0;
  return Math.min(Math.max(due / 2, ample) - used, room + FILLER_BYTES, MOST_IN_ONE_CALL);
}

/**
 * `bytes` is the size of strings that the usual way would have made, and we did not. For a body that
 * arrives in chunks, `inBody` also counts those of its earlier calls.
 */
export function makeUpForStrings(bytes: number, inBody = bytes): void {
  if (inBody > MOST_STRINGS_OF_A_BODY || (sinceLook += bytes) < BYTES_PER_LOOK) return;
  credit = Math.min(credit + sinceLook, MOST_CREDIT);
  sinceLook = 0;
  if (!isNeeded()) return;
  for (let lag = shortfall(); lag >= FILLER_BYTES; lag -= FILLER_BYTES) {
    // Not by `new`, from which V8 would learn to put them in the old generation.
    filler.latest = Reflect.construct(Array, [FILLER_ITEMS]);
    credit -= FILLER_BYTES;
    made += FILLER_BYTES;
  }
  filler.latest = undefined;
}
