import fc from 'fast-check';
import { fromDataUrl, standard } from 'sextet';
import { decodeJson, readJson } from 'sextet/json';
import { describe, expect, test } from 'vitest';
import { cut, seededBytes } from '../support/samples/data.js';
import { failureOf, reusing } from '../support/streams/transfers.js';
import {
  everyByte,
  expectEveryWay,
  outcomeOf,
  parseUtf8,
} from '../support/streams/json-readers.js';
import { anyCuts, anyOptionsAndText, EVERY_CODEC } from '../support/samples/schemes.js';

/** A JSON string in which `styles` picks, in turn, how each character is escaped. */
function quote(text, styles) {
  const spell = (character, index) => {
    const hex = character.charCodeAt(0).toString(16).padStart(4, '0');
    const plain = /[\ud800-\udfff]/.test(character)
      ? `\\u${hex}`
      : JSON.stringify(character).slice(1, -1);
    return [plain, plain.replace('/', '\\/'), `\\u${hex}`, `\\u${hex.toUpperCase()}`][
      styles[index % styles.length]
    ];
  };
  return `"${text.split('').map(spell).join('')}"`;
}
const anyStyles = fc.oneof(fc.constantFrom([0], [1], [2]), fc.array(fc.nat(3), { minLength: 1 }));

describe.each(EVERY_CODEC)('%s', (_, base) => {
  test('a field reads as `decode` reads its string, whatever its escapes and cuts', async () => {
    await fc.assert(
      fc.asyncProperty(
        anyOptionsAndText(),
        anyStyles,
        anyCuts,
        fc.oneof(fc.constant(Infinity), fc.nat(2500)),
        async ([options, text], styles, cuts, maxBytes) => {
          const scheme = base.with({ ...options, maxBytes });
          const body = Buffer.from(`{"a":${quote(text, styles)}}`);
          await expectEveryWay(
            body,
            body.length < 200 ? everyByte(body) : cuts,
            { bytes: ['a'], scheme },
            () => ({ a: scheme.decode(text) }),
          );
        },
      ),
      { numRuns: 120 },
    );
  });

  test.each([
    ['plain', (text) => text],
    ['PHP', (text) => text.replaceAll('/', '\\/')],
    ['Gson and .NET', (text) => text.replaceAll('=', '\\u003d').replaceAll('+', '\\u002B')],
    ['Android', (text) => text.replace(/.{76}/g, '$&\\n')],
  ])('a large field as %s writes it', async (_, escape) => {
    const data = seededBytes(900_001);
    const text = escape(data.toString('base64'));
    const body = Buffer.from(`{"a":"${text}","b":"data:a/b;base64,${text}"}`);
    const options = { bytes: ['a'], dataUrls: ['b'], scheme: base };
    const cuts = Array.from({ length: 40 }, (_, index) => index * 65_537);
    for (const { a, b } of [
      decodeJson(body, options),
      await readJson(reusing(cut(body, cuts)), options),
    ]) {
      expect([a.equals(data), b.data.equals(data), b.mediaType]).toEqual([true, true, 'a/b']);
    }
  });
});

/** The contract, with no thought for speed. */
function convert(value, paths) {
  if (value === null) return value;
  if (paths.some((path) => path.length === 0)) {
    if (typeof value !== 'string') throw new TypeError();
    return standard.decode(value);
  }
  for (const key of typeof value === 'object' ? Object.keys(value) : []) {
    const inner = paths
      .filter(([first]) => first === '*' || first === key)
      .map((path) => path.slice(1));
    value[key] = convert(value[key], inner);
  }
  return value;
}

const KEYS = ['a', 'a', 'b', '0', '1', 'a.b', '', 'é"', '__proto__', 'length'];
const anyQuoted = (strings) =>
  fc.tuple(fc.constantFrom(...strings), anyStyles).map((args) => quote(...args));
const { anyJson } = fc.letrec((tie) => ({
  anyJson: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(
      { weight: 5, arbitrary: anyQuoted(['QUJD', 'Pz8/', '', 'QQ==', '00', '0', '\\', '],{"é']) },
      fc.constantFrom('null', '1', ' true\n'),
    ),
    fc.array(tie('anyJson'), { maxLength: 3 }).map((items) => `[${items}]`),
    fc
      .array(fc.tuple(anyQuoted(KEYS), tie('anyJson')), { maxLength: 4 })
      .map((pairs) => `{ ${pairs.map((pair) => pair.join(' :'))}}`),
  ),
}));
const anyPaths = fc.array(
  fc.array(fc.constantFrom('*', '*', '*', '*', ...KEYS), { minLength: 1, maxLength: 3 }),
  { maxLength: 3 },
);
const anyDamage = fc.record({
  at: fc.nat(),
  drop: fc.nat(1),
  byte: fc.constantFrom(...Buffer.from('"\\{}[],:u\n\0 '), 0xc3, 0xe2, 0x80, 0xff),
});

