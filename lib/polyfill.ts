// The entry point `sextet/polyfill`: adds Uint8Array.fromBase64, toBase64 and setFromBase64 where the
// runtime lacks them. Arguments are checked, and options read, in the order that ECMAScript specifies.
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

/** `'base64'` has `+` and `/`, and `'base64url'` has `-` and `_`. */
export type Alphabet = (typeof ALPHABET_NAMES)[number];

/**
 * How to treat a last group of fewer than four characters. `'loose'` decodes it, `'strict'` requires
 * its padding and zero spare bits, and `'stop-before-partial'` leaves it unread if it has no padding.
 */
export type LastChunkHandling = (typeof LAST_CHUNK_HANDLINGS)[number];

/** The options of `fromBase64` and `setFromBase64`. */
export interface DecodeOptions {
  /**
   * The alphabet of the text.
   * @default 'base64'
   */
  alphabet?: Alphabet | undefined;
  /**
   * How to treat a last group of fewer than four characters.
   * @default 'loose'
   */
  lastChunkHandling?: LastChunkHandling | undefined;
}

/** The options of `toBase64`. */
export interface EncodeOptions {
  /**
   * The alphabet to write.
   * @default 'base64'
   */
  alphabet?: Alphabet | undefined;
  /**
   * Whether to leave out the `=` at the end.
   * @default false
   */
  omitPadding?: boolean | undefined;
}

declare global {
  interface Uint8Array {
    /**
     * Encodes these bytes as Base64.
     * @returns The text, on one line.
     * @throws A `TypeError` for a bad option, or a detached buffer.
     * @example
     * ```js
     * import 'sextet/polyfill';
     *
     * Uint8Array.of(251, 255).toBase64({ alphabet: 'base64url' }); // => '-_8='
     * ```
     */
    toBase64(options?: EncodeOptions): string;
    /**
     * Decodes Base64 text into this array, and stops before a group that does not fit.
     * @returns How many characters were `read`, and how many bytes were `written`.
     * @throws A `SyntaxError` for bad text. A `TypeError` for a bad argument.
     * @example
     * ```js
     * import 'sextet/polyfill';
     *
     * new Uint8Array(8).setFromBase64('aGk='); // => { read: 4, written: 2 }
     * ```
     */
    setFromBase64(string: string, options?: DecodeOptions): { read: number; written: number };
  }
  interface Uint8ArrayConstructor {
    /**
     * Decodes Base64 text. Whitespace is skipped.
     * @returns A new Uint8Array.
     * @throws A `SyntaxError` for bad text. A `TypeError` for a bad argument.
     * @example
     * ```js
     * import 'sextet/polyfill';
     *
     * Uint8Array.fromBase64('aGk='); // => Uint8Array.of(104, 105)
     * ```
     */
    fromBase64(string: string, options?: DecodeOptions): Uint8Array<ArrayBuffer>;
  }
}

const formats = new Map<string, Format>();

/**
 * Returns the tables and rules for one combination of options, which are made once. With
 * `stopWhenFull`, decoding looks no further once the target is full, as `setFromBase64` must.
 */
function formatForMethod(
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

function readOptionsObject(options: unknown): Record<string, unknown> | undefined {
  if (options !== undefined && Object(options) !== options)
    throw wrongType('options', 'an object', options);
  return options as Record<string, unknown> | undefined;
}

/** Reads the option `name`, which must be one of `choices`. The first choice is the default. */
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

/** Checks the arguments of a decoding method, and returns a function that decodes into a target. */
function prepare(
  string: unknown,
  rawOptions: unknown,
  stopWhenFull: boolean,
): (target: Uint8Array) => DecodeProgress {
  if (typeof string !== 'string') throw wrongType('string', 'a string', string);
  const options = readOptionsObject(rawOptions);
  const alphabet = readChoice(options, 'alphabet', ALPHABET_NAMES);
  const lastChunk = readChoice(options, 'lastChunkHandling', LAST_CHUNK_HANDLINGS);
  const format = formatForMethod(alphabet, true, lastChunk === 'strict', stopWhenFull);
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

// These are written as methods, because a method cannot be called with `new`, and nor can the built-in
// ones. The rest parameters keep each function's `length` as specified.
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
    const options = readOptionsObject(rawOptions);
    const alphabet = readChoice(options, 'alphabet', ALPHABET_NAMES);
    const format = formatForMethod(alphabet, !options?.omitPadding, false, false);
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

/** Adds each function that `home` lacks, with the attributes of a built-in method. */
function install(home: object, functions: object): void {
  for (const [name, value] of Object.entries(functions) as [string, unknown][]) {
    if (!(name in home))
      Object.defineProperty(home, name, { value, writable: true, configurable: true });
  }
}

install(Uint8Array, statics);
install(Uint8Array.prototype, methods);
