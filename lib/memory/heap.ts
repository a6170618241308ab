// The one reading of the JavaScript heap, for all that decides by its state. Sizes are in bytes.
import { v8, workerThreads } from '../base/builtins.js';
import { readVariable } from '../base/environment.js';
import { lazy } from '../base/lazy.js';
import { IS_NODE, NODE_MAJOR } from '../base/runtime.js';

export const MIB = 2 ** 20;

/** The flag that caps the size that V8 chooses for a semi-space, up to Node 24. */
export const SEMI_SPACE_CAP = 'scavenger-max-new-space-capacity-mb';

/** Beyond this share of its limit, we add nothing to the heap that the program would not have. */
const FULLEST = 3 / 4;

/** The heap at one moment. Every size counts the garbage that has yet to be collected. */
export interface Heap {
  /** All objects. */
  readonly used: number;
  /** The most that the program can keep before it runs out of memory. It errs on the low side. */
  readonly limit: number;
  /** Small objects that were made since the last young collection, or have survived just one. */
  readonly young: number;
  /** What can still be added to those before the next young collection. */
  readonly youngRoom: number;
  /** Objects over 128 KiB, such as long strings, that were made since the last collection. */
  readonly youngLarge: number;
  /** Such objects that have survived a collection. Only a full one frees them. */
  readonly oldLarge: number;
  /** Memory outside the heap that objects own, mostly that of Buffers. */
  readonly external: number;
}

/** The last value that the process was started with for a V8 flag, or "" for one that takes no value. */
export function v8Flag(name: string): string | undefined {
  const flags = [readVariable('NODE_OPTIONS'), ...process.execArgv].join(' ');
  const pattern = `(?:^|[\\s"])--?${name.replaceAll('-', '[-_]')}(?:="?(\\w+))?(?![\\w-])`;
  return [...flags.matchAll(new RegExp(pattern, 'g'))].map(([, value = '']) => value).at(-1);
}

const powerOfTwoFrom = (size: number): number => 2 ** Math.ceil(Math.log2(size));

/** The most that V8 will let a semi-space grow to, which it does not report. It errs on the high side. */
function largestSemiSpace(): number {
  const flagged = Number(v8Flag('max-semi-space-size')) || Number(v8Flag(SEMI_SPACE_CAP));
  if (flagged > 0) return powerOfTwoFrom(flagged * MIB);
  // In a container, V8 gives it a 64th of the memory at most.
  const byMemory = Math.max(
    powerOfTwoFrom((process.constrainedMemory() || Infinity) / 64),
    16 * MIB,
  );
  return Math.min(byMemory, (NODE_MAJOR <= 22 ? 16 : NODE_MAJOR === 26 ? 32 : 64) * MIB);
}

/**
 * Whether flags that we cannot see have sized this worker's heap. V8's flags hold for the whole process, but
 * a worker that was given its own `execArgv` or `env` is not told of them.
 */
function hasHiddenFlags(reported: number): boolean {
  const { maxOldGenerationSizeMb: old, maxYoungGenerationSizeMb: young = 0 } =
    workerThreads().resourceLimits;
  if (old === undefined || v8Flag('max-old-space-size') || v8Flag('max-semi-space-size'))
    return false;
  // V8 rounds the young generation's size up, to twice as much at most.
  return Math.abs(reported / MIB - old - young) > young;
}

const limit = lazy(() => {
  const reported = v8().getHeapStatistics().heap_size_limit;
  return Math.min(
    // The reported limit includes three semi-spaces of young generation, where nothing can be kept.
    // If we cannot know their size, we allow for each to be twice as large as the old generation.
    hasHiddenFlags(reported) ? reported / 7 : reported - 3 * largestSemiSpace(),
    (Number(v8Flag('max-old-space-size')) || Infinity) * MIB,
    (workerThreads().resourceLimits.maxOldGenerationSizeMb ?? Infinity) * MIB,
  );
});

/** Other runtimes say only how much is used. A limit of 0 keeps us from adding to their heaps. */
function readOtherHeap(): Heap {
  const heap = { limit: 0, young: 0, youngRoom: 0, youngLarge: 0, oldLarge: 0, external: 0 };
  try {
    return { ...heap, used: process.memoryUsage().heapUsed };
  } catch {
    // That call opens a file, which may be denied, or be one too many.
    return { ...heap, used: Infinity };
  }
}

/** Takes a few microseconds, so a caller reads it only once for each megabyte or more of work. */
export function readHeap(): Heap {
  if (!IS_NODE) return readOtherHeap();
  const spaces = v8().getHeapSpaceStatistics();
  const named = (name: string): (typeof spaces)[number] | undefined =>
    spaces.find(({ space_name }) => space_name === name);
  const { used_heap_size: used, external_memory: external } = v8().getHeapStatistics();
  const young = named('new_space');
  return {
    used,
    limit: limit(),
    young: young?.space_used_size ?? 0,
    youngRoom: young?.space_available_size ?? 0,
    youngLarge: named('new_large_object_space')?.space_used_size ?? 0,
    // If a later V8 renames this space, any object may be a large one.
    oldLarge: named('large_object_space')?.space_used_size ?? used,
    external,
  };
}

/** Whether `bytes` more would bring the heap near its limit. Young garbage is not counted. */
export function isNearLimit(heap: Heap, bytes = 0): boolean {
  return heap.used - heap.young + bytes > heap.limit * FULLEST;
}
