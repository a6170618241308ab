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
  const scheme = Object.freeze<Scheme>({
    codec: codecFor(settings.codec),
    with: (options) => createScheme(applyOptions(settings, options)),

    encode: (data) => encode(format(), readData(data)),
    encodeToBuffer: (data) => encodeToBuffer(format(), readData(data)),
    encodeInto: (data, target) => encodeInto(format(), readData(data), readBytes('target', target)),
    encodedLength(byteCount): number {
      const length = encodedLength(format(), checkWholeNumber('byteCount', byteCount));
      if (!Number.isSafeInteger(length)) throw outOfRange('The length is over 2^53 - 1');
      return length;
    },
    encodeAsync: async (data, options) => extras().encodeAsync(format(), data, readSignal(options)),
    createEncoder: () => extras().createEncoder(format()),
    createEncodeStream: () => extras().createStream(extras().createEncoder(format())),
    async writeEncoded(destination, data, options): Promise<void> {
      try {
        const field = { source: extras().readSource(data), format: format(), isInJson: false };
        return extras().sendParts(destination, [field], undefined, readSignal(options));
      } catch (error) {
        extras().releaseSource(data, error);
        throw error;
      }
    },
    encodeInt: (n) => extras().encodeInt(format(), n),

    decode: (text) => decode(format(), readText(text)),
    decodeText: (text, encoding) =>
      extras().decodeText(format(), readText(text), isAbsent(encoding) ? 'utf-8' : encoding),
    decodeInto: (text, target) => decodeInto(format(), readText(text), readBytes('target', target)),
    isValid: (text) => fullDecoding().isValid(format(), readText(text)),
    decodedLength: (text) => fullDecoding().decodedLength(unlimited(), readText(text)),
    async decodeAsync(text, options): Promise<NewBuffer> {
      const signal = readSignal(options);
      return extras().decodeAsync(format(), readText(text), signal);
    },
    createDecoder: () => extras().createDecoder(format()),
    createDecodeStream: () => extras().createStream(extras().createDecoder(format())),
    decodeInt: (text) => extras().decodeInt(format(), readText(text)),
  });
  formats.set(scheme, format);
  return scheme;
}
