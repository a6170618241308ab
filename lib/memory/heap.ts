// Reads the state of the JavaScript heap, for all the code that decides by it: strings.ts and
// young-collections.ts. Sizes are in bytes.
//
// V8 creates objects in its young generation, which a cheap young collection clears, and moves the
// survivors to the old generation, which only a full collection clears.
import { v8, workerThreads } from '../base/builtins.js';
import { readVariable } from '../base/environment.js';
import { lazy } from '../base/lazy.js';
import { IS_NODE } from '../base/runtime.js';

/** The number of bytes in a mebibyte. */
export const MIB = 2 ** 20;

/**
 * Once the heap is fuller than this share of its limit, we make no garbage of our own on it.
 */
const NEAR_LIMIT_SHARE = 3 / 4;

/** The heap at one moment. Every size counts the garbage that has yet to be collected. */
export interface Heap {
  /** The size of all objects on the heap. */
  readonly used: number;
  /** The heap's limit. Unless the user's own setting can be seen, this includes the young generation. */
  readonly limit: number;
  /** Small objects that were made since the last young collection, or have survived just one. */
  readonly young: number;
  /** How much can be added to `young` before V8 starts the next young collection. */
  readonly youngRoom: number;
  /** Objects over 128 KiB, such as long strings, that were made since the last collection. */
  readonly youngLarge: number;
  /** Objects over 128 KiB that have survived a collection. Only a full collection frees them. */
  readonly oldLarge: number;
  /** Memory outside the heap that objects own, mostly that of Buffers. */
  readonly external: number;
}

/**
 * Returns the value of a V8 flag from NODE_OPTIONS or the command line, where the last use wins.
 * The result is "" for a flag that was given with no value, and undefined for one that is absent.
 */
export function v8Flag(name: string): string | undefined {
  const flags = [readVariable('NODE_OPTIONS'), ...process.execArgv].join(' ');
  // The flag may have one dash or two, underscores for its hyphens, and a value in quotes.
  const pattern = `(?:^|[\\s"])--?${name.replaceAll('-', '[-_]')}(?:="?(\\w+))?(?![\\w-])`;
  return [...flags.matchAll(new RegExp(pattern, 'g'))].map(([, value = '']) => value).at(-1);
}

/**
 * Works out `Heap.limit`, once. V8's own figure includes the young generation, where nothing can be
 * kept, so a limit that the user has set on the old generation is preferred where it can be seen.
 */
const usableLimit = lazy(() =>
  Math.min(
    v8().getHeapStatistics().heap_size_limit,
    (Number(v8Flag('max-old-space-size')) || Infinity) * MIB,
    (workerThreads().resourceLimits.maxOldGenerationSizeMb ?? Infinity) * MIB,
  ),
);

/**
 * Reads the heap of a runtime other than Node, which reports only how much is used. The limit is
 * given as 0, so that the heap always counts as full and we add nothing to it.
 */
function readNonNodeHeap(): Heap {
  const heap = { limit: 0, young: 0, youngRoom: 0, youngLarge: 0, oldLarge: 0, external: 0 };
  try {
    return { ...heap, used: process.memoryUsage().heapUsed };
  } catch {
    // `process.memoryUsage` opens a file, which fails if access is denied or too many files are
    // open.
    return { ...heap, used: Infinity };
  }
}

/**
 * Returns the heap's present state. This takes a few microseconds, so callers do it only once for
 * each megabyte or more of work.
 */
export function readHeap(): Heap {
  if (!IS_NODE) return readNonNodeHeap();
  const spaces = v8().getHeapSpaceStatistics();
  const spaceNamed = (name: string): (typeof spaces)[number] | undefined =>
    spaces.find(({ space_name }) => space_name === name);
  const { used_heap_size: used, external_memory: external } = v8().getHeapStatistics();
  const young = spaceNamed('new_space');
  return {
    used,
    limit: usableLimit(),
    young: young?.space_used_size ?? 0,
    youngRoom: young?.space_available_size ?? 0,
    youngLarge: spaceNamed('new_large_object_space')?.space_used_size ?? 0,
    // If a later V8 renames this space, we assume the worst: that every object is a large one.
    oldLarge: spaceNamed('large_object_space')?.space_used_size ?? used,
    external,
  };
}

/**
 * Whether the heap is over three quarters full. Small young objects are
 * not counted, since they are mostly garbage.
 */
export function isNearLimit(heap: Heap): boolean {
  return heap.used - heap.young > heap.limit * NEAR_LIMIT_SHARE;
}