function damaged(json, damage) {
  const list = [...Buffer.from(json)];
  for (const { at, drop, byte } of damage) list.splice(at % list.length, drop, byte);
  return Buffer.from(list);
}

test('any body reads as JSON.parse reads it, or is refused as it refuses', async () => {
  const seen = new Set();
  await fc.assert(
    fc.asyncProperty(
      anyJson,
      anyPaths,
      fc.array(anyDamage, { maxLength: 1 }),
      anyCuts,
      async (json, bytes, damage, cuts) => {
        const body = damaged(json, damage);
        const outcome = await expectEveryWay(
          body,
          cuts.length % 2 ? cuts : everyByte(body),
          { bytes },
          () => convert(parseUtf8(body), bytes),
        );
        seen.add(outcome.name ?? (outcome.code ? 'Base64Error' : outcome.value.includes('"hex"')));
      },
    ),
    { numRuns: 2500 },
  );
  expect(seen).toEqual(new Set(['SyntaxError', 'TypeError', 'Base64Error', true, false]));
});

/** Whether a dotted path, as a list, matches these keys. */
function matches([step, ...steps], keys) {
  if (step === undefined) return keys.length === 0;
  if (step === '**' && matches(steps, keys)) return true;
  if (keys.length === 0 || !['*', '**', keys[0]].includes(step)) return false;
  return matches(step === '**' ? [step, ...steps] : steps, keys.slice(1));
}

/** The contract for `**` and `when`, with no thought for speed. */
function convertByEntries(holder, key, keys, entries) {
  const value = holder[key];
  const here = entries.filter((entry) => matches((entry.path ?? entry).split('.'), keys));
  const isAlways = here.some(({ when }) => when === undefined);
  if (typeof value === 'string') {
    const isBinary = isAlways || here.some(({ when }) => when(holder, value.slice(0, 64)));
    return isBinary ? standard.decode(value) : value;
  }
  if (value !== null && isAlways) throw new TypeError();
  for (const inner of Object.keys(Object(value))) {
    value[inner] = convertByEntries(value, inner, [...keys, inner], entries);
  }
  return value;
}

const anyDotted = fc
  .array(fc.constantFrom('**', '**', '*', 'a', 'b', '0'), { minLength: 1, maxLength: 4 })
  .map((steps) => steps.join('.'));
const anyWhen = fc.constantFrom(
  (_, start) => /^[PQ]/.test(start),
  (parent) => Array.isArray(parent),
  (parent) => Object.hasOwn(parent, 'b'),
);
const anyEntries = fc.array(fc.oneof(anyDotted, fc.record({ path: anyDotted, when: anyWhen })), {
  minLength: 1,
  maxLength: 3,
});

test('so it does with `**` and `when`, with short fields and long', async () => {
  const seen = new Set();
  await fc.assert(
    fc.asyncProperty(
      anyJson,
      anyEntries,
      fc.array(anyDamage, { maxLength: 1 }),
      anyCuts,
      fc.boolean(),
      async (json, bytes, damage, cuts, isLong) => {
        const long = json.replace(/QUJD|Pz8\\?\/|é/g, (text) => text.repeat(isLong ? 300 : 1));
        const body = damaged(long, damage);
        const outcome = await expectEveryWay(
          body,
          cuts.length % 2 || isLong ? cuts : everyByte(body),
          { bytes },
          () => convertByEntries({ '': parseUtf8(body) }, '', [], bytes),
        );
        seen.add(outcome.name ?? (outcome.code ? 'Base64Error' : outcome.value.includes('"hex"')));
      },
    ),
    { numRuns: 1000 },
  );
  expect(seen).toEqual(new Set(['SyntaxError', 'TypeError', 'Base64Error', true, false]));
});

test("a SyntaxError's offset is the engine's position, in the body's bytes, however it is cut", async () => {
  let placed = 0;
  const anyFault = anyDamage.filter(({ byte }) => byte < 0x80);
  await fc.assert(
    fc.asyncProperty(anyJson, anyFault, anyCuts, async (json, fault, cuts) => {
      const body = damaged(`["é",${json},"QUJD"]`, [fault]);
      const { name, message } = (await failureOf((async () => parseUtf8(body))())) ?? {};
      fc.pre(name !== undefined && message !== 'not UTF-8');
      const position = / at position (\d+)/.exec(message)?.[1];
      const before = position && `${body}`.slice(0, position);
      const options = { bytes: [{ path: '**', when: () => false }], sink: () => undefined };
      for (const [mark, encoding] of [
        ['', 'utf8'],
        ['\ufeff', 'utf8'],
        ['\ufeff', 'utf16le'],
      ]) {
        const sent = Buffer.from(mark + body, encoding);
        const errors = await Promise.all(
          [options, {}].map((each) => failureOf(readJson(reusing(cut(sent, cuts)), each))),
        );
        const offset = position && Buffer.byteLength(mark + before, encoding);
        expect(errors.map((error) => [error.name, error.offset])).toEqual(
          Array(2).fill([name, offset]),
        );
      }
      if (position) placed++;
    }),
    { numRuns: 600 },
  );
  expect(placed).toBeGreaterThan(200);
});

