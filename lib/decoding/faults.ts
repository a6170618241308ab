// Turns a fault, the record that a Decoder keeps of what is wrong with a text, into a Base64Error.
// The wording of those errors is here, with the guesses at a "Likely cause" that end them. A fault
// is a plain object so that callers such as `isValid` need not pay for an Error.
import { Base64Error, likelyCauseSentence, type Base64ErrorCode } from '../base/errors.js';

/**
 * The error code and the wording for each kind of fault. `secondPrefix` and `percentAtEnd` differ
 * from `character` only in their likely cause. `empty` and `leadingZero` come from `decodeInt`.
 */
const PROBLEMS = {
  character: ['ERR_BASE64_CHARACTER', 'is not allowed'],
  secondPrefix: ['ERR_BASE64_CHARACTER', 'is not allowed'],
  percentAtEnd: ['ERR_BASE64_CHARACTER', 'is not allowed'],
  misplacedBreak: ['ERR_BASE64_CHARACTER', 'is a line break where this scheme writes none'],
  strayPadding: ['ERR_BASE64_PADDING', 'is padding where none belongs'],
  unwantedPadding: ['ERR_BASE64_PADDING', 'is padding, which this scheme does not write'],
  afterPadding: ['ERR_BASE64_PADDING', 'follows the padding'],
  missingPadding: ['ERR_BASE64_PADDING', 'padding is missing'],
  loneSymbol: ['ERR_BASE64_TRUNCATED', 'is alone in its group, which cannot hold a byte'],
  spareBits: ['ERR_BASE64_NONCANONICAL', 'has spare bits set'],
  missingBreak: ['ERR_BASE64_NONCANONICAL', 'stands where a line break belongs'],
  empty: ['ERR_BASE64_TRUNCATED', 'a digit is missing'],
  leadingZero: ['ERR_BASE64_NONCANONICAL', 'is a leading zero digit'],
  tooLarge: ['ERR_BASE64_TOO_LARGE', 'The text decodes to more than maxBytes allows'],
} as const satisfies Record<string, readonly [Base64ErrorCode, string]>;

/** The name of a kind of fault. */
export type Problem = keyof typeof PROBLEMS;

/**
 * What is wrong with a text, and where. No field depends on how the text was split into chunks, so
 * the error message does not either.
 */
export interface Fault {
  readonly problem: Problem;
  readonly offset: number;
  /** The offending character's code point, if there is one. */
  readonly character?: number | undefined;
}

const URL_ALPHABET = 'the url alphabet (base64url)';
const LOST_PLUS = 'a "+" that form decoding turned into a space';

const URL_PREFIX = 'a data: URL prefix';
const LINK = 'a link to the data, which must be fetched';
const VCARD = 'a vCard, or its PHOTO line';
const SHELL_MARK = 'the mark that a shell such as zsh prints after output with no final newline';
const SHORTENED = 'text that was shortened for display';

const INVISIBLE = 'an invisible character, usually from copying and pasting';
/**
 * Matches zero-width characters, direction marks and the soft hyphen. They are listed because a
 * Unicode property (`\p`) would be compiled while the package loads.
 */
const IS_INVISIBLE = /[\xad\u061c\u180e\u200b-\u200f\u202a-\u202e\u2060-\u206f]/;

/**
 * Guesses why the text has a colon. The text before it is not kept, so only the offset hints at
 * what that was: "C" (1), "s3" (2), "ftp" (3), "data" or "http" (4), or "https", "BEGIN" or "PHOTO"
 * (5).
 */
function causeOfColon(offset: number): string | undefined {
  if (offset === 'data'.length) return `${URL_PREFIX}, or ${LINK}`;
  if (offset === 'C'.length) return 'a file name';
  if (offset === 'https'.length) return `${LINK}; or ${VCARD}`;
  return offset > 0 && offset < 'https'.length ? LINK : undefined;
}

/** Guesses what kind of text has this disallowed character at this offset. */
function causeOfCharacter(character: string, offset: number): string | undefined {
  switch (character) {
    case '-':
      return offset === 'begin'.length
        ? `${URL_ALPHABET}, or the armour of PEM or uuencode ("begin-base64")`
        : `${URL_ALPHABET}, or PEM armour ("-----BEGIN")`;
    case '_':
      return URL_ALPHABET;
    case '+':
    case '/':
      return 'the standard alphabet';
    case ':':
      return causeOfColon(offset);
    case ';':
      return offset === 'PHOTO'.length ? VCARD : URL_PREFIX;
    case ',':
      return URL_PREFIX;
    case '%':
      // A fault is reported as soon as it is met, so it is not known whether this "%" is last.
      return `percent-encoding; or, if it is the last character, ${SHELL_MARK}`;
    case '\\':
      return 'a JSON escape';
    case '"':
    case "'":
      return 'quotes around the text';
    case '.':
      return `a whole JWT, whose segments decode one by one; ${SHORTENED}; or a file name`;
    case '\u2026':
      return SHORTENED;
    case ' ':
      return `whitespace, or ${LOST_PLUS}`;
    case '\n':
    case '\r':
      return 'line breaks, or a final newline';
    case '\0':
      // Base64 text in UTF-16 has a NUL in one of its first two bytes.
      return offset < 2
        ? 'UTF-16 text, or a stray NUL'
        : 'a NUL, such as the one that ends a C string';
    case '\x1b':
      return "a terminal's colour codes";
    case '&':
      return 'an XML or HTML character reference, such as "&#13;"';
    case '\ufeff':
      return offset === 0 ? 'a byte-order mark' : `a byte-order mark, or ${INVISIBLE}`;
    case '\xef':
      return offset === 0 ? 'a UTF-8 byte-order mark' : undefined;
    case '\xfe':
    case '\xff':
    case '\ufffd':
      return offset === 0 ? 'UTF-16 text with a byte-order mark' : undefined;
    default:
      return IS_INVISIBLE.test(character) ? INVISIBLE : undefined;
  }
}

function causeOf(fault: Fault, character: string): string | undefined {
  switch (fault.problem) {
    case 'character':
      return causeOfCharacter(character, fault.offset);
    case 'secondPrefix':
      return 'a data: URL prefix that was added twice';
    case 'percentAtEnd':
      return `${SHELL_MARK}, or an escaped line break ("%0A")`;
    case 'afterPadding':
      return 'several padded parts joined together';
    case 'loneSymbol':
    case 'missingPadding':
      return `text that was cut short, or ${LOST_PLUS}`;
    default:
      return undefined;
  }
}

/** Names a character by its code point, and quotes it too only if it is printable ASCII. */
function show(character: number): string {
  const name = `U+${character.toString(16).toUpperCase().padStart(4, '0')}`;
  const printable = character >= 0x20 && character < 0x7f;
  return printable ? `"${String.fromCharCode(character)}" (${name})` : name;
}

/** Makes the Base64Error for a fault. Its message quotes at most one character of the text. */
export function errorFor(fault: Fault): Base64Error {
  const { problem, offset, character } = fault;
  const [code, wording] = PROBLEMS[problem];
  if (problem === 'tooLarge') return new Base64Error(code, 0, `${wording}.`);
  const what =
    character === undefined
      ? `${wording} at offset ${offset}`
      : `${show(character)} at offset ${offset} ${wording}`;
  const cause = causeOf(fault, String.fromCodePoint(character ?? 0));
  return new Base64Error(code, offset, `Invalid Base64: ${what}.${likelyCauseSentence(cause)}`);
}
