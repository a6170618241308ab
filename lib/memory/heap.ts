// The one reading of the JavaScript heap, for all that decides by its state. Sizes are in bytes.
import { v8, workerThreads } from '../base/builtins.js';
import { readVariable } from '../base/environment.js';
import { lazy } from '../base/lazy.js';
import { IS_NODE, NODE_MAJOR } from '../base/runtime.js';

export const MIB = 2 ** 20;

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

// V8 reports a limit that includes its young generation, where nothing can be kept. That is three
// semi-spaces, whose size it does not report. These are the largest that it chooses by itself.
const LARGEST_SEMI_SPACE = (NODE_MAJOR <= 22 ? 16 : NODE_MAJOR === 26 ? 32 : 64) * MIB;

const limit = lazy(() => {
  const flagged = Number(v8Flag('max-semi-space-size')) * MIB;
  const semiSpace = flagged > 0 ? 2 ** Math.ceil(Math.log2(flagged)) : LARGEST_SEMI_SPACE;
  const { maxOldGenerationSizeMb: ofWorker = Infinity } = workerThreads().resourceLimits;
  return Math.min(v8().getHeapStatistics().heap_size_limit - 3 * semiSpace, ofWorker * MIB);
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
