// What is compared with what in single calls, and the ratio that each comparison should reach. A floor
// is set to catch a regression: it lies below what was measured by about the noise.
import { availableCodecs, type CodecName, type SchemeOptions } from 'sextet';
import type { NodeMajor } from '../scripts/runtimes.js';
import { withEngineTwin } from './built-ins.js';
import { LIBRARY_WORKS } from './library-works.js';
import { LEVEL, mostBytesBeside, TIE, type Comparison } from './results.js';
import type { CellSpec } from './specs.js';
import { stringComparisons } from './string-comparisons.js';
import { bandName, HEAPS, HUGE, LARGE, SMALL, TINY, type Band } from './workload.js';
import type { WorkName } from './works.js';

type Cell = CellSpec<WorkName>;
type Rows = Generator<Omit<Comparison<Cell>, 'node'>>;

/** Small enough to stay in the CPU's cache. */
const CACHED: Band = [32e3, 64e3];

const DIRECTIONS = ['encode', 'decode'] as const;
const BUFFER = { encode: 'toString', decode: 'Buffer.from' } as const;
const ONE_THREAD = { SEXTET_THREADS: '1' };

const MIME: SchemeOptions = { lineLength: 76, lineEnding: '\r\n', decoding: 'mime' };
const LAYOUTS = { unwrapped: {}, '76 columns': MIME, '64 columns': { ...MIME, lineLength: 64 } };

const SIMDUTF_TIERS: Partial<Record<CodecName, string>> = {
  avx512: 'icelake',
  avx2: 'haswell',
  sse41: 'westmere',
  ssse3: 'westmere',
  scalar: 'fallback',
};

function compare(
  name: string,
  subject: Cell,
  rivals: Partial<Cell>[],
  speed?: number,
): Omit<Comparison<Cell>, 'node'> {
  const { work, band, heap } = subject;
  return {
    title: `${name}, ${bandName(band)}`,
    subject,
    rivals: rivals.map((rival) => ({ work, band, heap, ...rival })),
    targets: { speed },
  };
}

function* messages(): Rows {
  for (const heap of HEAPS) {
    const subject: Cell = { work: 'decodeJson of a message', band: [5e3, 90e3], heap };
    const row = compare(`messages: decodeJson, ${heap} heap`, subject, [
      { work: 'JSON.parse of a message' },
    ]);
    yield { ...row, targets: { cpu: 1, mostBytes: mostBytesBeside } };
  }
}

/** At ten times the size, linear work keeps its speed and quadratic work keeps a tenth. */
function* linear(name: string, subject: Omit<Cell, 'band'>, floor = 0.5): Rows {
  const rival = { ...subject, band: [200e3, 400e3] as const };
  yield compare(`linear: ${name}`, { ...subject, band: [2e6, 4e6] }, [rival], floor);
}

function* json(): Rows {
  for (const [work, usual] of [
    ['encodeJson of records', 'JSON.stringify of records'],
    ['writeJson of records', 'JSON.stringify of records'],
    ['decodeJson of records', 'JSON.parse of records'],
    ['readJson of records', 'JSON.parse of records'],
    ['readJson of records, with a sink', 'JSON.parse of records'],
  ] as const) {
    yield {
      ...compare(`no-binary: ${work}`, { work, band: LARGE }, [{ work: usual }], 0.4),
      group: usual,
    };
  }
  for (const work of ['short fields in', 'short fields out', 'all escapes'] as const) {
    yield* linear(`JSON with ${work}`, { work });
  }
  // The engine's own cost for each level grows with the depth. shapes.ts holds ours to the engine's.
  for (const work of ['deep nesting', 'deep nesting and **'] as const) {
    yield* linear(`JSON with ${work}`, { work }, 0.25);
  }
}

/** Dispatch takes the first codec that runs, so each must keep up with every later one. */
function* order(): Rows {
  const codecs = availableCodecs().filter((codec) => codec !== 'js');
  for (const direction of DIRECTIONS) {
    for (const band of [CACHED, HUGE]) {
      for (const layout of ['unwrapped', '76 columns'] as const) {
        const cells = codecs.map((codec): Cell => {
          const options = { codec, ...LAYOUTS[layout] };
          return { work: `${direction}Into`, band, options, env: ONE_THREAD };
        });
        for (const [index, cell] of cells.slice(0, -1).entries()) {
          const name = `order: ${codecs[index]} ${direction}, ${layout}`;
          const group = `order ${direction} ${layout} ${bandName(band)}`;
          yield { ...compare(name, cell, cells.slice(index + 1), LEVEL), group };
        }
      }
    }
  }
}

