// The public face of a format: checks arguments, then calls the part that does the work.
import type { Transform } from 'node:stream';
import { checkOptionNames, checkSignal } from '../base/arguments.js';
import {
  readBytes,
  readData,
  readText,
  type Bytes,
  type Input,
  type NewBuffer,
} from '../base/bytes.js';
import { checkWholeNumber, outOfRange, wrongType } from '../base/errors.js';
import type { Incremental } from '../base/incremental.js';
import { lazy } from '../base/lazy.js';
import type { CodecName } from '../codecs/kernel.js';
import { codecFor } from '../codecs/registry.js';
import { decode, decodeInto, fullDecoding } from '../decoding/canonical.js';
import type { DecodeProgress } from '../decoding/decode.js';
import { encode, encodedLength, encodeInto, encodeToBuffer } from '../encoding/encode.js';
import { createFormat, type Format } from '../format/format.js';
import { applyOptions, type SchemeOptions, type Settings } from '../format/options.js';
import type { Destination } from '../io/destinations/outlet.js';
import type { Streamed } from '../io/sources/kinds.js';
import type * as Extras from './extras.js';
import type { MethodName } from './ignored-arguments.js';

export const extras = lazy(() => require('./extras.js') as typeof Extras);

export interface AsyncOptions {
  signal?: AbortSignal | undefined;
}

/** A Base64 format. It is immutable, and its methods work unbound. */
export interface Scheme {
  /** The codec that this scheme runs on. */
  readonly codec: CodecName;
  /** Another scheme, with these options changed. */
  readonly with: (options: SchemeOptions) => Scheme;

  readonly encode: (data: Input) => string;
  /** The text as ASCII bytes. No string is made, so the string length limit does not apply. */
  readonly encodeToBuffer: (data: Input) => NewBuffer;
  /** Returns the bytes written. Throws a RangeError, with nothing written, if they do not fit. */
  readonly encodeInto: (data: Input, target: Bytes) => number;
  readonly encodedLength: (byteCount: number) => number;
  readonly encodeAsync: (data: Input, options?: AsyncOptions) => Promise<string>;
  readonly createEncoder: () => Incremental<Input>;
  readonly createEncodeStream: () => Transform;
  /** Writes the text to a destination, and ends it. No string is made. */
  readonly writeEncoded: (
    destination: Destination,
    data: Input | Streamed,
    options?: AsyncOptions,
  ) => Promise<void>;
  /** A non-negative integer as base-64 digits, most significant first. */
  readonly encodeInt: (n: number | bigint) => string;

  /** Throws a Base64Error for bad text. */
  readonly decode: (text: Input) => NewBuffer;
  /** Decodes, then reads the bytes in a `TextDecoder` encoding. Malformed bytes throw. */
  readonly decodeText: (text: Input, encoding?: string) => string;
  /** Stops before a group that does not fit, and can be resumed at `read`. */
  readonly decodeInto: (text: Input, target: Bytes) => DecodeProgress;
  /** Whether `decode` would succeed. Allocates no output. */
  readonly isValid: (text: Input) => boolean;
  /** The exact size of the bytes, whatever `maxBytes` is. Throws a Base64Error for bad text. */
  readonly decodedLength: (text: Input) => number;
  readonly decodeAsync: (text: Input, options?: AsyncOptions) => Promise<NewBuffer>;
  readonly createDecoder: () => Incremental<Input>;
  readonly createDecodeStream: () => Transform;
  readonly decodeInt: (text: Input) => bigint;
}

/** `texts.map(decodeText)` passes an index as the second argument. */
function isAbsent(argument: unknown): argument is undefined {
  return argument === undefined || typeof argument === 'number';
}

function readSignal(options: AsyncOptions | undefined): AbortSignal | undefined {
  if (isAbsent(options)) return undefined;
  checkOptionNames(options, ['signal']);
  return checkSignal(options.signal);
}

const formats = new WeakMap<Scheme, () => Format>();

export function formatOf(scheme: Scheme): Format {
  const format = formats.get(scheme);
  if (format === undefined) throw wrongType('scheme', 'a scheme, such as `url`', scheme);
  return format();
}

