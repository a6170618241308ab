// A `data:` URL that goes to a sink, beside `fromDataUrl`, and sinks that answer with a promise.
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { fromDataUrl } from 'sextet';
import { json } from 'sextet/express';
import { decodeJson, readJson } from 'sextet/json';
import { describe, expect, test, vi } from 'vitest';
import { cut, seededBytes } from '../support/samples/data.js';
import { anyCuts } from '../support/samples/schemes.js';
import { collector, eventually, failureOf, serve } from '../support/streams/transfers.js';

const BYTES = seededBytes(700_000);
const TEXT = BYTES.toString('base64');
const streamOf = (body, cuts = []) => Readable.from(cut(Buffer.from(body), cuts));

/** Reads a body whose one item is a string, and returns the value as `fromDataUrl` would give it. */
async function throughSink(source) {
  const [destination, calls] = [collector(), []];
  const sink = (...args) => (calls.push(args), destination);
  const [value] = await readJson(source, { dataUrls: [{ path: '0', sink }] });
  if (typeof value === 'string') return (expect(calls).toEqual([]), value);
  expect([calls, value.data, destination.writableFinished]).toEqual([
    [[[0], value.mediaType]],
    destination.bytes().length,
    true,
  ]);
  return { ...value, data: destination.bytes() };
}

async function expectAsFromDataUrl(text, source) {
  const summary = (value) =>
    value.data ? [value.mediaType, value.data.toString('latin1')] : value;
  const faultOf = ({ name, code, offset }) => (name === 'TypeError' ? text : { code, offset });
  const expected = await (async () => fromDataUrl(text))().then(summary, faultOf);
  const actual = await throughSink(source).then(summary, ({ code, offset }) => ({ code, offset }));
  expect(
    JSON.stringify(actual) === JSON.stringify(expected),
    JSON.stringify(actual).slice(0, 200),
  ).toBe(true);
}

test('any string, in any chunks and with any escapes, is read as fromDataUrl reads it', async () => {
  const anyText = fc
    .tuple(
      fc.constantFrom('data:', 'data:', 'data:', ' DATA:', 'data:/', 'https://a/', ''),
      fc.array(
        fc.constantFrom('image/png', ';base64', ';base64,', ',', ';name=a,b', ';é=😀', '\\', '#'),
        { maxLength: 4 },
      ),
      fc.array(
        fc.constantFrom('aGkh', 'aGkh'.repeat(400), 'aGk=', '%41', '%', ' ', '\n', ',', '😀', '#'),
        { maxLength: 5 },
      ),
    )
    .map((parts) => parts.flat().join(''));
  const escapeAll = (text) =>
    text.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const property = fc.asyncProperty(
    anyText,
    fc.boolean(),
    anyCuts,
    async (text, isEscaped, cuts) => {
      const body = isEscaped ? `["${escapeAll(text)}"]` : JSON.stringify([text]);
      await expectAsFromDataUrl(text, streamOf(body, cuts));
    },
  );
  await fc.assert(property, { numRuns: 600 });
});

test.each([
  ['Base64', `data:a/b;base64,${TEXT}`],
  ['percent-encoded', `data:a/b,${encodeURIComponent(TEXT)}é`],
  ['a path', `data:/a;base64,${TEXT}`],
  ['with a long header', `data:a/b;c=${'d'.repeat(60_000)};base64,${TEXT}`],
  ['with a header that is too long', `data:a/b;c=${'d'.repeat(200_000)};base64,aGk=`],
  ['with a file name that is too long', `data:a/b;name=a,${'d'.repeat(200_000)};base64,aGk=`],
  ['with many commas in its name', `data:a/b;name=${'a,'.repeat(9000)};base64,${TEXT}`],
  ['with no comma', `data:${TEXT}`],
  ['that is no URL', TEXT],
])('a long string: %s', async (_, text) => {
  const cuts = Array.from({ length: 200 }, (_, at) => (at < 100 ? at : at * at * 3));
  await expectAsFromDataUrl(text, streamOf(JSON.stringify([text]), cuts));
});

test('the sink is called once the header is read, and gets bytes before the URL ends', async () => {
  const [source, destination] = [new Readable({ read() {} }), collector()];
  const sink = vi.fn(() => destination);
  const reading = readJson(source, { dataUrls: [{ path: 'a', sink }] });
  source.push('{"a":"data:a/b;base64,');
  await eventually(() => expect(sink).toHaveBeenCalledWith(['a'], 'a/b'));
  source.push('aGkh');
  await eventually(() => expect(`${destination.bytes()}`).toBe('hi!'));
  source.push('"}');
  source.push(null);
  expect(await reading).toEqual({ a: { mediaType: 'a/b', data: 3 } });
});

