// Uint8Array.fromBase64, toBase64 and setFromBase64, where the runtime lacks them. The order of
// checks and option reads is ECMAScript's.
import { ALPHABETS } from './base/alphabets.js';
import { checkAttached, isUint8Array, lengthOf } from './base/bytes.js';
import { mostBytesIn, type DecodeProgress } from './decoding/decode.js';
import { Decoder } from './decoding/decoder.js';
import { errorFor } from './decoding/faults.js';
import type { Rules } from './format/rules.js';
import { encode } from './encoding/encode.js';
import { wrongType, wrongValue } from './base/errors.js';
import { createFormat, type Format } from './format/format.js';
import { STANDARD_SETTINGS } from './format/options.js';

const ALPHABET_NAMES = ['base64', 'base64url'] as const;
const LAST_CHUNK_HANDLINGS = ['loose', 'strict', 'stop-before-partial'] as const;

type Alphabet = (typeof ALPHABET_NAMES)[number];
type LastChunkHandling = (typeof LAST_CHUNK_HANDLINGS)[number];

interface DecodeOptions {
  alphabet?: Alphabet | undefined;
  lastChunkHandling?: LastChunkHandling | undefined;
}

interface EncodeOptions {
  alphabet?: Alphabet | undefined;
  omitPadding?: boolean | undefined;
}

declare global {
  interface Uint8Array {
    toBase64(options?: EncodeOptions): string;
    setFromBase64(string: string, options?: DecodeOptions): { read: number; written: number };
  }
  interface Uint8ArrayConstructor {
    fromBase64(string: string, options?: DecodeOptions): Uint8Array<ArrayBuffer>;
  }
}

const formats = new Map<string, Format>();

function formatFor(
  name: Alphabet,
  padding: boolean,
  isStrict: boolean,
  stopWhenFull: boolean,
): Format {
  const key = `${name}${+padding}${+isStrict}${+stopWhenFull}`;
  let format = formats.get(key);
  if (format === undefined) {
    const alphabet = name === 'base64' ? ALPHABETS.standard : ALPHABETS.url;
    const lastChunk: Partial<Rules> = isStrict ? { padding: 'required', zeroSpareBits: true } : {};
    format = createFormat(
      { ...STANDARD_SETTINGS, alphabet, padding },
      { ...lastChunk, stopWhenFull },
    );
    formats.set(key, format);
  }
  return format;
}

function checkThis(value: unknown): asserts value is Uint8Array {
  if (!isUint8Array(value)) throw wrongType('this', 'a Uint8Array', value);
}

function readOptions(options: unknown): Record<string, unknown> | undefined {
  if (options !== undefined && Object(options) !== options)
    throw wrongType('options', 'an object', options);
  return options as Record<string, unknown> | undefined;
}

/** The first choice is the default. */
function readChoice<T>(
  options: Record<string, unknown> | undefined,
  name: string,
  choices: readonly T[],
): T {
  const value = options?.[name];
  if (value === undefined) return choices[0];
  if (!choices.includes(value as T))
    throw wrongValue(`${name} must be one of ${choices.join(', ')}`);
  return value as T;
}

/** Reads the arguments, and returns the decoding that they ask for. */
function prepare(
  string: unknown,
  rawOptions: unknown,
  stopWhenFull: boolean,
): (target: Uint8Array) => DecodeProgress {
  if (typeof string !== 'string') throw wrongType('string', 'a string', string);
  const options = readOptions(rawOptions);
  const alphabet = readChoice(options, 'alphabet', ALPHABET_NAMES);
  const lastChunk = readChoice(options, 'lastChunkHandling', LAST_CHUNK_HANDLINGS);
  const format = formatFor(alphabet, true, lastChunk === 'strict', stopWhenFull);
  return (target) => {
    const decoder = new Decoder(format);
    decoder.setTarget(target, lengthOf(target), false);
    decoder.write(string, 0, string.length);
    if (lastChunk !== 'stop-before-partial' || !decoder.isMidGroup) decoder.finish();
    if (decoder.fault !== undefined) {
      const cause = errorFor(decoder.fault);
      throw new SyntaxError(cause.message, { cause });
    }
    return { read: decoder.read, written: decoder.written };
  };
}

// Methods, because they are not constructors. The rest parameters keep each `length` as specified.
const statics = {
  fromBase64(string: string, ...[options]: unknown[]): Uint8Array {
    const decodeInto = prepare(string, options, false);
    const bytes = new Uint8Array(mostBytesIn(string, string.length));
    const { written } = decodeInto(bytes);
    return written === bytes.length ? bytes : bytes.slice(0, written);
  },
};

const methods = {
  toBase64(this: unknown, ...[rawOptions]: unknown[]): string {
    checkThis(this);
    const options = readOptions(rawOptions);
    const alphabet = readChoice(options, 'alphabet', ALPHABET_NAMES);
    const format = formatFor(alphabet, !options?.omitPadding, false, false);
    checkAttached('this', this);
    return encode(format, this);
  },

  setFromBase64(this: unknown, string: unknown, ...[options]: unknown[]): DecodeProgress {
    checkThis(this);
    const decodeInto = prepare(string, options, true);
    checkAttached('this', this);
    return decodeInto(this);
  },
};

function install(home: object, functions: object): void {
  for (const [name, value] of Object.entries(functions) as [string, unknown][]) {
    if (!(name in home))
      Object.defineProperty(home, name, { value, writable: true, configurable: true });
  }
}

install(Uint8Array, statics);
install(Uint8Array.prototype, methods);
