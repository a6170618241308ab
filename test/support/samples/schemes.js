import fc from 'fast-check';
import { availableCodecs, standard } from 'sextet';
import { seededBytes } from './data.js';
import { ALPHABETS, oracleEncode } from '../base64/oracle.js';

export const MODES = ['strict', 'forgiving', 'mime', 'buffer'];

/** Each codec pinned, and the default, which takes shortcuts. For `describe.each`. */
export const EVERY_CODEC = [
  ...availableCodecs().map((codec) => [codec, standard.with({ codec })]),
  ['unpinned', standard],
];

const PRINTABLE = Array.from({ length: 94 }, (_, i) => String.fromCharCode(33 + i)).filter(
  (c) => c !== '=',
);

const anyAlphabet = fc.oneof(
  fc.constantFrom(...Object.keys(ALPHABETS)),
  fc
    .shuffledSubarray(PRINTABLE, { minLength: 64, maxLength: 64 })
    .map((symbols) => symbols.join('')),
  fc.subarray(PRINTABLE, { minLength: 64, maxLength: 64 }).map((symbols) => symbols.join('')),
);

export function anyOptions(decodings = [...MODES, 'either']) {
  return fc.constantFrom(...decodings).chain((decoding) =>
    fc.record({
      decoding: fc.constant(decoding),
      alphabet: /buffer|either/.test(decoding) ? fc.constantFrom('standard', 'url') : anyAlphabet,
      padding: fc.boolean(),
      lineLength: fc.oneof(fc.constantFrom(0, 0, 0, 64, 76), fc.nat(9), fc.nat(300)),
      lineEnding: fc.constantFrom('\n', '\r\n'),
    }),
  );
}

export const anyBytes = fc
  .tuple(fc.oneof(fc.nat(12), fc.nat(200), fc.nat(2500)), fc.nat(255))
  .map(([size, seed]) => seededBytes(size, seed));

const anyInsertion = fc.oneof(
  fc.constantFrom(
    '',
    '=',
    '==',
    '\n',
    '\r\n',
    '\r',
    ' ',
    '\t',
    '\f',
    'A',
    'B',
    'QQ==',
    '-',
    '_',
    '+',
    '/',
    '\0',
  ),
  fc.nat(255).map((code) => String.fromCharCode(code)),
  fc.constantFrom('\u0141', '\u013d', '\u010a', '\ufeff', '\u{1f600}'),
);

/** Text that `options` would write, with a few edits, half of them near its end. */
export function anyText(options) {
  const edit = fc.record({
    at: fc.oneof(fc.nat(5), fc.nat(4000)),
    drop: fc.nat(2),
    insert: anyInsertion,
  });
  return fc.tuple(anyBytes, fc.array(edit, { maxLength: 3 })).map(([bytes, edits]) =>
    edits.reduce(
      (text, { at, drop, insert }) => {
        const place = text.length - (at % (text.length + 1));
        return text.slice(0, place) + insert + text.slice(place + drop);
      },
      oracleEncode(bytes, options),
    ),
  );
}

export function anyOptionsAndText(decodings) {
  return anyOptions(decodings).chain((options) => fc.tuple(fc.constant(options), anyText(options)));
}

export const anyCuts = fc.array(fc.oneof(fc.nat(8), fc.nat(5000)), { maxLength: 12 });

export const isLatin1 = (text) => !/[^\0-\xff]/.test(text);
