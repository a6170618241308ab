// Finds the "Likely cause" that ends the message of a Base64Error. A cause is named only on evidence
// that is specific to it, because a wrong cause misleads more than none does.
//
// The evidence is a signature in the text around the offending character, or else a character that
// Base64 seldom meets for any other reason. A decoder sees only the chunk that it was given, so a
// signature that is split between two chunks is not found.
import { Buffer } from 'node:buffer';
import { windowOf, type Characters } from '../base/bytes.js';
import { lazy } from '../base/lazy.js';

/** The text around an offending character, which is at `index`. Bytes are read as Latin-1. */
export interface Excerpt {
  readonly text: string;
  readonly index: number;
}

/** How many characters an excerpt has on each side of the offending one, at most. */
const CONTEXT = 64;
/** Stands in an excerpt for the text that came before it, so that no signature matches there at `^`. */
const EARLIER_TEXT = 'A'.repeat(CONTEXT);

/**
 * Copies what lies around `text[at]`, within `text[start, end)`. `isFirstChunk` says that the message
 * begins at `start`.
 */
export function excerptOf(
  text: Characters,
  [start, at, end]: readonly [number, number, number],
  isFirstChunk: boolean,
): Excerpt {
  const [from, to] = [Math.max(at - CONTEXT, start), Math.min(at + CONTEXT, end)];
  const earlier = isFirstChunk && from === start ? '' : EARLIER_TEXT;
  const around =
    typeof text === 'string'
      ? text.slice(from, to)
      : Buffer.from(windowOf(text, from, to)).toString('latin1');
  return { text: earlier + around, index: earlier.length + at - from };
}

const BINARY = 'data that is binary already, and needs no decoding';
const PERCENT_ENCODING = 'percent-encoding';
const SHORTENED = 'text that was shortened for display';
const INVISIBLE = 'an invisible character, usually from copying and pasting';
const URL_ALPHABET = 'the url alphabet (base64url)';

/** The cause for the header of a data: URL. */
export const URL_PREFIX = 'a data: URL prefix';
/** The cause for a "%" that is the last character. */
export const SHELL_MARK =
  'the mark that a shell such as zsh prints after output with no final newline';
/** The cause for a space within the text, or for a symbol that is missing where spaces are skipped. */
export const LOST_PLUS = 'a "+" that form decoding turned into a space';

/**
 * Each pattern is matched at the offending character, and looks behind for what precedes it. The
 * first that matches gives the cause. A byte that is not UTF-8 is U+FFFD in a string that was read
 * as UTF-8.
 */
const signatures = lazy((): [pattern: RegExp, cause: string][] => [
  /* eslint-disable no-control-regex -- these are file signatures */
  [/^(?:\xff\xfe|\xfe\xff|\ufffd{2})\0?(?:[\t-~]\0){2}/y, 'UTF-16 text with a byte-order mark'],
  [/(?<=^[\t-~]?)\0(?:[\t-~]\0){3}/y, 'UTF-16 text'],
  [/^(?:%PDF-|[\x89\ufffd]PNG|\xff\xd8\xff|\ufffd{4})/y, BINARY],
  // No text has four control characters so close together, unless they are all the NULs of UTF-16.
  [/(?=[^]*[\x01-\x08\x0e-\x1a])(?:[^\0-\x08\x0e-\x1a]*[\0-\x08\x0e-\x1a]){4}/y, BINARY],
  [/\x1b(?:\[[\d;]*[mK]|\(B)/y, "a terminal's colour codes"],
  /* eslint-enable no-control-regex */
  [/^\xef\xbb\xbf/y, 'a UTF-8 byte-order mark'],
  [/-{4}[- ](?:BEGIN|END)\b/y, 'PEM armour ("-----BEGIN"), which `sextet -d` reads'],
  [/(?<=begin)-base64[ -]/y, 'the armour of uuencode ("begin-base64"), which `sextet -d` reads'],
  [/(?<=^\s*data): ?(?:[\w.+-]+\/|[;,]|base64,)|[^,\s]*;base64,|(?<=base64),/iy, URL_PREFIX],
  [/(?<=^\s*[a-z][a-z\d+]{1,15}):(?:https?:)?\/\//iy, 'a link to the data, which must be fetched'],
  [/(?<=BEGIN):VCARD|(?<=^\s*PHOTO)[;:]/iy, 'a vCard, or its PHOTO line'],
  [/(?<=^\s*[a-z\d]{0,40})(?:[-_][\w-]+)?::? +\S/iy, 'a "name: value" line'],
  [/\.eyJ|(?<=^e(?:yJ|wo)[\w-]*)\./y, 'a whole JWT, whose segments decode one by one'],
  [/\.\.\./y, SHORTENED],
  [
    /(?<=^[a-z]):[\\/]\w|[\w ./-]*\.(?:png|jpe?g|gif|webp|svg|pdf|txt|json|bin|b(?:ase)?64|zip|gz|mp[34])\s*$/iy,
    'a file name',
  ],
  [/(?<==)[,;|] ?[\w+/-]{4}/y, 'several values, which must be decoded one by one'],
  [/^%(?:2[BF]|3D|0[AD])/iy, PERCENT_ENCODING],
  [/\\(?:\/|u[\da-f]{4})/iy, 'a JSON escape'],
  [/&(?:#\d+|#x[\da-f]+|[a-z]{2,});/iy, 'an XML or HTML character reference, such as "&#13;"'],
  [
    /<(?:\/?[a-z][\w:.-]*(?:\s+[\w:-]+=|\s*[/>])|\?xml|!\[CDATA|!DOCTYPE)/iy,
    'XML or HTML around it',
  ],
  [/(?<=^\s*b?)["'][\w+/-]{2}/y, 'quotes around the text'],
]);

/** Returns the cause whose signature is in `excerpt`, if there is one. */
export function causeBySignature({ text, index }: Excerpt): string | undefined {
  return signatures().find(([pattern]) => ((pattern.lastIndex = index), pattern.test(text)))?.[1];
}

/**
 * Matches zero-width characters, direction marks and the soft hyphen. They are listed because a
 * Unicode property (`\p`) would be compiled while the package loads.
 */
const IS_INVISIBLE = /[\xad\u061c\u180e\u200b-\u200f\u202a-\u202e\u2060-\u206f]/;

/** Returns the cause that a disallowed character at this offset shows by itself, if it shows one. */
export function causeByCharacter(character: string, offset: number): string | undefined {
  switch (character) {
    case '-':
    case '_':
      return URL_ALPHABET;
    case '+':
    case '/':
      return 'the standard alphabet';
    case '%':
      // Many kinds of file start with one. A fault is reported as soon as it is met, so it is not
      // known whether a later one is the last character.
      if (offset === 0) return undefined;
      return `${PERCENT_ENCODING}; or, if it is the last character, ${SHELL_MARK}`;
    case '\\':
      return 'a backslash escape';
    case '\u2026':
      return SHORTENED;
    case ' ':
      return `whitespace, or ${LOST_PLUS}`;
    case '\n':
    case '\r':
      return 'line breaks, or a final newline';
    case '\0':
      return offset < 2 ? undefined : 'a NUL, such as the one that ends a C string';
    case '\ufeff':
      return offset === 0 ? 'a byte-order mark' : `a byte-order mark, or ${INVISIBLE}`;
    default:
      return IS_INVISIBLE.test(character) ? INVISIBLE : undefined;
  }
}
