// Builds a scheme: the object of public methods for one set of options. Each method checks its
// arguments, and passes them on with the `Format`, which holds the tables and rules for those options.
import type { Transform } from 'node:stream';
import { checkOptionNames, checkSignal } from '../base/arguments.js';
import { readBytes, readData, readText, type Input, type NewBuffer } from '../base/bytes.js';
import { checkWholeNumber, outOfRange, wrongType } from '../base/errors.js';
import type { Incremental } from '../base/incremental.js';
import { lazy } from '../base/lazy.js';
import { codecFor } from '../codecs/registry.js';
import { decode, decodeInto } from '../decoding/canonical.js';
import { decodeText } from '../decoding/charset.js';
import { decodeAsync } from '../decoding/decode-async.js';
import { decodedLength, isValid, type DecodeProgress } from '../decoding/decode.js';
import { createDecoder } from '../decoding/incremental.js';
import { encodeAsync } from '../encoding/encode-async.js';
import { encode, encodedLength, encodeInto, encodeToBuffer } from '../encoding/encode.js';
import { createEncoder } from '../encoding/encoder.js';
import { createFormat, type Format } from '../format/format.js';
import { applyOptions, type Settings } from '../format/options.js';
import type { FileResult } from '../io/files/convert.js';
import type { Scheme } from './api.js';
import { method, warnOfIgnoredArguments, type Method } from './ignored-arguments.js';
import { decodeInt, encodeInt } from './integers.js';
import type { AsyncOptions } from './options.js';
import { createStream } from './streams.js';
import type * as Transfers from './transfers.js';

const transfers = lazy(() => require('./transfers.js') as typeof Transfers);

/**
 * Whether an optional argument was left out. A number counts as that, because `texts.map(decodeText)`
 * passes an index as the second argument.
 */
function isAbsent(argument: unknown): argument is undefined {
  return argument === undefined || typeof argument === 'number';
}

/** Returns the options that a method was given, if any. */
function given<Options>(options: Options | undefined): Options | undefined {
  return isAbsent(options) ? undefined : options;
}

function readSignal(options: AsyncOptions | undefined): AbortSignal | undefined {
  if (isAbsent(options)) return undefined;
  checkOptionNames(options, ['signal']);
  return checkSignal(options.signal);
}

