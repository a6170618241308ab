// Has the engine parse a body, and words its refusal. Its own message quotes the body, so it is dropped.
import { Buffer } from 'node:buffer';
import { IN_UTF8, type Locate } from './charset.js';
import { firstMalformed, stringOf } from '../utf8.js';
import { invalidBody } from '../faults.js';
import { causeIn, CUT_SHORT } from './causes.js';

// At the very end, where no quotation of the body can pose as it.
const POSITION = / at position (\d+)(?: \(line \d+ column \d+\))?$/;
const ENDS_EARLY = /^(?:JSON Parse error: )?(?:Unexpected (?:end|EOF)|Unterminated string)/;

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
