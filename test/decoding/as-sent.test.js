// Text as people send it, through every way in: `decode`, streams, `fromDataUrl`, JSON and the command.
import { Readable } from 'node:stream';
import {
  createDecoder,
  decode,
  decodeAsync,
  decodeInt,
  decodeInto,
  fromDataUrl,
  isValid,
} from 'sextet';
import { decodeJson, readJson } from 'sextet/json';
import { describe, expect, test } from 'vitest';
import { cut } from '../support/samples/data.js';
import { collector, failureOf } from '../support/streams/transfers.js';
import { sextet } from '../support/processes/run.js';

const messageOf = async (call) => (await failureOf((async () => call())()))?.message;
const HEADS = ['', 'AQID'.repeat(60_000)];

/** Each way to read `text` as a JSON field: as it is and escaped, whole and cut inside its last characters. */
function inJson(text, options) {
  const escaped = JSON.stringify(text).replace(
    /[^ -~]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return [JSON.stringify(text), escaped].flatMap((json) => {
    const body = Buffer.from(json);
    const places = Array.from({ length: 30 }, (_, at) => [
      at,
      Math.max(body.length - at, 0),
    ]).flat();
    const pieces = () => Readable.from(cut(body, places));
    const [kind, [path]] = Object.entries(options)[0];
    return [
      () => decodeJson(body, options),
      () => decodeJson(body, { [kind]: [{ path, when: () => true }] }),
      () => readJson(pieces(), options),
      () => readJson(pieces(), { ...options, sink: () => collector() }),
    ];
  });
}

function inPieces(input) {
  const decoder = createDecoder();
  for (const piece of cut(
    input,
    [1, 2, 3, 4, 5, 6, 7, 8].map((back) => Math.max(input.length - back, 0)),
  ))
    decoder.update(piece);
  return decoder.final();
}

const INVISIBLE = 'Likely cause: an invisible character, usually from copying and pasting.';

describe.each([
  ['\u200c', 'U+200C', INVISIBLE],
  ['\u202a', 'U+202A', INVISIBLE],
  ['é', 'U+00E9', 'is not allowed.'],
  ['\u{1f600}', 'U+1F600', 'is not allowed.'],
])('%j', (character, name, ending) => {
  test.each(HEADS.map((head) => [head.length, head]))(
    'is named by its code point, after %i characters',
    async (_, head) => {
      const text = `${head}AQ${character}ID`;
      const url = `data:a/b;base64,${text}`;
      const ways = [
        ...[text, Buffer.from(text)].flatMap((input) => [
          () => decode(input),
          () => decodeAsync(input),
          () => decodeInto(input, Buffer.alloc(text.length)),
          () => decodeInt(input),
          () => inPieces(input),
        ]),
        ...[url, new URL(url), `${url}%3D`].map((each) => () => fromDataUrl(each)),
        ...inJson(text, { bytes: [[]] }),
        ...inJson(url, { dataUrls: [[]] }),
      ];
      const messages = [];
      for (const way of ways) messages.push(await messageOf(way));
      if (head) messages.push(...[text, url].map((input) => sextet(['-d'], input).stderr.trim()));
      expect(
        messages.filter((each) => !each?.includes(`${name} at offset`) || !each.endsWith(ending)),
      ).toEqual([]);
    },
  );
});

test.each(['\u200b', '\u200d', '\u200e', '\u200f', '\u2060', '\u2066', '\xad', '\ufeff'])(
  '%j is invisible too',
  (character) => {
    expect(() => decode(Buffer.from(`AQ${character}ID`))).toThrow(/an invisible character/);
  },
);

test.each([
  ['Latin-1', 'e9 49 44', 'U+00E9'],
  ['a character that was cut short', 'e2 80', 'U+00E2'],
  ['a surrogate', 'ed a0 80', 'U+00ED'],
])('%s is no UTF-8, so its first byte is named', (_, hex, name) => {
  const text = Buffer.from(`4151${hex.replaceAll(' ', '')}`, 'hex');
  for (const way of [decode, inPieces]) expect(() => way(text)).toThrow(`${name} at offset 2`);
  expect(isValid(text)).toBe(false);
});

test.each(HEADS.map((head) => [head.length, head]))(
  'a prefix that was added twice gets that cause: %i',
  async (_, rest) => {
    const url = `data:image/png;base64,data:image/png;base64,AQID${rest}`;
    const messages = [sextet(['-d'], url).stderr];
    for (const way of [() => fromDataUrl(url), ...inJson(url, { dataUrls: [[]] })])
      messages.push(await messageOf(way));
    expect(
      messages.filter((each) => !/offset 26 .*prefix that was added twice/.test(each)),
    ).toEqual([]);
  },
);

describe("a browser's recording", () => {
  test.each([
    ['video/webm;codecs=vp8,opus', 'video/webm;codecs="vp8,opus"'],
    ['video/webm; codecs="vp8, opus"', 'video/webm;codecs="vp8, opus"'],
    [
      'video/mp4;CODECS=avc1.42E01E,mp4a.40.2,wvtt;rate=1',
      'video/mp4;codecs="avc1.42E01E,mp4a.40.2,wvtt";rate=1',
    ],
  ])('as %s is read', async (type, mediaType) => {
    for (const head of HEADS) {
      const [url, data] = [`data:${type};base64,${head}AQID`, Buffer.from(`${head}AQID`, 'base64')];
      for (const way of [
        () => fromDataUrl(url),
        () => fromDataUrl(new URL(url)),
        ...inJson(url, { dataUrls: [[]] }),
      ]) {
        const read = await way();
        expect([read.mediaType, read.data.equals(data)]).toEqual([mediaType, true]);
      }
      if (head) expect(sextet(['-d'], url).stdout.equals(data)).toBe(true);
    }
  });

  test.each([
    'data:video/webm;codecs=vp8,opus',
    'data:video/webm;codecs=vp8,opus;base64x,AQID',
    'data:video/webm;codecs="vp8",opus;base64,AQID',
    'data:video/webm;codecs=vp8;a=b,c;base64,AQID',
    'data:video/webm;xcodecs=vp8,opus;base64,AQID',
    'data:video/webm;codecs=vp8,opus#;base64,AQID',
    'data:audio/webm;codecs=opus;base64,AQID',
  ])('but %j reads as fetch reads it', async (url) => {
    const response = await fetch(url);
    const data = Buffer.from(await response.arrayBuffer());
    expect(fromDataUrl(url)).toEqual({ mediaType: response.headers.get('content-type'), data });
  });
});
