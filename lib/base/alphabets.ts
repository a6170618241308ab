import { wrongType, wrongValue } from './errors.js';

const UPPER = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ';
const LOWER = 'abcdefghijklmnopqrstuvwxyz';
const DIGITS = '0123456789';

export const ALPHABETS = {
  standard: `${UPPER}${LOWER}${DIGITS}+/`,
  url: `${UPPER}${LOWER}${DIGITS}-_`,
  ordered: `-${DIGITS}${UPPER}_${LOWER}`,
  gwt: `${UPPER}${LOWER}${DIGITS}$_`,
  prefs: `!"#$%&'(),-.:;<>@[]^\`_{|}~${LOWER}${DIGITS}+?`,
} as const;

export type AlphabetName = keyof typeof ALPHABETS;

export const PAD = 0x3d;

const LONGEST_NAME = 24;

/** Shows a wrong name, with ours if it is clear which was meant. A longer value may be a private alphabet, so it is only counted. */
function describeUnknown(alphabet: string): string {
  if (alphabet.length > LONGEST_NAME) return `${alphabet.length} characters`;
  const name = alphabet.toLowerCase().replace(/base-?64|[^a-z]/g, '');
  const meant = /url|websafe/.test(name) ? 'url' : /^base-?64$/i.test(alphabet) ? 'standard' : name;
  return JSON.stringify(alphabet) + (Object.hasOwn(ALPHABETS, meant) ? `. Write "${meant}"` : '');
}

/** Takes a name or 64 characters, and returns the characters. */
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

export function symbolsOf(alphabet: string): Uint8Array {
  return Uint8Array.from(alphabet, (symbol) => symbol.charCodeAt(0));
}
