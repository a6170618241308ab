// What is compared with what in single calls, and the ratio that each comparison should reach.
import { availableCodecs, type CodecName, type SchemeOptions } from 'sextet';
import { THIS_NODE, type NodeMajor } from '../scripts/runtimes.js';
import type { CellSpec } from './measure.js';
import type { Targets } from './results.js';
import { bandName, HEAPS, MIB, type Band } from './workload.js';

export interface Comparison {
  title: string;
  node: NodeMajor;
  subject: CellSpec;
  /** The fastest one counts. */
  rivals: CellSpec[];
  targets: Targets;
}

const TINY: Band = [20, 300];
const SMALL: Band = [500, 90e3];
const MEDIUM: Band = [100e3, 700e3];
const LARGE: Band = [1e6, 5e6];
const HUGE: Band = [20e6, 70e6];
/** Small enough to stay in the CPU's cache. */
const CACHED: Band = [32e3, 64e3];

const DIRECTIONS = ['encode', 'decode'] as const;
const BUFFER = { encode: 'toString', decode: 'Buffer.from' } as const;

/** Level, within 5% noise. */
const LEVEL = 0.95;

const MIME: SchemeOptions = { lineLength: 76, lineEnding: '\r\n', decoding: 'mime' };

const SIMDUTF_TIERS: Partial<Record<CodecName, string>> = {
  avx512: 'icelake',
  avx2: 'haswell',
  sse41: 'westmere',
  ssse3: 'westmere',
  scalar: 'fallback',
};

function compare(
  name: string,
  subject: CellSpec,
  rivals: Partial<CellSpec>[],
  speed?: number,
  node = THIS_NODE,
): Comparison {
  const { work, band, heap } = subject;
  return {
    title: `${name}, ${bandName(band)}, node ${node}`,
    node,
    subject,
    rivals: rivals.map((rival) => ({ work, band, heap, ...rival })),
    targets: { speed },
  };
}

function* againstBuffer(nodes: NodeMajor[]): Generator<Comparison> {
  for (const work of DIRECTIONS) {
    for (const heap of HEAPS) {
      for (const band of [TINY, SMALL, MEDIUM, LARGE, HUGE]) {
        const mustGain = work === 'encode' && heap === 'small';
        const speed = mustGain && band === HUGE ? 5 : mustGain && band === LARGE ? 1.5 : LEVEL;
        const targets: Targets = {
          speed,
          cpu: LEVEL,
          mostBytes: (rival) => 1.25 * rival + 128 * MIB,
        };
        for (const node of nodes) {
          const name = `buffer: ${work}, ${heap} heap`;
          yield {
            ...compare(name, { work, band, heap }, [{ work: BUFFER[work] }], speed, node),
            targets,
          };
        }
      }
    }
  }
}

/** At ten times the size, linear work keeps its speed and quadratic work keeps a tenth. */
function linear(name: string, subject: Omit<CellSpec, 'band'>): Comparison {
  const rival = { ...subject, band: [200e3, 400e3] as const };
  return compare(`linear: ${name}`, { ...subject, band: [2e6, 4e6] }, [rival], 0.5);
}

function* json(nodes: NodeMajor[]): Generator<Comparison> {
  for (const [work, usual] of [
    ['encodeJson of records', 'JSON.stringify of records'],
    ['writeJson of records', 'JSON.stringify of records'],
    ['decodeJson of records', 'JSON.parse of records'],
    ['readJson of records', 'JSON.parse of records'],
    ['readJson of records, with a sink', 'JSON.parse of records'],
  ] as const) {
    for (const node of nodes) {
      yield compare(`no-binary: ${work}`, { work, band: LARGE }, [{ work: usual }], 0.5, node);
    }
  }
  for (const work of [
    'deep nesting',
    'deep nesting, by JSON.parse',
    'short fields in',
    'short fields out',
    'all escapes',
  ] as const) {
    yield linear(`JSON with ${work}`, { work });
  }
}