function* kernels(build: string | undefined): Rows {
  for (const codec of availableCodecs()) {
    for (const direction of DIRECTIONS) {
      const inLayout = (layout: SchemeOptions): Cell => ({
        work: `${direction}Into`,
        band: CACHED,
        options: { codec, ...layout },
      });
      const [cell, name] = [inLayout({}), `${codec} ${direction}`];
      const rows = [];
      if (codec !== 'js') {
        const custom = inLayout({ alphabet: 'prefs' });
        rows.push(compare(`alphabet: ${name}`, custom, [cell], codec === 'avx512' ? 0.9 : 0.4));
      }
      if (codec !== 'js' && direction === 'decode') {
        rows.push(compare(`either: ${name}`, inLayout({ decoding: 'either' }), [cell], 0.4));
      }
      for (const layout of codec === 'avx512' ? (['76 columns', '64 columns'] as const) : []) {
        const floor = direction === 'encode' ? 0.75 : 0.6;
        rows.push(compare(`wrapped: ${name}, ${layout}`, inLayout(LAYOUTS[layout]), [cell], floor));
      }
      const tier = SIMDUTF_TIERS[codec];
      const work = direction === 'encode' ? 'toString, unused' : 'buffer.write';
      const env = { SIMDUTF_FORCE_IMPLEMENTATION: `${tier}` };
      if (tier) rows.push(compare(`simdutf: ${name}`, cell, [{ work, env }], 1));
      for (const layout of build && codec !== 'js' ? Object.keys(LAYOUTS) : []) {
        const ours = inLayout(LAYOUTS[layout as keyof typeof LAYOUTS]);
        rows.push(compare(`against: ${name}, ${layout}`, ours, [{ ...ours, build }], LEVEL));
      }
      for (const row of rows) yield { ...row, group: name };
    }
  }
}

/** Against Node's decoder, which is simdutf, on the same instruction set. */
function* lines(): Rows {
  for (const codec of availableCodecs().filter((name) => /^avx|^sse41/.test(name))) {
    const env = { SIMDUTF_FORCE_IMPLEMENTATION: `${SIMDUTF_TIERS[codec]}` };
    for (const lineLength of [48, 60, 64, 65, 70, 72, 76, 998]) {
      for (const [name, lineEnding] of [
        ['LF', '\n'],
        ['CRLF', '\r\n'],
      ] as const) {
        const options = { codec, lineLength, lineEnding };
        yield compare(
          `lines: ${codec}, ${lineLength} columns, ${name}`,
          { work: 'decodeInto', band: CACHED, options },
          [{ work: 'buffer.write', options, env }],
          lineLength === 998 ? LEVEL : 1.1,
        );
      }
    }
    const subject: Cell = { work: 'decodeInto, ragged', band: CACHED, options: { codec } };
    yield compare(
      `lines: ${codec}, ragged`,
      subject,
      [{ work: 'buffer.write, ragged', env }],
      codec === 'avx2' ? 1 : LEVEL,
    );
  }
}

function* features(): Rows {
  const cell = { band: LARGE, options: MIME };
  const [encoding, decoding]: Cell[] = DIRECTIONS.map((work) => ({ ...cell, work }));
  yield compare('features: mime.encode', encoding, [{ work: 'toString and regex' }], 15);
  yield compare('features: mime.decode', decoding, [{ ...cell, work: 'Buffer.from' }], TIE);
  yield compare('features: isValid', { work: 'isValid', band: LARGE }, [{ work: 'regex' }], 50);
  for (const direction of DIRECTIONS) {
    const peers = (['base64-stream', '@hapi/b64', 'libbase64'] as const).map(
      (peer): Partial<Cell> => ({ work: `${peer} ${direction}` }),
    );
    const subject: Cell = { work: `${direction}Stream`, band: LARGE };
    yield compare(
      `features: ${direction} stream`,
      subject,
      peers,
      direction === 'encode' ? TIE : 1,
    );
  }
}

