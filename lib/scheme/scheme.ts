// Builds a scheme: the object of public methods for one set of options. Each method checks its
// arguments, and passes them on with the `Format`, which holds the tables and rules for those options.
import type { Transform } from 'node:stream';
import { checkOptionNames, checkSignal } from '../base/arguments.js';
import { readBytes, readData, readText, type Input, type NewBuffer } from '../base/bytes.js';
import { checkWholeNumber, outOfRange, wrongType } from '../base/errors.js';
import type { Incremental } from '../base/incremental.js';
import { lazy } from '../base/lazy.js';
import { codecFor } from '../codecs/registry.js';
import { decode, decodeInto, fullDecoding } from '../decoding/canonical.js';
import type { DecodeProgress } from '../decoding/decode.js';
import { encode, encodedLength, encodeInto, encodeToBuffer } from '../encoding/encode.js';
import { createFormat, type Format } from '../format/format.js';
import { applyOptions, type Settings } from '../format/options.js';
import type { AsyncOptions, Scheme } from './api.js';
import type * as Extras from './extras.js';
import type { MethodName } from './ignored-arguments.js';

/** Returns the code of the rarer methods, which is a file that loads on the first call. */
export const extras = lazy(() => require('./extras.js') as typeof Extras);

/**
 * Whether an optional argument was left out. A number counts as that, because `texts.map(decodeText)`
 * passes an index as the second argument.
 */
function isAbsent(argument: unknown): argument is undefined {
  return argument === undefined || typeof argument === 'number';
}

function readSignal(options: AsyncOptions | undefined): AbortSignal | undefined {
  if (isAbsent(options)) return undefined;
  checkOptionNames(options, ['signal']);
  return checkSignal(options.signal);
}

const formats = new WeakMap<Scheme, () => Format>();

/** Returns the format behind a scheme. It throws a TypeError for any value that is not our scheme. */
export function formatOf(scheme: Scheme): Format {
  const format = formats.get(scheme);
  if (format === undefined) throw wrongType('scheme', 'a scheme, such as `url`', scheme);
  return format();
}

/** Makes the scheme for settings that have been checked. Its tables are built on first use. */
export function createScheme(settings: Settings): Scheme {
  const format = lazy(() => createFormat(settings));
  // `decodedLength` reports the size of text that is over `maxBytes` too.
  const unlimited = lazy(() => createFormat({ ...settings, maxBytes: Infinity }));
  const warnOfExtra = (method: MethodName, ...args: unknown[]): void =>
    extras().warnOfIgnoredArguments(settings, method, args);
  // `rest` holds the arguments that a method does not take, such as Buffer's 'base64url', which get a
  // warning. Each method only counts and spreads it, so that optimised code makes no array for it. A
  // shared wrapper would be shorter, but V8 could not inline the methods through it.
  const scheme = Object.freeze<Scheme>({
    codec: codecFor(settings.codec),
    with(options, ...rest): Scheme {
      if (rest.length > 0) warnOfExtra('with', options, ...rest);
      return createScheme(applyOptions(settings, options));
    },

    encode(data, ...rest): string {
      if (rest.length > 0) warnOfExtra('encode', data, ...rest);
      return encode(format(), readData(data));
    },
    encodeToBuffer(data, ...rest): NewBuffer {
      if (rest.length > 0) warnOfExtra('encodeToBuffer', data, ...rest);
      return encodeToBuffer(format(), readData(data));
    },
    encodeInto(data, target, ...rest): number {
      if (rest.length > 0) warnOfExtra('encodeInto', data, target, ...rest);
      return encodeInto(format(), readData(data), readBytes('target', target));
    },
    encodedLength(byteCount, ...rest): number {
      if (rest.length > 0) warnOfExtra('encodedLength', byteCount, ...rest);
      const length = encodedLength(format(), checkWholeNumber('byteCount', byteCount));
      if (!Number.isSafeInteger(length)) throw outOfRange('The length is over 2^53 - 1');
      return length;
    },
    async encodeAsync(data, options, ...rest): Promise<string> {
      if (rest.length > 0) warnOfExtra('encodeAsync', data, options, ...rest);
      return extras().encodeAsync(format(), data, readSignal(options));
    },
    createEncoder(...rest): Incremental<Input> {
      if (rest.length > 0) warnOfExtra('createEncoder', ...rest);
      return extras().createEncoder(format());
    },
    createEncodeStream(...rest): Transform {
      if (rest.length > 0) warnOfExtra('createEncodeStream', ...rest);
      return extras().createStream(extras().createEncoder(format()));
    },
    async writeEncoded(destination, data, options, ...rest): Promise<void> {
      if (rest.length > 0 || typeof options === 'number')
        warnOfExtra('writeEncoded', destination, data, options, ...rest);
      try {
        const field = { source: extras().checkSource(data), format: format(), isInJson: false };
        return extras().sendParts(destination, [field], undefined, readSignal(options));
      } catch (error) {
        // The caller handed the stream over, so a call that never starts must still close it.
        extras().releaseSource(data, error);
        throw error;
      }
    },
    encodeInt(n, ...rest): string {
      if (rest.length > 0) warnOfExtra('encodeInt', n, ...rest);
      return extras().encodeInt(format(), n);
    },

    decode(text, ...rest): NewBuffer {
      if (rest.length > 0) warnOfExtra('decode', text, ...rest);
      return decode(format(), readText(text));
    },
    decodeText(text, encoding, ...rest): string {
      if (rest.length > 0) warnOfExtra('decodeText', text, encoding, ...rest);
      return extras().decodeText(format(), readText(text), isAbsent(encoding) ? 'utf-8' : encoding);
    },
    decodeInto(text, target, ...rest): DecodeProgress {
      if (rest.length > 0) warnOfExtra('decodeInto', text, target, ...rest);
      return decodeInto(format(), readText(text), readBytes('target', target));
    },
    isValid(text, ...rest): boolean {
      if (rest.length > 0) warnOfExtra('isValid', text, ...rest);
      return fullDecoding().isValid(format(), readText(text));
    },
    decodedLength(text, ...rest): number {
      if (rest.length > 0) warnOfExtra('decodedLength', text, ...rest);
      return fullDecoding().decodedLength(unlimited(), readText(text));
    },
    async decodeAsync(text, options, ...rest): Promise<NewBuffer> {
      if (rest.length > 0) warnOfExtra('decodeAsync', text, options, ...rest);
      const signal = readSignal(options);
      return extras().decodeAsync(format(), readText(text), signal);
    },
    createDecoder(...rest): Incremental<Input> {
      if (rest.length > 0) warnOfExtra('createDecoder', ...rest);
      return extras().createDecoder(format());
    },
    createDecodeStream(...rest): Transform {
      if (rest.length > 0) warnOfExtra('createDecodeStream', ...rest);
      return extras().createStream(extras().createDecoder(format()));
    },
    decodeInt(text, ...rest): bigint {
      if (rest.length > 0) warnOfExtra('decodeInt', text, ...rest);
      return extras().decodeInt(format(), readText(text));
    },
  });
  formats.set(scheme, format);
  return scheme;
}