function* kernels(earlierEntry: string | undefined): Generator<Comparison> {
  for (const codec of availableCodecs()) {
    for (const direction of DIRECTIONS) {
      const cell: CellSpec = { work: `${direction}Into`, band: CACHED, options: { codec } };
      const name = `${codec} ${direction}`;
      const custom: CellSpec = { ...cell, options: { codec, alphabet: 'prefs' } };
      yield compare(`alphabet: ${name}`, custom, [cell], codec === 'avx512' ? 0.9 : 0.4);

      const tier = SIMDUTF_TIERS[codec];
      const work = direction === 'encode' ? 'toString, unused' : 'buffer.write';
      if (tier)
        yield compare(
          `simdutf: ${name}`,
          cell,
          [{ work, env: { SIMDUTF_FORCE_IMPLEMENTATION: tier } }],
          1,
        );

      if (earlierEntry === undefined || codec === 'js') continue;
      const wrapped: CellSpec = { ...cell, options: { codec, ...MIME } };
      yield compare(`against: ${name}`, cell, [{ ...cell, entry: earlierEntry }], LEVEL);
      yield compare(`against: ${name} CRLF`, wrapped, [{ ...wrapped, entry: earlierEntry }], LEVEL);
    }
  }
}

function* features(): Generator<Comparison> {
  const cell = { band: LARGE, options: MIME };
  yield compare(
    'features: mime.encode',
    { ...cell, work: 'encode' },
    [{ work: 'toString and regex' }],
    30,
  );
  yield compare(
    'features: mime.decode',
    { ...cell, work: 'decode' },
    [{ ...cell, work: 'Buffer.from' }],
    1.3,
  );
  yield compare('features: isValid', { work: 'isValid', band: LARGE }, [{ work: 'regex' }], 50);
  for (const direction of DIRECTIONS) {
    const peers = (['base64-stream', '@hapi/b64', 'libbase64'] as const).map(
      (peer): Partial<CellSpec> => ({ work: `${peer} ${direction}` }),
    );
    yield compare(
      `features: ${direction} stream`,
      { work: `${direction}Stream`, band: LARGE },
      peers,
      5,
    );
  }
}

function* withoutAddon(): Generator<Comparison> {
  for (const work of DIRECTIONS) {
    for (const band of [TINY, SMALL, LARGE]) {
      const peers = (['base64-js', '@exodus/bytes'] as const).map((peer): Partial<CellSpec> => ({
        work: `${peer} ${work}`,
      }));
      yield compare(`js: ${work}`, { work, band, options: { codec: 'js' } }, peers, 1);
      const subject = { work, band, nodeArgs: ['--no-addons'] };
      yield compare(
        `no-addon: ${work}`,
        subject,
        [{ work: BUFFER[work] }],
        work === 'encode' ? 0.9 : 0.5,
      );
    }
  }
}

function* threads(): Generator<Comparison> {
  for (const work of [
    'encodeInto',
    'encode',
    'decodeBytes',
    'encodeAsync',
    'decodeBytesAsync',
  ] as const) {
    yield compare(
      `threads: ${work}`,
      { work, band: HUGE },
      [{ env: { SEXTET_THREADS: '1' } }],
      1.4,
    );
  }
}

function* register(): Generator<Comparison> {
  const nodeArgs = ['--import', 'sextet/register'];
  for (const work of [
    'toString',
    'Buffer.from',
    'toString as hex',
    'Buffer.from as UTF-8',
  ] as const) {
    for (const band of [TINY, LARGE])
      yield compare(`register: ${work}`, { work, band, nodeArgs }, [{}], LEVEL);
  }
}

function* hostileText(): Generator<Comparison> {
  const accepting = {
    strict: ['broken'],
    forgiving: ['whitespace', 'broken'],
    mime: ['whitespace', 'garbage', 'broken', 'padded'],
    buffer: ['whitespace', 'garbage', 'broken'],
  } as const;
  for (const decoding of ['strict', 'forgiving', 'mime', 'buffer'] as const) {
    for (const work of accepting[decoding]) {
      yield linear(`${decoding} ${work}`, { work, options: { decoding, lineLength: 1 } });
    }
  }
}

export function comparisons(nodes: NodeMajor[], earlierEntry: string | undefined): Comparison[] {
  return [
    ...againstBuffer(nodes),
    ...json(nodes),
    ...kernels(earlierEntry),
    ...features(),
    ...withoutAddon(),
    ...threads(),
    ...register(),
    ...hostileText(),
  ];
}
