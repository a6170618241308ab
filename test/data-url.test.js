import fc from 'fast-check';
import { fromDataUrl, toDataUrl } from 'sextet';
import { expect, test } from 'vitest';
import { outcomeOf, seededBytes } from './support/data.js';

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
  'data:text/plain;base64;x=y,QQ==',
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