/** Each method's parameters, for the warning about ignored arguments. */
const METHODS = {
  with: method('with', ['options']),
  encode: method('encode', ['data']),
  encodeToBuffer: method('encodeToBuffer', ['data']),
  encodeInto: method('encodeInto', ['data', 'target']),
  encodedLength: method('encodedLength', ['byteCount']),
  encodeAsync: method('encodeAsync', ['data'], 'options'),
  createEncoder: method('createEncoder', []),
  createEncodeStream: method('createEncodeStream', []),
  writeEncoded: method('writeEncoded', ['destination', 'data'], 'options'),
  encodeFile: method('encodeFile', ['from', 'to'], 'options'),
  encodeInt: method('encodeInt', ['n']),
  decode: method('decode', ['text']),
  decodeText: method('decodeText', ['text'], 'encoding'),
  decodeInto: method('decodeInto', ['text', 'target']),
  isValid: method('isValid', ['text']),
  decodedLength: method('decodedLength', ['text']),
  decodeAsync: method('decodeAsync', ['text'], 'options'),
  createDecoder: method('createDecoder', []),
  createDecodeStream: method('createDecodeStream', []),
  writeDecoded: method('writeDecoded', ['destination', 'text'], 'options'),
  decodeFile: method('decodeFile', ['from', 'to'], 'options'),
  decodeInt: method('decodeInt', ['text']),
};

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
  const warnOfExtra = (called: Method, ...args: unknown[]): void =>
    warnOfIgnoredArguments(settings, called, args);
  // `rest` holds the arguments that a method does not take, such as Buffer's 'base64url', which get a
  // warning. Each method only counts and spreads it, so that optimised code makes no array for it. A
  // shared wrapper would be shorter, but V8 could not inline the methods through it.
  const scheme = Object.freeze<Scheme>({
    codec: codecFor(settings.codec),
    with(options, ...rest): Scheme {
      if (rest.length > 0) warnOfExtra(METHODS.with, options, ...rest);
      return createScheme(applyOptions(settings, options));
    },

    encode(data, ...rest): string {
      if (rest.length > 0) warnOfExtra(METHODS.encode, data, ...rest);
      return encode(format(), readData(data));
    },
    encodeToBuffer(data, ...rest): NewBuffer {
      if (rest.length > 0) warnOfExtra(METHODS.encodeToBuffer, data, ...rest);
      return encodeToBuffer(format(), readData(data));
    },
    encodeInto(data, target, ...rest): number {
      if (rest.length > 0) warnOfExtra(METHODS.encodeInto, data, target, ...rest);
      return encodeInto(format(), readData(data), readBytes('target', target));
    },
    encodedLength(byteCount, ...rest): number {
      if (rest.length > 0) warnOfExtra(METHODS.encodedLength, byteCount, ...rest);
      const length = encodedLength(format(), checkWholeNumber('byteCount', byteCount));
      if (!Number.isSafeInteger(length)) throw outOfRange('The length is over 2^53 - 1');
      return length;
    },
    async encodeAsync(data, options, ...rest): Promise<string> {
      if (rest.length > 0) warnOfExtra(METHODS.encodeAsync, data, options, ...rest);
      return encodeAsync(format(), data, readSignal(options));
    },
    createEncoder(...rest): Incremental<Input> {
      if (rest.length > 0) warnOfExtra(METHODS.createEncoder, ...rest);
      return createEncoder(format());
    },
    createEncodeStream(...rest): Transform {
      if (rest.length > 0) warnOfExtra(METHODS.createEncodeStream, ...rest);
      return createStream(createEncoder(format()));
    },
    async writeEncoded(destination, data, options, ...rest): Promise<void> {
      if (rest.length > 0 || typeof options === 'number')
        warnOfExtra(METHODS.writeEncoded, destination, data, options, ...rest);
      return transfers().writeEncoded(format(), destination, data, given(options));
    },
    async encodeFile(from, to, options, ...rest): Promise<FileResult> {
      if (rest.length > 0) warnOfExtra(METHODS.encodeFile, from, to, options, ...rest);
      return transfers().encodeFile(format(), from, to, given(options));
    },
    encodeInt(n, ...rest): string {
      if (rest.length > 0) warnOfExtra(METHODS.encodeInt, n, ...rest);
      return encodeInt(format(), n);
    },

    decode(text, ...rest): NewBuffer {
      if (rest.length > 0) warnOfExtra(METHODS.decode, text, ...rest);
      return decode(format(), readText(text));
    },
    decodeText(text, encoding, ...rest): string {
      if (rest.length > 0) warnOfExtra(METHODS.decodeText, text, encoding, ...rest);
      return decodeText(format(), readText(text), isAbsent(encoding) ? 'utf-8' : encoding);
    },
    decodeInto(text, target, ...rest): DecodeProgress {
      if (rest.length > 0) warnOfExtra(METHODS.decodeInto, text, target, ...rest);
      return decodeInto(format(), readText(text), readBytes('target', target));
    },
    isValid(text, ...rest): boolean {
      if (rest.length > 0) warnOfExtra(METHODS.isValid, text, ...rest);
      return isValid(format(), readText(text));
    },
    decodedLength(text, ...rest): number {
      if (rest.length > 0) warnOfExtra(METHODS.decodedLength, text, ...rest);
      return decodedLength(unlimited(), readText(text));
    },
    async decodeAsync(text, options, ...rest): Promise<NewBuffer> {
      if (rest.length > 0) warnOfExtra(METHODS.decodeAsync, text, options, ...rest);
      const signal = readSignal(options);
      return decodeAsync(format(), readText(text), signal);
    },
    createDecoder(...rest): Incremental<Input> {
      if (rest.length > 0) warnOfExtra(METHODS.createDecoder, ...rest);
      return createDecoder(format());
    },
    createDecodeStream(...rest): Transform {
      if (rest.length > 0) warnOfExtra(METHODS.createDecodeStream, ...rest);
      return createStream(createDecoder(format()));
    },
    async writeDecoded(destination, text, options, ...rest): Promise<void> {
      if (rest.length > 0 || typeof options === 'number')
        warnOfExtra(METHODS.writeDecoded, destination, text, options, ...rest);
      return transfers().writeDecoded(format(), destination, text, given(options));
    },
    async decodeFile(from, to, options, ...rest): Promise<FileResult> {
      if (rest.length > 0) warnOfExtra(METHODS.decodeFile, from, to, options, ...rest);
      return transfers().decodeFile(format(), from, to, given(options));
    },
    decodeInt(text, ...rest): bigint {
      if (rest.length > 0) warnOfExtra(METHODS.decodeInt, text, ...rest);
      return decodeInt(format(), readText(text));
    },
  });
  formats.set(scheme, format);
  return scheme;
}
