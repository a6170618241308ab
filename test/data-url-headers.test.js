// Headers that `fetch` misreads. Every way in must give the same result for each URL.
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { fromDataUrl, toDataUrl } from 'sextet';
import { decodeJson, readJson } from 'sextet/json';
import { expect, test } from 'vitest';
import { decodeInSteps } from './support/base64/decode-in-steps.js';

const options = { dataUrls: [[]] };

function* inSteps(bytes, step) {
  for (let at = 0; at < bytes.length; at += step) yield bytes.subarray(at, at + step);
}

/** Checks that JSON and the command read `url` as `fromDataUrl` does, and returns that. */
async function agreedOn(url, steps = [1, 7, 1000]) {
  const outcomeOf = (read) =>
    (async () => read())().then(
      ({ mediaType, data }) => ({ mediaType, text: data.toString('latin1') }),
      ({ code }) => ({ code }),
    );
  const expected = await outcomeOf(() => fromDataUrl(url));
  const json = Buffer.from(JSON.stringify(url));
  const ways = [
    () => decodeJson(json, options),
    () => decodeJson(`${json}`, options),
    () => decodeJson(json, { dataUrls: [{ path: [], when: () => true }] }),
    ...steps.map((step) => () => readJson(Readable.from(inSteps(json, step)), options)),
  ];
  for (const way of ways) expect(await outcomeOf(way)).toEqual(expected);
  const command = await outcomeOf(async () => ({
    data: await decodeInSteps(Buffer.from(url), steps[0]),
  }));
  expect(command.text).toBe(expected.text);
  return expected;
}

test.each([
  ['data:image/png;base64\\,', 'image/png'],
  ['data:image/png\\;base64\\,', 'image/png'],
  ['data:image/png\\;base64,', 'image/png'],
  ['data:image/png\\;name=a\\,b.png\\;base64\\,', 'image/png;name="a,b.png"'],
  ['data:image/png;base64;charset=utf-8,', 'image/png;charset=utf-8'],
  ['DATA:image/png; BASE64 ;,', 'image/png'],
  ['data:image/png;bas\r\ne64;a=b,', 'image/png;a=b'],
  ['data:base64,', 'text/plain;charset=US-ASCII'],
  ['data:base64;charset=utf-8,', 'text/plain;charset=utf-8'],
  ['data:image/png;name=a,b.png;base64,', 'image/png;name="a,b.png"'],
  ['data:image/png; FileName=a, b,c.png;base64,', 'image/png;filename="a, b,c.png"'],
  ['data:image/png;name="a;b,c.png";base64,', 'image/png;name="a;b,c.png"'],
  ['data:image/png;name=é,b.png;base64;a=b,', 'image/png;name="%C3%A9,b.png";a=b'],
  ['data:image/png;filename*=a,b.png;base64,', 'image/png;filename*="a,b.png"'],
  ['data:image/png;name=3,#12.png;base64,', 'image/png;name="3,%2312.png"'],
  ['data:video/webm;codecs=a,b;name=c,d;base64,', 'video/webm;codecs="a,b";name="c,d"'],
])('%j is Base64', async (header, mediaType) => {
  expect(await agreedOn(`${header}aGk=`)).toEqual({ mediaType, text: 'hi' });
  expect(fromDataUrl(new URL(`${header}aGk=`))).toEqual({ mediaType, data: Buffer.from('hi') });
  const long = await agreedOn(`${header}${'aGkh'.repeat(600)}`, [7, 1000]);
  expect(long).toEqual({ mediaType, text: 'hi!'.repeat(600) });
});

const IMAGE = '<image href="data:image/png;base64,aGk="/>';

test.each([
  `data:image/svg+xml;charset=utf-8,${IMAGE}`,
  `data:image/svg+xml;name=a.svg,${IMAGE}`,
  `data:image/svg+xml;name="a,${IMAGE}`,
  `data:image/svg+xml;name=a.svg,${encodeURI(IMAGE)}`,
  'data:text/css;filename=a.css,a{b:url(data:image/png;base64,aGk=)}',
  'data:text/csv;name=a.csv,a,b;c,d;base64,e',
  'data:text/csv;name=a.csv,id;base64;size%0A1,2',
  'data:text/csv;name=a.csv,a,b%0Aimage/png;base64,aGk=',
  'data:text/x-sh,uudecode\nbegin-base64 644 a\naGk=\n====',
  'data:text/plain;name=base64,aGk=',
  'data:text/plain;a="b;base64;c",aGk=',
  'data:text/base64,aGk=',
  'data:text/plain;username=a,b;base64,aGk=',
  'data:text/plain\\,aGk=',
  'data:text/plain;a=b\\;base64,aGk=',
])('%j reads as fetch reads it', async (url) => {
  const response = await fetch(url);
  const mediaType = response.headers.get('content-type');
  expect(await agreedOn(url)).toEqual({ mediaType, text: await response.text() });
});

test('a type that ends in a backslash survives the round trip', () => {
  expect(fromDataUrl(toDataUrl('', 'a/b;c=d\\')).mediaType).toBe('a/b;c="d\\\\"');
});

test('a file name may end on either side of where a JSON field starts to stream', async () => {
  for (let length = 990; length < 1030; length++) {
    const url = `data:a/b;name=a,${'b'.repeat(length)};base64;c=d,${'aGkh'.repeat(300)}`;
    expect((await agreedOn(url, [100, 1024])).text).toBe('hi!'.repeat(300));
  }
});

test('what may be a file name runs up to the limit on a header, and past it', async () => {
  const start = 'data:a/b;name=a,';
  const urlOf = (length, end) => start.padEnd(length, 'b') + end;
  const outcomeOf = (...parts) => agreedOn(urlOf(...parts), [50_000]);
  expect((await outcomeOf(65_536 - ';base64'.length, ';base64,aGk=')).text).toBe('hi');
  // The command's first read ends at 100,000.
  for (const length of [65_530, 65_536, 99_996, 300_000]) {
    expect(await outcomeOf(length, ';base64,aGk=')).toEqual({ code: 'ERR_BASE64_TOO_LARGE' });
    for (const end of [',b', IMAGE])
      expect((await outcomeOf(length, end)).text).toBe(urlOf(length, end).slice(start.length));
  }
});

test('random headers read alike, and as fetch reads them unless they say "base64"', async () => {
  const unit = fc.constantFrom(
    ...['a/b', ';', ',', '\\', '"', ' ', '\n', '<', 'é', 'data:', 'x'.repeat(600)],
    ...[';name=', ';codecs=', ';a=', ';base64', ';base64,', 'base64'],
  );
  await fc.assert(
    fc.asyncProperty(fc.string({ unit, maxLength: 8 }), async (header) => {
      const url = `data:${header},${'aGkh'.repeat(300)}`;
      const { text } = await agreedOn(url, [333]);
      if (header.includes('base64')) return;
      expect(text).toBe(Buffer.from(await (await fetch(url)).arrayBuffer()).toString('latin1'));
    }),
    { numRuns: 200 },
  );
});
