// Makes short-lived garbage on purpose, so that V8 keeps running its cheap young collections where
// sextet has replaced Base64 strings with Buffers. The JSON reader and writer call this.
//
// On Node 24 to 26, V8 starts a full collection once Buffers have grown by 64 MB. The young
// collection that would have freed them comes too late: at 128 MB on Node 24 and 25, and at about
// 64 MB on Node 26 (nodejs/node#61967). Base64 strings hide that, because they fill the young
// generation first. So where Buffers pile up faster than the young generation fills, we make up the
// difference with "filler": arrays that are garbage at once. We never make more filler than the
// strings would have taken. All sizes are in bytes.
import { lazy } from '../base/lazy.js';
import { IS_NODE } from '../base/runtime.js';
import { isNearLimit, MIB, readHeap, v8Flag } from './heap.js';
import { IS_PLAIN } from './mode.js';

/** Once Buffers have grown by this much, V8 has begun a full collection. */
const FULL_COLLECTION_AT = 64 * MIB;
/**
 * We aim for the young generation to be full once Buffers have grown by its capacity, clamped to
 * these bounds. The aim is lower for a small heap, because that heap's own limit brings a full
 * collection far sooner. It is always well short of `FULL_COLLECTION_AT`, because any heap needs
 * room for the Buffers of requests in progress.
 */
const [LEAST_GROWTH, MOST_GROWTH] = [8 * MIB, 28 * MIB];
/**
 * At full pace, the most that the young generation is filled for each byte that Buffers have grown.
 * With small bodies, more filler than this costs more than it saves.
 */
const MOST_GARBAGE_PER_BYTE = 1.7;
/**
 * The largest young generation that is worth filling, as a multiple of the rest of the heap. Beyond
 * that, filling it costs more than a full collection does.
 */
const LARGEST_WORTH_FILLING = 2;
/**
 * The heap is read once for this many bytes of avoided strings, as a reading takes microseconds.
 */
const BYTES_PER_HEAP_READING = 2 * MIB;
/**
 * The cap on `credit`. This is enough to fill the largest young generation that V8 chooses by
 * itself, a few times.
 */
const MOST_CREDIT = 256 * MIB;
/**
 * A body whose strings would have been larger than this gets no filler. Its Buffers would still be
 * alive at the young collection, so they would move to the old generation and bring on a full
 * collection all the same.
 */
const MOST_STRINGS_OF_A_BODY = 20 * MIB;
/** The most filler that one call makes. This is enough for the largest body that gets any. */
const MOST_FILLER_PER_CALL = 32 * MIB;

/**
 * The length of each filler array, whose items take 8 bytes each. The array is small enough for the
 * young generation's own pages, whereas a larger one would get fresh pages from the system.
 */
const FILLER_ITEMS = 4096;
const FILLER_BYTES = FILLER_ITEMS * 8;

/** The versions of V8 that have the problem, from Node 24's to Node 26's. */
const [FIRST_FAULTY_V8, LAST_FAULTY_V8] = [13.6, 14.6];
/** The V8 flag that caps the size of the young generation's semi-spaces, up to Node 24. */
const SEMI_SPACE_CAP = 'scavenger-max-new-space-capacity-mb';
/** The flag that turns on V8's own fix, which later versions of V8 have on by default. */
const V8_FIX_FLAG = 'external-memory-accounted-in-global-limit';

/** Whether this process has the problem, and SEXTET_MEMORY=plain has not turned the remedy off. */
const isNeeded = lazy(() => {
  const version = IS_NODE && !IS_PLAIN ? Number.parseFloat(process.versions.v8) : NaN;
  if (!(version >= FIRST_FAULTY_V8 && version <= LAST_FAULTY_V8)) return false;
  // V8 starts a young collection once Buffers have grown by twice this flag's value, in MiB.
  const comesInTime = 2 * Number(v8Flag(SEMI_SPACE_CAP)) * MIB < FULL_COLLECTION_AT;
  return !comesInTime && v8Flag(V8_FIX_FLAG) === undefined;
});

