// Runs `JSON.parse` on a body, or on what is left of one once its long Base64 fields are taken out.
// The message of a `JSON.parse` error may quote the body, which our errors must never show. So it
// is replaced by an error that gives an offset and a likely cause.
import { Buffer } from 'node:buffer';
import { IN_UTF8, type Locate } from './charset.js';
import { firstMalformed, stringOf } from '../utf8.js';
import { invalidBody } from '../faults.js';
import { likelyCauseIn, EMPTY_OR_CUT_SHORT } from './causes.js';

/**
 * Finds the position in V8's error message. It must be at the very end of the message, so that text
 * quoted from the body cannot be mistaken for it.
 */
const POSITION = / at position (\d+)(?: \(line \d+ column \d+\))?$/;
/** Matches the messages of V8 and of Bun's JavaScriptCore for JSON that ends too soon. */
const ENDS_EARLY = /^(?:JSON Parse error: )?(?:Unexpected (?:end|EOF)|Unterminated string)/;

/**
 * Parses `text`, ignoring a byte-order mark. `locate` turns an error's position into an offset in
 * the body. `malformed` is the index at which the body was not valid UTF-8, or -1. If the text has
 * a syntax error as well, whichever comes first is reported.
 */
export function parseText(text: string, locate = IN_UTF8, malformed = -1): unknown {
  const bomLength = text.charCodeAt(0) === 0xfeff ? 1 : 0;
  const json = bomLength ? text.slice(bomLength) : text;
  const offsetOf = (index: number): number | undefined =>
    locate(Buffer.byteLength(text.slice(0, index)), index);
  try {
    const value: unknown = JSON.parse(json);
    if (malformed < 0) return value;
  } catch (error) {
    const { name, message } = error as Error;
    if (name !== 'SyntaxError') throw error;
    const position = Number(POSITION.exec(message)?.[1] ?? Infinity);
    const last = malformed < 0 ? position : Math.min(position, malformed - bomLength);
    const cause = likelyCauseIn(json, last);
    const hasOffset = position === last && position !== Infinity;
    if (malformed < 0 || cause !== undefined || position + bomLength < malformed) {
      const endsEarly = position === json.length || ENDS_EARLY.test(message);
      const offset = hasOffset ? offsetOf(position + bomLength) : undefined;
      throw invalidBody('JSON', cause ?? (endsEarly ? EMPTY_OR_CUT_SHORT : undefined), offset);
    }
  }
  const cause = 'text in another encoding, such as Windows-1252, with no charset to say so';
  throw invalidBody('UTF-8', cause, offsetOf(malformed));
}

/**
 * Parses JSON from bytes. Malformed UTF-8 is an error, where `toString` would hide it as U+FFFD.
 */
export function parseUtf8(utf8: Buffer, locate: Locate): unknown {
  const text = stringOf(utf8);
  return parseText(text, locate, firstMalformed(text, utf8));
}
