// Fields that are only sometimes binary, paths of any depth, and the table of APIs in docs/json.md.
import { standard, url } from 'sextet';
import { decodeJson, readJson } from 'sextet/json';
import { describe, expect, test, vi } from 'vitest';
import { seededBytes } from '../support/samples/data.js';
import { collector } from '../support/streams/transfers.js';
import { tableUnder } from '../support/package/manual.js';
import { expectEveryWay } from '../support/streams/json-readers.js';

async function expectValue(value, options, expected) {
  const body = Buffer.from(JSON.stringify(value));
  const outcome = await expectEveryWay(body, [5, 20, 3000, 70_000], options, () => expected);
  expect(outcome).toHaveProperty('value');
}

const byFlag = (parent) => parent.encoding === 'base64';
const isUrl = (_, start) => start.startsWith('data:');

const OPTIONS = Object.fromEntries(
  tableUnder('json.md', 'Real APIs').map(([name, source]) => [
    name,
    new Function('standard', 'url', `return {${source}}`)(standard, url),
  ]),
);

/** Each takes what stands for a field: bare, in the url alphabet, and as a data: URL. */
const SHAPES = {
  'Gmail messages': (_, urlSafe) => ({
    payload: { body: { size: 0 }, parts: [{ parts: [{ body: { data: urlSafe } }] }] },
  }),
  HAR: (text) => ({
    log: {
      entries: [{ text, encoding: 'base64' }, { text: 'Not Found' }, { size: 0 }].map(
        (content) => ({
          response: { content },
        }),
      ),
    },
  }),
  glTF: (_, __, uri) => ({ buffers: [{ uri }, { uri: 'mesh.bin' }], images: [{ uri }] }),
  protobuf: (text, urlSafe) => ({ messages: [{ data: text }, { data: urlSafe }] }),
  "Lambda's Runtime API": (body) => ({ body, isBase64Encoded: true }),
  'OpenAI images': (b64_json) => ({ created: 1, data: [{ b64_json }, { url: 'https://a.test/' }] }),
  'OpenAI chat requests': (_, __, dataUrl) => ({
    messages: [
      { role: 'system', content: 'Be brief.' },
      { content: [dataUrl, 'https://a.test/'].map((url) => ({ image_url: { url } })) },
    ],
  }),
  'Anthropic requests': (data) => ({
    messages: [
      { content: [{ source: { type: 'text', data: 'Not Found' } }] },
      { content: [{ type: 'tool_result', content: [{ source: { type: 'base64', data } }] }] },
    ],
  }),
  Gemini: (data, urlSafe) => ({
    candidates: [{ content: { parts: [{ text: 'Here' }, { inlineData: { data } }] } }],
    contents: [{ parts: [{ inlineData: { data: urlSafe } }] }],
  }),
};

test('every row of the table has a body here', () => {
  expect(Object.keys(OPTIONS)).toEqual(Object.keys(SHAPES));
});