/** How much filler we may still make: the size of the avoided strings, less the filler so far. */
let credit = 0;
let bytesSinceReading = 0;
/**
 * As of the last reading of the heap: how full the young generation was, how much of that was the
 * application's own objects and not filler, and how full we wanted it to be.
 */
let [lastFill, appFill, targetFill] = [Infinity, 0, 0];
/** Since the last collection: the least memory seen in Buffers, and the filler that we made. */
let [leastExternal, fillerMade] = [0, 0];
/**
 * Whether the application's own garbage filled the young generation too slowly between the last two
 * collections. If it was fast enough, no filler is made.
 */
let isLagging = true;

/**
 * Holds the latest array for a moment, so that the compiler cannot optimise the allocation away.
 *
 * A full collection that is in progress then keeps the array too, which helps, because V8 sets its
 * next limit by how much was kept. With nothing kept, a server that allocates little else would go
 * from one full collection straight to the next.
 */
const filler: { latest?: unknown } = {};

/**
 * Returns how much filler the young generation needs to keep pace with the growth of Buffers. The
 * result is zero or negative if none should be made. Also updates the state above.
 */
function shortfall(): number {
  const heap = readHeap();
  const { young: fill, youngRoom: room, external } = heap;
  // Detect a collection since the last reading. Nothing else removes what the young generation held
  // then, or the filler that we have added since.
  if (fill < appFill + fillerMade / 2 || fill < lastFill) {
    // Start making filler when the application reaches only a third of the target, and stop when it
    // passes half. We are slow to start, because a needless collection moves a busy server's live
    // Buffers to the old generation.
    isLagging = appFill <= targetFill / (isLagging ? 2 : 3);
    [leastExternal, fillerMade] = [external, 0];
  }
  // Growth is measured from the lowest point, because Buffers are freed on another thread, some
  // time after the collection that found them dead.
  leastExternal = Math.min(leastExternal, external);
  const [capacity, bufferGrowth] = [fill + room, external - leastExternal];
  targetFill = (capacity * bufferGrowth) / Math.min(Math.max(capacity, LEAST_GROWTH), MOST_GROWTH);
  [lastFill, appFill] = [fill, fill - fillerMade];
  if (capacity > (heap.used - fill) * LARGEST_WORTH_FILLING || isNearLimit(heap)) return 0;
  // Filler is wasted unless it can fill the young generation before the full collection starts.
  if (!isLagging || bufferGrowth > FULL_COLLECTION_AT || credit < room + FILLER_BYTES) return 0;
  // Aim for the whole target only while there is plenty of credit. Where the avoided strings would
  // not have made that much garbage, half of the target has to do.
  const fullPaceFill =
    credit > MOST_CREDIT / 2 ? Math.min(targetFill, bufferGrowth * MOST_GARBAGE_PER_BYTE) : 0;
  return Math.min(
    Math.max(targetFill / 2, fullPaceFill) - fill,
    room + FILLER_BYTES,
    MOST_FILLER_PER_CALL,
  );
}

/**
 * Reports that `bytes` of strings were avoided, which `JSON.parse` or `JSON.stringify` and Buffer's
 * own Base64 would have made, and allocates filler if any is needed. For a body that arrives in
 * chunks, `bytesInBody` is the total for that body so far, including this call's.
 */
export function makeUpForStrings(bytes: number, bytesInBody = bytes): void {
  if (bytesInBody > MOST_STRINGS_OF_A_BODY || (bytesSinceReading += bytes) < BYTES_PER_HEAP_READING)
    return;
  credit = Math.min(credit + bytesSinceReading, MOST_CREDIT);
  bytesSinceReading = 0;
  if (!isNeeded()) return;
  for (let lag = shortfall(); lag >= FILLER_BYTES; lag -= FILLER_BYTES) {
    // With `new Array`, V8 would learn to allocate this line's arrays in the old generation.
    filler.latest = Reflect.construct(Array, [FILLER_ITEMS]);
    credit -= FILLER_BYTES;
    fillerMade += FILLER_BYTES;
  }
  filler.latest = undefined;
}
