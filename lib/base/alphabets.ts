// The named Base64 alphabets, and the check of the `alphabet` option, which format/options.ts
// calls. An alphabet is a string of 64 characters, called symbols, in the order of their values.
import { wrongType, wrongValue } from './errors.js';

const UPPER = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ';
const LOWER = 'abcdefghijklmnopqrstuvwxyz';
const DIGITS = '0123456789';

/**
 * The alphabets that have names. `standard` and `url` are those of RFC 4648. Unpadded text in
 * `ordered` sorts as its bytes do. `gwt` is GWT's, and `prefs` is that of java.util.prefs.
 */
export const ALPHABETS = {
  standard: `${UPPER}${LOWER}${DIGITS}+/`,
  url: `${UPPER}${LOWER}${DIGITS}-_`,
  ordered: `-${DIGITS}${UPPER}_${LOWER}`,
  gwt: `${UPPER}${LOWER}${DIGITS}$_`,
  prefs: `!"#$%&'(),-.:;<>@[]^\`_{|}~${LOWER}${DIGITS}+?`,
} as const;

/**
 * The name of a built-in alphabet. `standard` ends in `+/`, `url` in `-_`, and `gwt` in `$_`.
 * Unpadded text in `ordered` sorts as its bytes do, and `prefs` is that of java.util.prefs.
 */
export type AlphabetName = keyof typeof ALPHABETS;

/** The character code of `=`, the padding character. */
export const PAD = 0x3d;

/** The longest wrong `alphabet` that an error quotes. A longer one may be a private alphabet. */
const LONGEST_NAME_SHOWN = 24;

/**
 * Describes a wrong `alphabet` for an error message. A short value is quoted, with the right name
 * if it is clear which was meant. A long value may be a secret, so only its length is given.
 */
function describeUnknown(alphabet: string): string {
  if (alphabet.length > LONGEST_NAME_SHOWN) return `${alphabet.length} characters`;
  const name = alphabet.toLowerCase().replace(/base-?64|[^a-z]/g, '');
  const meant = /url|websafe/.test(name) ? 'url' : /^base-?64$/i.test(alphabet) ? 'standard' : name;
  return JSON.stringify(alphabet) + (Object.hasOwn(ALPHABETS, meant) ? `. Write "${meant}"` : '');
}

/** Checks an `alphabet` option, which is a name or 64 characters, and returns the characters. */
export function readAlphabet(alphabet: unknown): string {
  if (typeof alphabet !== 'string') throw wrongType('alphabet', 'a string', alphabet);
  if (Object.hasOwn(ALPHABETS, alphabet)) return ALPHABETS[alphabet as AlphabetName];
  if (alphabet.length !== 64) {
    const names = Object.keys(ALPHABETS).join(', ');
    throw wrongValue(
      `alphabet must be one of ${names}, or 64 characters; received ${describeUnknown(alphabet)}`,
    );
  }
  const unfit = alphabet.search(/[^!-<>-~]/);
  if (unfit >= 0) {
    throw wrongValue(
      `alphabet must be printable ASCII other than "=" and space; index ${unfit} is not`,
    );
  }
  const repeated = /(.).*\1/.exec(alphabet);
  if (repeated) throw wrongValue(`alphabet has ${JSON.stringify(repeated[1])} more than once`);
  return alphabet;
}

/** Returns a table from each 6-bit value to the character code that stands for it. */
export function symbolsOf(alphabet: string): Uint8Array {
  return Uint8Array.from(alphabet, (symbol) => symbol.charCodeAt(0));
}
