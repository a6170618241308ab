// The ways to send and take a JSON body, each against the usual one.
import type { NodeMajor } from '../scripts/runtimes.js';
import { mostBytesBeside, PUBLISHED_NODE, type Comparison } from './results.js';
import type { ServerSpec } from './specs.js';
import { bandName, HEAPS, type Band, type Heap } from './workload.js';

export const SERVER_BANDS: Band[] = [
  [4e3, 90e3],
  [100e3, 700e3],
  [1e6, 5e6],
];

type Setup = Omit<ServerSpec, 'band' | 'heap'>;

/** The floors say how many times less CPU, at least, in the two larger bands with a small heap. */
type Row = [name: string, setup: Setup, floors?: [medium: number, large: number]];

const NO_LOSS = 0.9;
/** Of an earlier build's speed, with a small heap. */
const AS_BEFORE = 0.85;
const way = 'sextet';
const upload = 'json';
const USUAL = { way: 'usual', nodeArgs: undefined };

const ROWS: Row[] = [
  ['Express out', { framework: 'express', way }, [2.5, 2.5]],
  ['Express out, ETag off', { framework: 'express', way, variant: 'no ETag' }, [5, 8]],
  ['Express in', { framework: 'express', way, upload }, [2.5, 2.5]],
  ['Fastify out', { framework: 'fastify', way }, [5, 8]],
  ['Fastify out, onSend hook', { framework: 'fastify', way, variant: 'onSend hook' }, [2, 2]],
  ['Fastify in', { framework: 'fastify', way, upload }, [2, 2]],
  ['Hono out', { framework: 'hono', way }, [3, 4]],
  ['Hono in', { framework: 'hono', way, upload }, [1.5, 1.5]],
  ['writeJson', { framework: 'http', way: 'writeJson' }, [2.5, 6]],
  ['encodeJson', { framework: 'http', way: 'encodeJson' }],
  ['register', { framework: 'http', way: 'usual', nodeArgs: ['--import', 'sextet/register'] }],
  ['readJson', { framework: 'http', way: 'readJson', upload }, [1.5, 1.5]],
  ['decodeJson', { framework: 'http', way: 'decodeJson', upload }],
];

function floorOf([, , floors]: Row, band: Band, heap: Heap, node: NodeMajor): number | undefined {
  const index = SERVER_BANDS.indexOf(band);
  // Node 26 recycles the memory of strings of that size, which leaves little to gain.
  const canGain = heap === 'small' && index > (node >= 26 ? 1 : 0);
  return floors && (canGain ? floors[index - 1] : NO_LOSS);
}

function compare(
  name: string,
  subject: ServerSpec,
  node: NodeMajor,
  cpu: number | undefined,
  changes: Partial<ServerSpec> = USUAL,
): Comparison<ServerSpec> {
  const rival = { ...subject, ...changes };
  return {
    title: `${name}, ${subject.heap} heap, ${bandName(subject.band)}, node ${node}`,
    node,
    subject,
    rivals: [rival],
    targets: { cpu, mostBytes: rival.way === 'usual' ? mostBytesBeside : undefined },
    // An earlier build runs beside the usual way.
    group: JSON.stringify([{ ...rival, ...(rival.build && USUAL), build: undefined }, node]),
    isPublished: node === PUBLISHED_NODE && subject.heap === 'small',
  };
}

function* specialCases(node: NodeMajor): Generator<Comparison<ServerSpec>> {
  const [small, medium, large] = SERVER_BANDS;
  const http = { framework: 'http', heap: 'small', upload } as const;
  const escaped = { ...http, way: 'readJson', band: medium, upload: 'escaped json' } as const;
  yield compare('server: readJson of \\/', escaped, node, node >= 26 ? NO_LOSS : 1.5);
  for (const path of ['when', '**']) {
    const subject = { ...http, way: path, band: large };
    yield compare(`paths: ${path}`, subject, node, 1 / 1.5, { way: 'readJson' });
  }
  for (const framework of ['express', 'fastify'] as const) {
    const subject = {
      framework,
      way,
      variant: 'no binary field',
      band: small,
      heap: 'small',
    } as const;
    yield compare(`no-binary: ${framework}`, subject, node, NO_LOSS);
  }
}

export function* serverComparisons(
  nodes: NodeMajor[],
  build: string | undefined,
): Generator<Comparison<ServerSpec>> {
  for (const node of nodes) {
    for (const heap of HEAPS) {
      for (const band of SERVER_BANDS) {
        for (const row of ROWS) {
          const [name, setup, floors] = row;
          const subject = { ...setup, band, heap };
          // A row with no floor is there only for its figure.
          if (!floors && node !== nodes[0]) continue;
          yield compare(`server: ${name}`, subject, node, floorOf(row, band, heap, node));
          if (!build || heap !== 'small' || !floors) continue;
          yield compare(`against: ${name}`, subject, node, AS_BEFORE, { build });
        }
      }
    }
  }
  yield* specialCases(nodes[0]);
}
