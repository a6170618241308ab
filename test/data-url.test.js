import { Readable } from 'node:stream';
import fc from 'fast-check';
import { fromDataUrl, toDataUrl } from 'sextet';
import { decodeJson, readJson } from 'sextet/json';
import { describe, expect, test } from 'vitest';
import { outcomeOf, seededBytes } from './support/samples/data.js';
import { runModule, sextet } from './support/processes/run.js';

// fetch answers data: URLs itself, with no network.
async function byFetch(url) {
  const response = await fetch(url).catch(() => undefined);
  return (
    response && {
      mediaType: response.headers.get('content-type'),
      data: Buffer.from(await response.arrayBuffer()),
    }
  );
}

test('round trip', async () => {
  const data = seededBytes(100_000);
  const url = toDataUrl(data, 'image/png');
  expect(url === `data:image/png;base64,${data.toString('base64')}`).toBe(true);
  expect(fromDataUrl(url).data.equals(data) && fromDataUrl(new URL(url)).data.equals(data)).toBe(
    true,
  );
  expect(fromDataUrl(toDataUrl('é', 'text/plain;charset=utf-8'))).toEqual({
    mediaType: 'text/plain;charset=utf-8',
    data: Buffer.from('é'),
  });
});

test.each([
  'data:,a%20b%zz%',
  'data:;base64,QQ',
  'data:;charset=utf-8,é',
  ' DATA:Text/HTML ; BASE64 ,Q U\nJD#fragment ',
  'data:text/plain;base64,QQ%3D%3d',
  'data:text/plain;base64=1;x=base64,QQ==',
  'data:nonsense,a?b',
  'data:a/b;a="b" x=y,',
  'data:A/B;X="q\\"; r";x=2;y= 1 ;=z;w;v="";u="open\\,',
  'data:/a/../b,c/../d,e',
])('%j reads as fetch reads it', async (url) => {
  expect(fromDataUrl(url)).toEqual(await byFetch(url));
});

test('random URLs give the bytes that fetch gives, or fail as it does', async () => {
  const header = fc.constantFrom('', ';base64', 'a/b;base64', 'a/b', 'a/b; Base64 ', 'a/b;base64x');
  const body = fc.string({
    unit: fc.constantFrom(
      'QUJD',
      'QQ',
      'Q',
      '=',
      '%3D',
      '%41',
      '%',
      '4',
      '\n',
      ' ',
      '#',
      '?',
      'é',
      ',',
      '/',
    ),
  });
  await fc.assert(
    fc.asyncProperty(header, body, async (start, rest) => {
      // Parsers differ on spaces just before a fragment or a query.
      const url = `data:${start},${rest}`.replace(/\s+(?=[#?])/g, '');
      expect(outcomeOf(() => fromDataUrl(url).data).hex).toBe(
        (await byFetch(url))?.data.toString('hex'),
      );
    }),
  );
});

test('random media types read as fetch reads them', async () => {
  const unit = fc.constantFrom(';', ';a=', ';B=', 'x', '"', '"q"', '\\', ' ', '=', '/', 'é');
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom('a/b', ' A/b ', ';', 'a/'),
      fc.string({ unit }),
      async (type, rest) => {
        // The standard drops a value that is only spaces, and Node's fetch does not.
        const url = `data:${type}${rest},`.replace(/= +;/g, '=;');
        expect(fromDataUrl(url).mediaType).toBe((await byFetch(url)).mediaType);
      },
    ),
  );
});

test('an error counts its offset from the start of the URL', () => {
  for (const url of ['data:;base64,QU*D', 'data:;base64,%51\n%55*D']) {
    expect(outcomeOf(() => fromDataUrl(url))).toMatchObject({
      code: 'ERR_BASE64_CHARACTER',
      offset: url.indexOf('*'),
    });
  }
});

test('what is not a data: URL, or not a media type, is a TypeError', () => {
  for (const url of ['QUJD', 'blob:a,b', 'data:text/plain', 'data:a#b,c', 5])
    expect(() => fromDataUrl(url)).toThrow(TypeError);
  for (const mediaType of [undefined, 'png', 'a/b,c', 'a/b#c', 'a/b\n'])
    expect(() => toDataUrl('', mediaType)).toThrow(TypeError);
});

describe('the limit on a header', () => {
  const headerOf = (length, start = 'data:a/b;c=') =>
    `${start.padEnd(length - ';base64'.length, 'd')};base64`;
  const dataOrCode = (read) => (async () => `${(await read()).data}`)().catch(({ code }) => code);
  const inChunks = (url) =>
    Readable.from(
      JSON.stringify([url])
        .match(/.{1,5000}/g)
        .map((text) => Buffer.from(text)),
    );
  const asked = { dataUrls: [{ path: '*', when: () => true }] };

  test.each([
    ['64 KiB', `${headerOf(65_536)},QUJD`, 'ABC'],
    ['one more', `${headerOf(65_537)},QUJD`, 'ERR_BASE64_TOO_LARGE'],
    ['far more', `${headerOf(1e6)},QUJD`, 'ERR_BASE64_TOO_LARGE'],
    ['codecs', `${headerOf(1e6, 'data:a/b;codecs=c,d;e=')},QUJD`, 'ERR_BASE64_TOO_LARGE'],
    ['no comma', headerOf(1e6), 'ERR_INVALID_ARG_VALUE'],
    ['another scheme', `${headerOf(1e6, 'blob:')},QUJD`, 'ERR_INVALID_ARG_VALUE'],
  ])('%s', async (_, url, right) => {
    const body = JSON.stringify([url]);
    const outcomes = await Promise.all(
      [
        () => fromDataUrl(url),
        () => decodeJson(body, { dataUrls: ['*'] })[0],
        () => decodeJson(Buffer.from(body), asked)[0],
        async () => (await readJson(inChunks(url), { dataUrls: ['*'] }))[0],
      ].map(dataOrCode),
    );
    expect(outcomes).toEqual(Array(4).fill(right));
  });

  test('in the command', () => {
    expect(`${sextet(['-d'], `${headerOf(65_536)},QUJD`).stdout}`).toBe('ABC');
    expect(sextet(['-d'], `${headerOf(65_537)},QUJD`).stderr).toMatch(/header is over 64 KiB/);
  });

  test('10 MB of parameters fit a heap of 128 MB', () => {
    const source = `
      import { decodeJson } from 'sextet/json';
      const distinct = Buffer.alloc(1e7);
      for (let at = 0; at < 1e7; at += 10) distinct.write(';' + String(at).padStart(7, 'a') + '=b', at);
      console.log(JSON.stringify([distinct, ';a="' + '\\\\a'.repeat(5e6)].map((rest) => {
        try { decodeJson(Buffer.from(JSON.stringify(['data:a/b' + rest + ',A'])), { dataUrls: ['*'] }); }
        catch ({ code }) { return code; }
      })));`;
    expect(runModule(source, { nodeArgs: ['--max-old-space-size=128'] })).toEqual(
      Array(2).fill('ERR_BASE64_TOO_LARGE'),
    );
  });
});
