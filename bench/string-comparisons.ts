// `encode` and `decode` as a drop-in: against Node's own calls, in a small heap and a large one.
import type { NodeMajor } from '../scripts/runtimes.js';
import { withEngineTwin } from './built-ins.js';
import {
  LEVEL,
  mostBytesBeside,
  mostBytesForStrings,
  TIE,
  type Comparison,
  type Targets,
} from './results.js';
import type { CellSpec } from './specs.js';
import {
  bandName,
  HEAPS,
  HUGE,
  LARGE,
  LARGER,
  MEDIUM,
  SMALL,
  TINY,
  type Band,
  type Heap,
} from './workload.js';
import type { WorkName } from './works.js';

type Cell = CellSpec<WorkName>;

const BANDS = [TINY, SMALL, MEDIUM, LARGE, LARGER, HUGE];
const BUFFER = { encode: 'toString', decode: 'Buffer.from' } as const;

/** Of an earlier build's CPU time, which is the floor in a small heap before Node 26. */
const AS_BEFORE = 0.9;

/** How many times less CPU than Buffer `encode` must take. */
function floorOverBuffer(heap: Heap, band: Band, node: NodeMajor): number | undefined {
  if (heap === 'small') return undefined;
  if (band === LARGE) return node >= 26 ? 4 : 1.25;
  return band === LARGER ? (node >= 26 ? 1.8 : 1.1) : undefined;
}

/** Over the best of Node's own calls. */
function targetsOf(work: 'encode' | 'decode', heap: Heap, band: Band, node: NodeMajor): Targets {
  if (work === 'decode') {
    const speed = band === HUGE ? 1.5 : band === TINY ? 0.7 : TIE;
    return { speed, cpu: TIE, mostBytes: mostBytesBeside };
  }
  const cpu = heap === 'large' ? LEVEL : node >= 26 ? 0.9 : TIE;
  if (heap === 'small' && node < 26 && band === HUGE) return { speed: 5, cpu };
  return {
    speed: band === HUGE ? (node >= 26 ? 0.9 : 1.5) : band === TINY || band === SMALL ? 0.7 : TIE,
    cpu,
  };
}

/** `build` is an earlier one, to compare with too. */
export function* stringComparisons(
  node: NodeMajor,
  build: string | undefined,
): Generator<Comparison<Cell>> {
  for (const work of ['encode', 'decode'] as const) {
    for (const heap of HEAPS) {
      for (const band of BANDS) {
        const subject: Cell = { work, band, heap };
        const buffer: Cell = { ...subject, work: BUFFER[work] };
        const name = `${work}, ${heap} heap, ${bandName(band)}, node ${node}`;
        const row = (kind: string, rivals: Cell[], targets: Targets): Comparison<Cell> => ({
          title: `${kind}: ${name}`,
          group: name,
          node,
          subject,
          rivals,
          targets,
        });
        yield row('built-in', withEngineTwin(buffer, node), targetsOf(work, heap, band, node));
        if (work === 'decode') continue;
        yield row('buffer', [buffer], {
          cpu: floorOverBuffer(heap, band, node),
          mostBytes: mostBytesForStrings,
        });
        if (build) yield row('against', [{ ...subject, build }], { cpu: AS_BEFORE });
      }
    }
  }
}
