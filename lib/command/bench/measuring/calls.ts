// The part of `sextet --bench` that measures sextet's `encode`, `decode` and `writeJson` beside Node's
// own ways, all of which make strings. This file says who is compared with whom.
import { constants } from 'node:buffer';
import { codecFor } from '../../../codecs/registry.js';
import { THREADED_FROM_BYTES, threadsFor } from '../../../codecs/threads.js';
import { HAS_NATIVE_TO_BASE64 } from '../../../codecs/to-base64.js';
import type { Settings } from '../../../format/options.js';
import { createScheme } from '../../../scheme/scheme.js';
import type { Cell } from '../jobs/job.js';
import type { CallTable } from '../report.js';
import { entrantOf, runContest, type Entrant, type Run } from './rounds.js';

const HEAPS = ['small', 'large'] as const;

/** Returns the most threads that sextet would use for one call, in this environment. */
export function threadsInUse(settings: Settings): number {
  return codecFor(settings.codec) === 'js'
    ? 1
    : Math.max(threadsFor(process.env.SEXTET_THREADS), 1);
}

/** Returns a cell for each direction at one size. */
export const bothDirections = (bytes: number): Cell[] => [
  { direction: 'encode', bytes },
  { direction: 'decode', bytes },
];

/** Returns those of `sizes` whose text fits in a string, and reports the others as skipped. */
function sizesForStrings(sizes: number[], { settings, skipped }: Run): number[] {
  const { encodedLength } = createScheme(settings);
  return sizes.filter((bytes) => {
    if (encodedLength(bytes) <= constants.MAX_STRING_LENGTH) return true;
    skipped.add(
      `No string can hold the text of ${bytes} bytes, so only files were measured there.`,
    );
    return false;
  });
}

/** Returns sextet on one thread, for those of `cells` on which it could use several. */
function oneThreadFor(cells: Cell[], settings: Settings): Entrant {
  // Decoding a string never uses threads.
  const threaded = cells.filter(
    ({ direction, bytes }) =>
      direction === 'encode' && bytes >= THREADED_FROM_BYTES && threadsInUse(settings) > 1,
  );
  return { ...entrantOf('sextet', 'sextet (1 thread)', threaded), env: { SEXTET_THREADS: '1' } };
}

/**
 * Measures `encode` and `decode` at each of `sizes`, in a small heap and in a large one. With
 * `withOneThread`, sextet also runs on one thread wherever it could use several.
 */
export function measureCalls(
  sizes: number[],
  withOneThread: boolean,
  run: Run,
): Promise<CallTable[]> {
  const cellsBySize = sizesForStrings(sizes, run).map(bothDirections);
  // Each size has its own processes, because in a loop the memory left over from one size can slow the
  // next fivefold. Each decodes first, because Buffer's encoder leaves the allocator with memory that
  // speeds up its decoding, and the other encoders do not.
  const entrants = cellsBySize
    .map((cells) => [...cells].reverse())
    .flatMap((cells): Entrant[] => [
      entrantOf('sextet', 'sextet', cells),
      oneThreadFor(withOneThread ? cells : [], run.settings),
      entrantOf('Buffer', 'Buffer', cells),
      {
        maker: 'engine',
        names: { encode: 'toBase64', decode: 'fromBase64' },
        cells: HAS_NATIVE_TO_BASE64 ? cells : [],
      },
    ]);
  const cells = cellsBySize.flat();
  const placeOf = (heap: string): string => `in a ${heap} heap`;
  return runContest({ kind: 'calls', cells, heaps: HEAPS, entrants, placeOf }, run);
}

/** Measures a server's JSON replies at each of `sizes`, in a small heap and in a large one. */
export function measureReplies(sizes: number[], run: Run): Promise<CallTable[]> {
  // One server sends every size, from the smallest up, so that V8 has to compile its code only once.
  const cells = sizesForStrings(sizes, run)
    .sort((a, b) => a - b)
    .map((bytes): Cell => ({ direction: 'encode', bytes }));
  const entrants = [
    entrantOf('sextet', 'sextet', cells),
    // In a server `toBase64` costs no more than Buffer's encoder, so only the better is given the time.
    entrantOf(HAS_NATIVE_TO_BASE64 ? 'engine' : 'Buffer', 'stringify', cells),
  ];
  const placeOf = (heap: string): string => `on a JSON reply in a ${heap} heap`;
  return runContest({ kind: 'replies', cells, heaps: HEAPS, entrants, placeOf }, run);
}