function* withoutAddon(): Rows {
  for (const work of DIRECTIONS) {
    for (const band of [TINY, SMALL, LARGE]) {
      const peers = (['base64-js', '@exodus/bytes'] as const).map((peer): Partial<Cell> => ({
        work: `${peer} ${work}`,
      }));
      yield compare(`js: ${work}`, { work, band, options: { codec: 'js' } }, peers, 0.8);
      const subject = { work, band, nodeArgs: ['--no-addons'] };
      const floor = work === 'encode' ? 0.8 : 0.5;
      yield compare(`no-addon: ${work}`, subject, [{ work: BUFFER[work] }], floor);
    }
  }
}

/** A new string's page faults, and an async call's short slices, leave threads little to gain. */
function* threads(): Rows {
  for (const [work, floor] of [
    ['encodeInto', 1.1],
    ['encode', 0.75],
    ['decodeBytes', 1.1],
    ['encodeAsync', 0.75],
    ['decodeBytesAsync', 0.75],
  ] as const) {
    yield compare(`threads: ${work}`, { work, band: HUGE }, [{ env: ONE_THREAD }], floor);
  }
}

/** In `decode`, SEXTET_MEMORY=plain turns off nothing but the request for huge pages. */
function* hugePages(): Rows {
  const plain = { env: { SEXTET_MEMORY: 'plain' } };
  yield compare('huge pages: decode', { work: 'decode', band: HUGE }, [plain], 1.1);
}

function* register(): Rows {
  const nodeArgs = ['--import', 'sextet/register'];
  for (const work of [
    'toString',
    'Buffer.from',
    'toString as hex',
    'Buffer.from as UTF-8',
  ] as const) {
    for (const band of [TINY, LARGE]) {
      yield compare(
        `register: ${work}`,
        { work, band, nodeArgs },
        [{}],
        band === TINY ? 0.75 : TIE,
      );
    }
  }
  for (const lineLength of [0, 76]) {
    const cell: Cell = { work: 'Buffer.from', band: HUGE, options: { lineLength } };
    const name = `register: Buffer.from, ${lineLength ? `${lineLength} columns` : 'one line'}`;
    yield compare(name, { ...cell, nodeArgs }, [cell], TIE);
  }
  yield compare(
    'register: Buffer.from, ragged',
    { work: 'Buffer.from, ragged', band: HUGE, nodeArgs },
    [{}],
    TIE,
  );
}

/** A library as it is, with the polyfill loaded and without. */
function* libraries(): Rows {
  const nodeArgs = ['--import', 'sextet/polyfill'];
  for (const work of Object.keys(LIBRARY_WORKS) as WorkName[])
    yield compare(`libraries: ${work}`, { work, band: LARGE, nodeArgs }, [{}]);
}

function* hostileText(): Rows {
  const accepting = {
    strict: ['broken'],
    forgiving: ['whitespace', 'broken'],
    mime: ['whitespace', 'garbage', 'broken', 'padded'],
    buffer: ['whitespace', 'garbage', 'broken'],
  } as const;
  for (const decoding of ['strict', 'forgiving', 'mime', 'buffer'] as const) {
    for (const work of accepting[decoding]) {
      yield* linear(`${decoding} ${work}`, { work, options: { decoding, lineLength: 1 } });
    }
  }
}

/** The works that are made of Node's own Base64 calls. */
const BUILT_IN =
  /^(?:toString(?:$|,| and)|Buffer\.from(?:$|,)|buffer\.write|JSON\.parse of a message)/;

/** Only the comparisons with Node's own calls differ enough between versions to be run on each. */
export function comparisons(nodes: NodeMajor[], build: string | undefined): Comparison<Cell>[] {
  const on = (node: NodeMajor, rows: Rows): Comparison<Cell>[] =>
    Array.from(rows, (row) => ({
      ...row,
      node,
      title: `${row.title}, node ${node}`,
      group: row.group && `${row.group}, node ${node}`,
      rivals: row.rivals.flatMap((rival) =>
        BUILT_IN.test(rival.work) ? withEngineTwin(rival, node) : rival,
      ),
    }));
  const once = [
    json(),
    order(),
    kernels(build),
    lines(),
    features(),
    withoutAddon(),
    threads(),
    hugePages(),
    register(),
    hostileText(),
  ];
  return [
    ...nodes.flatMap((node) => [...stringComparisons(node, build), ...on(node, messages())]),
    // From Node 25 the polyfill has nothing to add.
    ...nodes.filter((node) => node < 25).flatMap((node) => on(node, libraries())),
    ...once.flatMap((rows) => on(nodes[0], rows)),
  ];
}
