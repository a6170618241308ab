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

/** The name of a set of rules for what decoding accepts. */
export type DecodingMode = (typeof DECODING_MODES)[number];
/** The characters that encoding writes between lines. */
export type LineEnding = (typeof LINE_ENDINGS)[number];

/** An option that is left out, or undefined, keeps its value. */
export interface SchemeOptions {
  /** A name, or 64 distinct printable ASCII characters other than `=` and space. */
  alphabet?: AlphabetName | (string & {}) | undefined;
  /** Whether `encode` writes `=`. */
  padding?: boolean | undefined;
  /** Characters to a line; 0 is one line. No break follows the last line. */
  lineLength?: number | undefined;
  lineEnding?: LineEnding | undefined;
  /** What decoding tolerates. */
  decoding?: DecodingMode | undefined;
  /** The most bytes that decoding may produce; `Infinity` lifts the limit. */
  maxBytes?: number | undefined;
  /** Runs everything on this codec, which must be one of `availableCodecs()`. */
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
