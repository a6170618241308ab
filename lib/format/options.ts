// The options of a scheme, which is a public object such as `standard` or `url` that encodes and
// decodes one kind of Base64. This file has their types and defaults, and checks the options that a
// user gives, as in `scheme.with(options)`.
import { ALPHABETS, readAlphabet, type AlphabetName } from '../base/alphabets.js';
import { checkOptionNames } from '../base/arguments.js';
import type { CodecName } from '../codecs/kernel.js';
import { readCodecName } from '../codecs/registry.js';
import { checkWholeNumber, wrongType, wrongValue } from '../base/errors.js';

const DECODING_MODES = ['strict', 'forgiving', 'either', 'mime', 'buffer'] as const;
const LINE_ENDINGS = ['\n', '\r\n'] as const;

/**
 * What decoding accepts.
 * - `'strict'`: only what this scheme's `encode` writes.
 * - `'forgiving'`: also whitespace, missing padding, and unused bits that are not zero, as `atob`
 *   does.
 * - `'either'`: as `'forgiving'`, with `+/` and `-_` alike.
 * - `'mime'`: skips every character outside the alphabet, and goes on after padding.
 * - `'buffer'`: any text, as `Buffer.from` does.
 */
export type DecodingMode = (typeof DECODING_MODES)[number];
/** The characters that encoding writes between lines. */
export type LineEnding = (typeof LINE_ENDINGS)[number];

/**
 * The options of `scheme.with`. One that is left out, or undefined, keeps the value that it has in
 * that scheme. The defaults given here are those of `standard`.
 */
export interface SchemeOptions {
  /**
   * The name of an alphabet, or 64 distinct printable ASCII characters other than `=` and space.
   * @default 'standard'
   */
  alphabet?: AlphabetName | (string & {}) | undefined;
  /**
   * Whether encoding fills the last group of four characters with `=`.
   * @default true
   */
  padding?: boolean | undefined;
  /**
   * The number of characters to a line, or 0 for one line. No break follows the last line.
   * @default 0
   */
  lineLength?: number | undefined;
  /**
   * What encoding writes between lines, if `lineLength` is not 0.
   * @default '\n'
   */
  lineEnding?: LineEnding | undefined;
  /**
   * What decoding accepts. `'strict'` takes only what `encode` writes. `'forgiving'` also takes
   * whitespace and missing padding, and `'either'` both alphabets too. `'mime'` and `'buffer'` skip
   * damage.
   * @default 'forgiving'
   */
  decoding?: DecodingMode | undefined;
  /**
   * The most bytes that one text may decode to. More is a `Base64Error`, before the result is
   * allocated. Set it for untrusted text.
   * @default Infinity
   */
  maxBytes?: number | undefined;
  /**
   * Runs every call on this codec, which must be one of `availableCodecs()`. It is for comparing
   * codecs: results are the same on all.
   * @default the fastest, or the one that the environment variable SEXTET_CODEC names
   */
  codec?: CodecName | undefined;
}

/** A scheme's options after they have been checked, with every default filled in. */
export interface Settings {
  /** The alphabet's 64 characters, never its name. */
  readonly alphabet: string;
  readonly padding: boolean;
  readonly lineLength: number;
  readonly lineEnding: LineEnding;
  readonly decoding: DecodingMode;
  readonly maxBytes: number;
  /** The codec that the `codec` option asked for, or undefined if it was not given. */
  readonly codec: CodecName | undefined;
}

/** The settings of the `standard` scheme, from which the other schemes are derived. */
export const STANDARD_SETTINGS: Settings = {
  alphabet: ALPHABETS.standard,
  padding: true,
  lineLength: 0,
  lineEnding: '\n',
  decoding: 'forgiving',
  maxBytes: Infinity,
  codec: undefined,
};

/** How the `url` scheme (base64url) differs from the standard one. */
export const URL_OPTIONS = { alphabet: ALPHABETS.url, padding: false };
/** How the `mime` scheme (RFC 2045) differs from the standard one. */
export const MIME_OPTIONS = { lineLength: 76, lineEnding: '\r\n', decoding: 'mime' } as const;

function oneOf<T extends string>(name: string, choices: readonly T[], value: unknown): T {
  if (typeof value !== 'string') throw wrongType(name, 'a string', value);
  if (choices.includes(value as T)) return value as T;
  const listed = choices.map((choice) => JSON.stringify(choice)).join(', ');
  throw wrongValue(`${name} must be one of ${listed}; received ${JSON.stringify(value)}`);
}

/** For each option, a function that checks the user's value and returns the setting. */
const OPTION_READERS: { [Name in keyof Settings]: (value: unknown) => Settings[Name] } = {
  alphabet: readAlphabet,
  padding: (value) => {
    if (typeof value !== 'boolean') throw wrongType('padding', 'a boolean', value);
    return value;
  },
  lineLength: (value) => checkWholeNumber('lineLength', value),
  lineEnding: (value) => oneOf('lineEnding', LINE_ENDINGS, value),
  decoding: (value) => oneOf('decoding', DECODING_MODES, value),
  maxBytes: (value) => (value === Infinity ? value : checkWholeNumber('maxBytes', value)),
  codec: readCodecName,
};

/** Checks `options`, and returns a copy of `base` with them applied. Throws if any is invalid. */
export function applyOptions(base: Settings, options: SchemeOptions): Settings {
  const names = Object.keys(OPTION_READERS) as (keyof Settings)[];
  checkOptionNames(options, names);
  const settings = { ...base };
  for (const name of names) {
    const value = options[name];
    if (value !== undefined) Object.assign(settings, { [name]: OPTION_READERS[name](value) });
  }
  const { decoding, alphabet } = settings;
  const takesBoth = decoding === 'buffer' || decoding === 'either';
  if (takesBoth && alphabet !== ALPHABETS.standard && alphabet !== ALPHABETS.url) {
    throw wrongValue(`decoding "${decoding}" works only with the standard and url alphabets`);
  }
  return settings;
}