test("bad Base64 has its path, offset and status, and the sink's own error has none", async () => {
  const errors = [];
  const destination = collector();
  const sink = (_, type) => (type === 'a/b' ? destination : null.refuse);
  const { url } = await serve(async (request, response) => {
    errors.push(await failureOf(readJson(request, { dataUrls: [{ path: '*', sink }] })));
    response.end();
  });
  for (const type of ['a/b', 'c/d'])
    await fetch(url, {
      method: 'POST',
      body: `[null,"data:${type};base64,${TEXT.slice(0, 4000)}!"]`,
    });
  expect(errors[0]).toMatchObject({ path: [1], offset: 4016, status: 400 });
  expect([errors[1].name, errors[1].status, destination.destroyed]).toEqual([
    'TypeError',
    undefined,
    true,
  ]);
});

test('a sink is refused where it could not be fed', async () => {
  const sink = () => {};
  expect(() => decodeJson('{}', { dataUrls: [{ path: 'a', sink }] })).toThrow(/only in readJson/);
  expect(() => json({ dataUrls: [{ path: 'a', sink }] })).toThrow(/only in readJson/);
  for (const [options, message] of [
    [{ dataUrls: [{ path: 'a', sink, when: sink }] }, /both a sink and a when/],
    [{ dataUrls: [{ path: 'a', sink: 1 }] }, /sink must be/],
    [{ bytes: [{ path: 'a', sink }] }, /Unknown option "sink"/],
  ])
    await expect(readJson(streamOf('{}'), options)).rejects.toThrow(message);
});

describe.each([
  ['bytes', '', (sink) => ({ bytes: ['*'], sink }), (value) => value],
  [
    'dataUrls',
    'data:a/b;base64,',
    (sink) => ({ dataUrls: [{ path: '*', sink }] }),
    ({ data }) => data,
  ],
])('an async sink for %s', (_, header, optionsOf, dataIn) => {
  const body = JSON.stringify([TEXT, 'aGk=', '', TEXT, 'aGk='].map((text) => header + text));

  test('is waited for, and may answer with nothing', async () => {
    const destinations = [collector(), collector(), collector(), undefined, null];
    let waiting = 0;
    async function sink([index]) {
      expect(waiting++).toBe(0);
      await sleep(5);
      waiting--;
      return destinations[index];
    }
    const values = (await readJson(streamOf(body, [2, 70_000]), optionsOf(sink))).map(dataIn);
    expect(values.slice(0, 3)).toEqual([BYTES.length, 2, 0]);
    expect([
      destinations[0].bytes().equals(BYTES),
      values[3].equals(BYTES),
      `${values[4]}`,
    ]).toEqual([true, true, 'hi']);
    expect(destinations.slice(0, 3).every(({ writableFinished }) => writableFinished)).toBe(true);
  });

  test('that rejects fails the call, and closes its source', async () => {
    const [source, error] = [streamOf(body, [1e5, 1e6, 1.5e6]), new Error('No room')];
    const sink = async ([index]) => (index === 0 ? collector() : Promise.reject(error));
    await expect(readJson(source, optionsOf(sink))).rejects.toBe(error);
    expect(source.destroyed).toBe(true);
  });

  test('whose stream comes after a failure has that stream closed', async () => {
    const [controller, late] = [new AbortController(), collector()];
    const sink = () => (controller.abort(), sleep(10, late));
    const error = await failureOf(
      readJson(streamOf(body), { ...optionsOf(sink), signal: controller.signal }),
    );
    expect(error.name).toBe('AbortError');
    await eventually(() => expect([late.destroyed, late.chunks]).toEqual([true, []]));
  });

  test('that answers with no stream is an error, but a stream with a then is a stream', async () => {
    await expect(
      readJson(
        streamOf(body),
        optionsOf(async () => 'a.png'),
      ),
    ).rejects.toThrow(/The result of sink/);
    const sink = () => Object.assign(collector(), { then: () => expect.unreachable() });
    expect(dataIn((await readJson(streamOf(body), optionsOf(sink)))[1])).toBe(2);
  });
});