export function createScheme(settings: Settings): Scheme {
  const format = lazy(() => createFormat(settings));
  const unlimited = lazy(() => createFormat({ ...settings, maxBytes: Infinity }));
  const check = (method: MethodName, ...args: unknown[]): void =>
    extras().warnOfIgnoredArguments(settings, method, args);
  // Each method only counts and spreads `rest`, so that optimised code makes no array for it. A shared
  // wrapper would be shorter, but V8 could not inline the methods through it.
  const scheme = Object.freeze<Scheme>({
    codec: codecFor(settings.codec),
    with(options, ...rest): Scheme {
      if (rest.length > 0) check('with', options, ...rest);
      return createScheme(applyOptions(settings, options));
    },

    encode(data, ...rest): string {
      if (rest.length > 0) check('encode', data, ...rest);
      return encode(format(), readData(data));
    },
    encodeToBuffer(data, ...rest): NewBuffer {
      if (rest.length > 0) check('encodeToBuffer', data, ...rest);
      return encodeToBuffer(format(), readData(data));
    },
    encodeInto(data, target, ...rest): number {
      if (rest.length > 0) check('encodeInto', data, target, ...rest);
      return encodeInto(format(), readData(data), readBytes('target', target));
    },
    encodedLength(byteCount, ...rest): number {
      if (rest.length > 0) check('encodedLength', byteCount, ...rest);
      const length = encodedLength(format(), checkWholeNumber('byteCount', byteCount));
      if (!Number.isSafeInteger(length)) throw outOfRange('The length is over 2^53 - 1');
      return length;
    },
    async encodeAsync(data, options, ...rest): Promise<string> {
      if (rest.length > 0) check('encodeAsync', data, options, ...rest);
      return extras().encodeAsync(format(), data, readSignal(options));
    },
    createEncoder(...rest): Incremental<Input> {
      if (rest.length > 0) check('createEncoder', ...rest);
      return extras().createEncoder(format());
    },
    createEncodeStream(...rest): Transform {
      if (rest.length > 0) check('createEncodeStream', ...rest);
      return extras().createStream(extras().createEncoder(format()));
    },
    async writeEncoded(destination, data, options, ...rest): Promise<void> {
      if (rest.length > 0 || typeof options === 'number')
        check('writeEncoded', destination, data, options, ...rest);
      try {
        const field = { source: extras().readSource(data), format: format(), isInJson: false };
        return extras().sendParts(destination, [field], undefined, readSignal(options));
      } catch (error) {
        extras().releaseSource(data, error);
        throw error;
      }
    },
    encodeInt(n, ...rest): string {
      if (rest.length > 0) check('encodeInt', n, ...rest);
      return extras().encodeInt(format(), n);
    },

    decode(text, ...rest): NewBuffer {
      if (rest.length > 0) check('decode', text, ...rest);
      return decode(format(), readText(text));
    },
    decodeText(text, encoding, ...rest): string {
      if (rest.length > 0) check('decodeText', text, encoding, ...rest);
      return extras().decodeText(format(), readText(text), isAbsent(encoding) ? 'utf-8' : encoding);
    },
    decodeInto(text, target, ...rest): DecodeProgress {
      if (rest.length > 0) check('decodeInto', text, target, ...rest);
      return decodeInto(format(), readText(text), readBytes('target', target));
    },
    isValid(text, ...rest): boolean {
      if (rest.length > 0) check('isValid', text, ...rest);
      return fullDecoding().isValid(format(), readText(text));
    },
    decodedLength(text, ...rest): number {
      if (rest.length > 0) check('decodedLength', text, ...rest);
      return fullDecoding().decodedLength(unlimited(), readText(text));
    },
    async decodeAsync(text, options, ...rest): Promise<NewBuffer> {
      if (rest.length > 0) check('decodeAsync', text, options, ...rest);
      const signal = readSignal(options);
      return extras().decodeAsync(format(), readText(text), signal);
    },
    createDecoder(...rest): Incremental<Input> {
      if (rest.length > 0) check('createDecoder', ...rest);
      return extras().createDecoder(format());
    },
    createDecodeStream(...rest): Transform {
      if (rest.length > 0) check('createDecodeStream', ...rest);
      return extras().createStream(extras().createDecoder(format()));
    },
    decodeInt(text, ...rest): bigint {
      if (rest.length > 0) check('decodeInt', text, ...rest);
      return extras().decodeInt(format(), readText(text));
    },
  });
  formats.set(scheme, format);
  return scheme;
}
