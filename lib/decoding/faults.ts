// Turns a fault, the record that a Decoder keeps of what is wrong with a text, into a Base64Error.
// The wording of those errors is here, and causes.ts has the evidence for their "Likely cause". A
// fault is a plain object so that callers such as `isValid` need not pay for an Error.
import { Base64Error, likelyCauseSentence, type Base64ErrorCode } from '../base/errors.js';
import {
  causeByCharacter,
  causeBySignature,
  LOST_PLUS,
  SHELL_MARK,
  URL_PREFIX,
  type Excerpt,
} from './causes.js';

/**
 * The error code and the wording for each kind of fault. `secondPrefix` and `percentAtEnd` differ
 * from `character` only in their likely cause, as `unpadded` does from `missingPadding`.
 * `empty` and `leadingZero` come from `decodeInt`, and `halfCharacter` from a file.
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
  unpadded: ['ERR_BASE64_PADDING', 'padding is missing'],
  loneSymbol: ['ERR_BASE64_TRUNCATED', 'is alone in its group, which cannot hold a byte'],
  spareBits: ['ERR_BASE64_NONCANONICAL', 'has spare bits set'],
  missingBreak: ['ERR_BASE64_NONCANONICAL', 'stands where a line break belongs'],
  halfCharacter: ['ERR_BASE64_TRUNCATED', 'UTF-16 text ends in half a character'],
  empty: ['ERR_BASE64_TRUNCATED', 'a digit is missing'],
  leadingZero: ['ERR_BASE64_NONCANONICAL', 'is a leading zero digit'],
  tooLarge: ['ERR_BASE64_TOO_LARGE', 'The text decodes to more than maxBytes allows'],
} as const satisfies Record<string, readonly [Base64ErrorCode, string]>;

/** The name of a kind of fault. */
export type Problem = keyof typeof PROBLEMS;

/**
 * What is wrong with a text, and where. Only `excerpt` depends on how the text was split into chunks.
 */
export interface Fault {
  readonly problem: Problem;
  readonly offset: number;
  /** The offending character's code point, if there is one. */
  readonly character?: number | undefined;
  /** The text around that character, as far as its chunk goes. The error shows none of it. */
  readonly excerpt?: Excerpt | undefined;
  /** Whether the rules skip spaces, so that one may have stood for the symbol that is missing. */
  readonly skipsSpaces?: boolean;
}

const CUT_SHORT = 'text that was cut short';

function causeOf(fault: Fault, character: string): string | undefined {
  const signed = fault.excerpt && causeBySignature(fault.excerpt);
  switch (fault.problem) {
    case 'character':
      return signed ?? causeByCharacter(character, fault.offset);
    case 'secondPrefix':
      return (signed ?? URL_PREFIX) === URL_PREFIX ? `${URL_PREFIX} that was added twice` : signed;
    case 'percentAtEnd':
      return `${SHELL_MARK}, or an escaped line break ("%0A")`;
    case 'afterPadding':
      return 'several padded parts joined together';
    case 'halfCharacter':
      return CUT_SHORT;
    case 'unpadded':
      return `${CUT_SHORT}, or written without padding`;
    case 'loneSymbol':
    case 'missingPadding':
      return fault.skipsSpaces ? `${CUT_SHORT}, or ${LOST_PLUS}` : CUT_SHORT;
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

/**
 * Makes the Base64Error for a fault. Its message quotes at most one character of the text, and ends
 * with `advice`, if that is given.
 */
export function errorFor(fault: Fault, advice?: string): Base64Error {
  const { problem, offset, character } = fault;
  const [code, wording] = PROBLEMS[problem];
  if (problem === 'tooLarge') return new Base64Error(code, 0, `${wording}.`);
  const what =
    character === undefined
      ? `${wording} at offset ${offset}`
      : `${show(character)} at offset ${offset} ${wording}`;
  const cause = causeOf(fault, String.fromCodePoint(character ?? 0));
  const message = `Invalid Base64: ${what}.${likelyCauseSentence(cause)}`;
  return new Base64Error(code, offset, advice ? `${message} ${advice}` : message);
}
