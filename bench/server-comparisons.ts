// The ways to send and take a JSON body, each against the usual one.
import type { Targets } from './results.js';
import type { ServerSpec } from './server-load.js';
import { bandName, HEAPS, type Band } from './workload.js';

export const SERVER_BANDS: Band[] = [
  [4e3, 90e3],
  [100e3, 700e3],
  [1e6, 5e6],
];

/** How many times less CPU, at least, in each band. */
const WRITE_FLOORS = [0.95, 2.5, 6];
const READ_FLOORS = { small: [0.95, 1.5, 1.5], large: [0.95, 0.95, 0.95] };

export interface ServerComparison {
  usual: ServerSpec;
  subjects: { name: string; spec: ServerSpec; targets?: Targets }[];
}

export function* serverComparisons(): Generator<ServerComparison> {
  for (const heap of HEAPS) {
    for (const [index, band] of SERVER_BANDS.entries()) {
      const compare = (
        usual: Omit<ServerSpec, 'band' | 'heap'>,
        ...subjects: [name: string, changes: Partial<ServerSpec>, floor?: number][]
      ): ServerComparison => ({
        usual: { ...usual, band, heap },
        subjects: subjects.map(([name, changes, cpu]) => ({
          name: `${name}, ${heap} heap, ${bandName(band)}`,
          spec: { ...usual, band, heap, ...changes },
          targets: cpu === undefined ? undefined : { cpu, mostBytes: (usualBytes) => usualBytes },
        })),
      });
      yield compare(
        { handler: 'JSON.stringify' },
        ['writeJson', { handler: 'writeJson' }, WRITE_FLOORS[index]],
        ['encodeJson', { handler: 'encodeJson' }],
        ['register', { nodeArgs: ['--import', 'sextet/register'] }],
        ['raw bytes out', { handler: 'raw bytes out' }],
      );
      yield compare(
        { handler: 'JSON.parse', upload: 'json' },
        ['readJson', { handler: 'readJson' }, READ_FLOORS[heap][index]],
        ['decodeJson', { handler: 'decodeJson' }],
        ['raw bytes in', { handler: 'raw bytes in', upload: 'raw' }],
      );
      if (heap === 'large' || index !== 1) continue;
      yield compare({ handler: 'JSON.parse', upload: 'escaped json' }, [
        'readJson of \\/',
        { handler: 'readJson' },
        READ_FLOORS[heap][index],
      ]);
    }
  }
}