describe.each([
  ['short', Buffer.from('3f3f3e', 'hex')],
  ['long', seededBytes(100_000)],
])('with %s fields', (_, data) => {
  const text = data.toString('base64');
  const dataUrl = `data:image/png;base64,${text}`;
  const png = { mediaType: 'image/png', data };
  const prose = `Not Found: "é\u{1f600}"\n`.repeat(Math.ceil(data.length / 20));

  test.each(Object.entries(SHAPES))('%s', (name, shape) =>
    expectValue(shape(text, url.encode(data), dataUrl), OPTIONS[name], shape(data, data, png)),
  );

  test('a flag may come after its field, and text that is turned down stays as it is', async () => {
    const entries = (field) => [{ text: field, encoding: 'base64' }, { text: prose }, { text }];
    await expectValue(entries(text), { bytes: [{ path: '*.text', when: byFlag }] }, entries(data));
    const plain = { body: prose, isBase64Encoded: false };
    await expectValue(plain, OPTIONS["Lambda's Runtime API"], plain);
  });

  test('dataUrls are asked first, then bytes, and then a path with no test', async () => {
    const dataUrls = [{ path: '*', when: isUrl }];
    const bytes = [{ path: '*', when: (_, start) => !start.includes('.') }];
    await expectValue([text, dataUrl, 'mesh.bin'], { bytes, dataUrls }, [data, png, 'mesh.bin']);
    await expectValue([text, dataUrl], { bytes: ['*'], dataUrls }, [data, png]);
  });

  test('other paths go on into a value that is no string', async () => {
    const bytes = [{ path: '*', when: () => true }, '*.data'];
    await expectValue([text, { data: text }, 5], { bytes }, [data, { data }, 5]);
  });

  test('`when` sees the parent as the body had it, and 64 characters', async () => {
    const value = { a: text, b: prose, c: text };
    function when(parent, start) {
      expect([text, prose].map((string) => string.slice(0, 64))).toContain(start);
      return JSON.stringify(parent) === JSON.stringify(value) && !start.startsWith('Not');
    }
    await expectValue(value, { bytes: [{ path: '*', when }] }, { a: data, b: prose, c: data });
  });

  test('such a field goes to no sink, and its fault has its path', async () => {
    const sink = vi.fn(() => collector());
    const bytes = [{ path: '**', when: () => true }];
    const read = (value) => readJson(new Blob([JSON.stringify(value)]), { bytes, sink });
    expect((await read({ text })).text.equals(data)).toBe(true);
    const fault = { code: 'ERR_BASE64_CHARACTER', offset: 0, path: ['a', 0] };
    await expect(read({ a: [`!${text}`] })).rejects.toMatchObject(fault);
    expect(sink).not.toHaveBeenCalled();
  });

  test('in an array path `**` is a key, and a name wins over it', async () => {
    await expectValue({ '**': text, a: text }, { bytes: [['**']] }, { '**': data, a: text });
    const options = { bytes: ['**.data'], dataUrls: ['a.data'] };
    await expectValue({ data: text, a: { data: dataUrl } }, options, { data, a: { data: png } });
  });
});

test('a long field that `when` accepts is never a string', () => {
  const body = Buffer.from(`{"text":"${'A'.repeat(4e7)}","encoding":"base64"}`);
  const { heapUsed, external, arrayBuffers } = process.memoryUsage();
  const { text } = decodeJson(body, { bytes: [{ path: 'text', when: byFlag }] });
  const after = process.memoryUsage();
  const strings =
    after.heapUsed - heapUsed + after.external - after.arrayBuffers - (external - arrayBuffers);
  expect([text.length, strings < 2e7]).toEqual([3e7, true]);
});

test('`**` finds a field on each of 200,000 levels, with many other paths beside it', async () => {
  const depth = 200_000;
  const level = (_, index) => `{"data":"QQ","${(index * index) % 7 > 2 ? 'a' : 'b'}":`;
  const body = `${Array.from({ length: depth }, level).join('')}null${'}'.repeat(depth)}`;
  const bytes = [
    { path: '**.data', when: () => true },
    `**.a${'.*'.repeat(12)}.x`,
    `${'**.a.**.b.'.repeat(4)}x`,
  ];
  for (const first of [
    decodeJson(body, { bytes }),
    await readJson(new Blob([body]), { bytes, sink() {} }),
  ]) {
    let found = 0;
    for (let value = first; value; value = value.a ?? value.b) found += `${value.data}` === 'A';
    expect(found).toBe(depth);
  }
});

test.each([
  ['files[*].data', /Write "files\.\*\.data"/],
  ['[].data', /Write "\*\.data"/],
  ['a.[*]', /Write "a\.\*"/],
  [{ path: 'a' }, /when must be a function/],
  [{ path: [], when: async () => false }, /not with a promise/],
  [{ when: byFlag }, /Each path/],
  [{ path: 'a', if: byFlag }, /Unknown option "if"/],
])('the path %j is refused', (path, message) => {
  expect(() => decodeJson('""', { bytes: [path] })).toThrow(message);
});

test.each([9, 9000, 200_000])('a when may seal the parent of %i bytes', (size) => {
  const data = Buffer.alloc(size, 7);
  const body = Buffer.from(JSON.stringify({ data: data.toString('base64') }));
  const value = decodeJson(body, { bytes: [{ path: 'data', when: Object.seal }] });
  expect(data.equals(value.data)).toBe(true);
});
