// Keeps V8's cheap young collections coming where Buffers have taken the place of strings.
//
// From Node 24, V8 lets 128 MB of young Buffers pile up before a young collection, but starts a full one
// at 64 MB (nodejs/node#61967). Strings hide that, since they fill the young generation first. So where
// Buffers pile up faster than it fills, we make up the difference with arrays that die at once.
import { v8 } from './builtins.js';
import { lazy } from './lazy.js';
import { IS_NODE } from './runtime.js';

const MIB = 2 ** 20;

/** Once Buffers have grown by this much, V8 has begun a full collection. */
const FULL_COLLECTION_AT = 64 * MIB;
/**
 * The young generation is to be full once Buffers have grown by its size, within these bounds. A small heap's
 * own limit brings a full collection far sooner, and any heap needs room for requests in progress.
 */
const [LEAST_GROWTH, MOST_GROWTH] = [8 * MIB, 28 * MIB];
/** Of strings that were not made. Asking V8 takes microseconds. */
const BYTES_PER_LOOK = 2 * MIB;
/** Enough to fill the largest young generation that V8 chooses by itself, a few times. */
const MOST_CREDIT = 256 * MIB;

// Small enough for the young generation's own pages. A larger array would get fresh ones from the system.
const FILLER_ITEMS = 4096;
const FILLER_BYTES = FILLER_ITEMS * 8;

// Node 24 has the first. The last is Node 26's, and V8 has since made its fix the default.
const [FIRST_FAULTY_V8, LAST_FAULTY_V8] = [13.6, 14.6];
const FIX = /^--?external[-_]memory[-_]accounted[-_]in[-_]global[-_]limit$/;

const isNeeded = lazy(() => {
  const version = IS_NODE ? Number.parseFloat(process.versions.v8) : NaN;
  const isFaulty = version >= FIRST_FAULTY_V8 && version <= LAST_FAULTY_V8;
  return isFaulty && !process.execArgv.some((flag) => FIX.test(flag));
});

/** The garbage that the strings would have been, less what we have made. */
let credit = 0;
let sinceLook = 0;
let lastUsed = Infinity;
/** The least memory in Buffers since the last collection. */
let leastExternal = 0;

/** Held for a moment, or the compiler would not allocate it. */
const filler: { latest?: unknown } = {};

/** How far the young generation lags behind the Buffers, in bytes. */
function shortfall(): number {
  const young = v8()
    .getHeapSpaceStatistics()
    .find(({ space_name }) => space_name === 'new_space');
  if (young === undefined) return 0;
  const { space_used_size: used, space_available_size: room } = young;
  const external = v8().getHeapStatistics().external_memory;
  // Buffers are freed on another thread, some time after the collection that found them dead.
  leastExternal = used < lastUsed ? external : Math.min(leastExternal, external);
  lastUsed = used;
  const grown = external - leastExternal;
  // Garbage is wasted unless the young generation is full in time.
  if (grown > FULL_COLLECTION_AT || credit < room + FILLER_BYTES) return 0;
  const size = used + room;
  // Half the pace, where the strings would not have made enough.
  const growth =
    Math.min(Math.max(size, LEAST_GROWTH), MOST_GROWTH) * (credit > MOST_CREDIT / 2 ? 1 : 2);
  const lag = Math.min((size * grown) / growth - used, room + FILLER_BYTES);
  // Or a collection that this brings on would pass unseen.
  lastUsed += Math.max(lag, 0) / 2;
  return lag;
}

/** `bytes` is the size of strings that the usual way would have made, and we did not. */
export function makeUpForStrings(bytes: number): void {
  if ((sinceLook += bytes) < BYTES_PER_LOOK) return;
  credit = Math.min(credit + sinceLook, MOST_CREDIT);
  sinceLook = 0;
  if (!isNeeded()) return;
  for (let lag = shortfall(); lag >= FILLER_BYTES; lag -= FILLER_BYTES) {
    filler.latest = new Array(FILLER_ITEMS);
    credit -= FILLER_BYTES;
  }
  filler.latest = undefined;
}
