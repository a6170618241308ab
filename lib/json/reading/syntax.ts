// Has the engine parse a body, and words its refusal. Its own message quotes the body, so it is dropped.
import { Buffer } from 'node:buffer';
import { likely, stringTooLong } from '../../base/errors.js';
import { blameSender } from './blame.js';
import { causeIn, CUT_SHORT } from './causes.js';

/** Turns a place in the text, given in UTF-8 bytes and in UTF-16 units, into an offset in the body. */
export type Locate = (bytes: number, units: number) => number | undefined;

export const IN_UTF8: Locate = (bytes) => bytes;

const REPLACEMENT = '\ufffd';
const REPLACEMENT_BYTES = Buffer.from(REPLACEMENT);

// At the very end, where no quotation of the body can pose as it.
const POSITION = / at position (\d+)(?: \(line \d+ column \d+\))?$/;
const ENDS_EARLY = /^(?:JSON Parse error: )?(?:Unexpected (?:end|EOF)|Unterminated string)/;

/** `what` is what the body is not. */
export function invalidBody(what: string, cause?: string, offset?: number): SyntaxError {
  const where = offset === undefined ? '' : ` at offset ${offset}`;
  const error = new SyntaxError(`The body is not valid ${what}${where}.${likely(cause)}`);
  return blameSender(offset === undefined ? error : Object.assign(error, { offset }));
}

export function stringOf(utf8: Buffer): string {
  try {
    return utf8.toString();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_STRING_TOO_LONG') throw error;
    throw blameSender(stringTooLong('`bytes` for the large fields'));
  }
}

/** Where `text` first has a U+FFFD that `utf8` does not, or -1. It costs nothing for Latin-1 text. */
export function firstMalformed(text: string, utf8: Buffer): number {
  for (let from = 0, offset = 0; ;) {
    const index = text.indexOf(REPLACEMENT, from);
    if (index < 0) return index;
    offset += Buffer.byteLength(text.slice(from, index));
    const end = offset + REPLACEMENT_BYTES.length;
    if (!REPLACEMENT_BYTES.equals(utf8.subarray(offset, end))) return index;
    [from, offset] = [index + 1, end];
  }
}

/** `malformed` is from `firstMalformed`. Of that fault and the engine's, the earlier is reported. */
export function parseText(text: string, locate = IN_UTF8, malformed = -1): unknown {
  const mark = text.charCodeAt(0) === 0xfeff ? 1 : 0;
  const json = mark ? text.slice(mark) : text;
  const offsetOf = (index: number): number | undefined =>
    locate(Buffer.byteLength(text.slice(0, index)), index);
  try {
    const value: unknown = JSON.parse(json);
    if (malformed < 0) return value;
  } catch (error) {
    const { name, message } = error as Error;
    if (name !== 'SyntaxError') throw error;
    const position = Number(POSITION.exec(message)?.[1] ?? Infinity);
    const last = malformed < 0 ? position : Math.min(position, malformed - mark);
    const cause = causeIn(json, last);
    const isPlaced = position === last && position !== Infinity;
    if (malformed < 0 || cause !== undefined || position + mark < malformed) {
      const endsEarly = position === json.length || ENDS_EARLY.test(message);
      const offset = isPlaced ? offsetOf(position + mark) : undefined;
      throw invalidBody('JSON', cause ?? (endsEarly ? CUT_SHORT : undefined), offset);
    }
  }
  const cause = 'text in another encoding, such as Windows-1252, with no charset to say so';
  throw invalidBody('UTF-8', cause, offsetOf(malformed));
}

export function parseUtf8(utf8: Buffer, locate: Locate): unknown {
  const text = stringOf(utf8);
  return parseText(text, locate, firstMalformed(text, utf8));
}

/** What stands between a string's quotes, with its escapes undone. Undefined if JSON forbids it. */
export function unescaped(written: string): string | undefined {
  try {
    return JSON.parse(`"${written}"`) as string;
  } catch {
    return undefined;
  }
}