test('any byte in a field, raw or escaped, is judged as the engine judges it', async () => {
  const scheme = standard.with({ decoding: 'mime' });
  for (let byte = 0; byte < 256; byte++) {
    for (const before of ['', '\\', '\\u00', '\\u004']) {
      const body = Buffer.from(
        `"${'A'.repeat(byte % 70)}${before}${String.fromCharCode(byte)}${'1'.repeat(70)}"`,
        'latin1',
      );
      const read = () => readJson(reusing([body]), { bytes: [[]], scheme, sink: () => undefined });
      expect(await outcomeOf(read)).toEqual(await outcomeOf(() => scheme.decode(parseUtf8(body))));
    }
  }
});

test('a data: URL reads as fromDataUrl reads it', async () => {
  const header = fc.constantFrom(
    'data:a/b;base64,',
    ' DATA:;base64,',
    'data:,',
    'data:/a;base64,',
    'data:a#,',
    'blob:,',
    '',
  );
  const rest = fc.string({
    unit: fc.constantFrom(
      'QUJD',
      'QUJD',
      'QQ',
      '=',
      '%3D',
      '%41',
      '%',
      '4',
      '\n',
      ' ',
      '\0',
      '#',
      'é',
      '\u{1f600}',
      '/',
    ),
  });
  await fc.assert(
    fc.asyncProperty(header, rest, anyStyles, async (start, end, styles) => {
      const body = Buffer.from(quote(start + end, styles));
      await expectEveryWay(body, everyByte(body), { dataUrls: [[]] }, () =>
        fromDataUrl(start + end),
      );
    }),
    { numRuns: 1000 },
  );
});

test.each([
  ['\ufeff{"a":"QQ=="}', { bytes: ['a'] }, { a: Buffer.from('A') }],
  ['{"a":"!","a":"QQ=="}', { bytes: ['a'] }, { a: Buffer.from('A') }],
  ['{"a":null,"b":5}', { bytes: ['a', 'b.c', 'd'] }, { a: null, b: 5 }],
  ['{"a.b":["QQ","QQ"]}', { bytes: [['a.b', 1], 'a.b.0'] }, { 'a.b': ['QQ', Buffer.from('A')] }],
  [
    '{"a":"QQ","b":"data:a/b,A"}',
    { bytes: ['*'], dataUrls: ['b'] },
    { a: Buffer.from('A'), b: { mediaType: 'a/b', data: Buffer.from('A') } },
  ],
])('%j with %j', async (json, options, expected) => {
  const body = Buffer.from(json);
  expect(await expectEveryWay(body, everyByte(body), options, () => expected)).toHaveProperty(
    'value',
  );
});

test.each([0, 200_000])(
  'errors give the path and offset, and nothing of the body: %i',
  (padding) => {
    const errorOf = (json) => {
      try {
        decodeJson(Buffer.from(json + ' '.repeat(padding)), { bytes: ['*.*.data'] });
      } catch (error) {
        expect([error.message.includes('secret'), error.cause]).toEqual([false, undefined]);
        return error;
      }
    };
    expect(errorOf('{"secret":[null,{"data":"secret\\/*"}]}')).toMatchObject({
      code: 'ERR_BASE64_CHARACTER',
      offset: 7,
      path: ['secret', 1, 'data'],
    });
    expect(errorOf('{"secret":[{"data":["secret"]}]}')).toMatchObject({
      name: 'TypeError',
      path: ['secret', 0, 'data'],
    });
    expect(errorOf('{"a": secret}')).toBeInstanceOf(SyntaxError);
  },
);

test('a million levels of nesting are no trouble', async () => {
  const body = Buffer.from(`{"a":${'['.repeat(1e6)}${']'.repeat(1e6)},"b":"QQ"}`);
  const { b } = await readJson(new Blob([body]), { bytes: ['b', 'a.*.x'], sink: () => undefined });
  expect(`${b}`).toBe('A');
});

test.each([
  [{ byte: ['a'] }, /Unknown option "byte"/],
  [{ bytes: 'a' }, /an array of paths/],
  [{ bytes: [1] }, /Each path/],
  [{ dataUrls: [[null]] }, /Each key/],
  [{ bytes: ['a'], dataUrls: [['a']] }, /in bytes too/],
  [{ limit: '1 million' }, /limit must be/],
  [{ sink: 1 }, /sink must be/],
])('%j is refused', async (options, message) => {
  await expect(readJson(reusing([]), options)).rejects.toThrow(message);
});
