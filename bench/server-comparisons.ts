// The ways to send and take a JSON body, each against the usual one.
import type { NodeMajor } from '../scripts/runtimes.js';
import { withEngineTwin } from './built-ins.js';
import { dropInComparisons } from './drop-in-comparisons.js';
import { LEVEL, mostBytesBeside, mostBytesForStrings, type Comparison } from './results.js';
import type { ServerSpec } from './specs.js';
import { bandName, HEAPS, LARGE, MEDIUM, type Band, type Heap } from './workload.js';

const SERVER_BANDS: Band[] = [[4e3, 90e3], MEDIUM, LARGE];

type Setup = Omit<ServerSpec, 'band' | 'heap'>;

/** The floors say how many times less CPU, at least, in the two larger bands with a small heap. */
type Row = [name: string, setup: Setup, floors?: [medium: number, large: number]];

const NO_LOSS = 0.9;
/** Of an earlier build's speed. */
const AS_BEFORE = 0.85;
const way = 'sextet';
const upload = 'json';
const USUAL = { way: 'usual', isRegistered: undefined, env: undefined };
/** Of CPU time, that Hono's small requests may gain. */
const MOST_MICROSECONDS_IN_HONO = 10;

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
  ['readJson', { framework: 'http', way: 'readJson', upload }, [1.5, 1.5]],
  ['decodeJson', { framework: 'http', way: 'decodeJson', upload }],
];

/** Shows sextet the flag with which it makes no filler. V8 has read its flags by then, and is not affected. */
const NO_FILLER = {
  nodeArgs: [
    '--import',
    'data:text/javascript,process.execArgv.push("--external-memory-accounted-in-global-limit")',
  ],
};

/** Other conditions, under which the rows that receive must lose nothing to an earlier build. */
const CONDITIONS: [name: string, Partial<ServerSpec>][] = [
  ['busy', { isBusy: true }],
  ['semi-space 8', { nodeArgs: ['--max-semi-space-size=8'] }],
];

/** Over the last commit that had no young-collections.ts: large heap, 100-700 KB, by Node version. */
const UNPACED_COMMIT = '0dbdee7';
const GAINS_OVER_UNPACED: Record<string, Partial<Record<NodeMajor, number>>> = {
  readJson: { 22: 0.9, 24: 2, 26: 2 },
  decodeJson: { 22: 0.9, 24: 2, 26: 2 },
  'Express in': { 22: 2, 24: 2, 26: 1 },
  'Hono in': { 22: 0.9, 24: 1.25, 26: 1.25 },
};

function floorOverBuild(
  name: string,
  { band, heap }: ServerSpec,
  node: NodeMajor,
  build: string,
): number {
  const mustGain =
    build.includes(`/${UNPACED_COMMIT}`) && heap === 'large' && band === SERVER_BANDS[1];
  return (mustGain ? GAINS_OVER_UNPACED[name]?.[node] : undefined) ?? AS_BEFORE;
}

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
  const isOverUsual = rival.way === 'usual';
  return {
    title: `${name}, ${subject.heap} heap, ${bandName(subject.band)}, node ${node}`,
    node,
    subject,
    rivals: isOverUsual ? withEngineTwin(rival, node) : [rival],
    targets: { cpu, mostBytes: isOverUsual ? mostBytesBeside : undefined },
    // All comparisons of one server share their processes.
    group: JSON.stringify([subject, node]),
  };
}

/** `register` in a server whose strings wait on slow clients. */
function busyDropIn(node: NodeMajor): Comparison<ServerSpec> {
  const subject: ServerSpec = {
    framework: 'express',
    way: 'usual',
    isRegistered: true,
    heap: 'large',
    band: LARGE,
    isBusy: true,
  };
  const row = compare('busy: register, Express', subject, node, LEVEL);
  return {
    ...row,
    rivals: [row.rivals[0]],
    targets: { cpu: LEVEL, mostBytes: mostBytesForStrings },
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

function* underConditions(
  band: Band,
  heap: Heap,
  node: NodeMajor,
  build: string | undefined,
): Generator<Comparison<ServerSpec>> {
  for (const [condition, changes] of CONDITIONS) {
    for (const [name, setup] of ROWS.filter(([, { upload }]) => upload)) {
      const subject = { ...setup, ...changes, band, heap };
      yield compare(`${condition}: ${name}`, subject, node, undefined);
      if (build)
        yield compare(`${condition}, against: ${name}`, subject, node, AS_BEFORE, { build });
    }
  }
}

export function* serverComparisons(
  nodes: NodeMajor[],
  build: string | undefined,
): Generator<Comparison<ServerSpec>> {
  for (const node of nodes) {
    yield* dropInComparisons(node);
    yield busyDropIn(node);
    for (const heap of HEAPS) {
      const gateway = {
        framework: 'gateway',
        way,
        upload: 'chat',
        band: [1e6, 10e6],
        heap,
      } as const;
      yield compare('gateway: node:http', gateway, node, node >= 24 ? 2 : undefined);
      for (const band of SERVER_BANDS) {
        for (const row of ROWS) {
          const [name, setup] = row;
          const subject = { ...setup, band, heap };
          const usual = compare(`server: ${name}`, subject, node, floorOf(row, band, heap, node));
          if (name === 'Hono in')
            usual.targets.mostMicroseconds =
              band === SERVER_BANDS[0] ? MOST_MICROSECONDS_IN_HONO : undefined;
          yield usual;
          // How many times less CPU the memory tricks take than SEXTET_MEMORY=plain does.
          yield compare(`plain: ${name}`, subject, node, undefined, {
            env: { SEXTET_MEMORY: 'plain' },
          });
          if (name === 'readJson' && heap === 'large' && band === MEDIUM && node >= 24)
            yield compare(`filler: ${name}`, subject, node, 1.1, NO_FILLER);
          if (!build) continue;
          yield compare(
            `against: ${name}`,
            subject,
            node,
            floorOverBuild(name, subject, node, build),
            { build },
          );
        }
        yield* underConditions(band, heap, node, build);
      }
    }
  }
  yield* specialCases(nodes[0]);
}
