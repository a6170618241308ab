// The interface for whatever consumes a field that is "cut": a Base64 string that cutter.ts takes
// out of the JSON text before `JSON.parse` runs. The implementations decode the field
// (collector.ts, readers.ts), send it to the caller's stream (sink.ts), or keep its text for later
// (kept-text.ts).
import type { Characters } from '../../../base/bytes.js';
import type { Fault } from '../../../decoding/faults.js';

/**
 * The fewest characters for which a field is worth cutting. A shorter one costs less as a string.
 */
export const SHORTEST_CUT = 1024;

/**
 * The result of decoding a field: its value, or a `fault` that describes its bad Base64. The fault
 * is not thrown at once, because it counts only if the body proves to be valid JSON and no repeated
 * key replaces the field.
 */
export interface Decoded {
  readonly value?: unknown;
  readonly fault?: Fault;
}

/** Takes the characters of one field, a piece at a time, and makes a `Result` from them. */
export interface FieldReader<Result> {
  /**
   * Takes the first `length` characters of `text`, with JSON's escapes undone. The memory of `text`
   * may be reused after the call.
   */
  take(text: Characters, length: number): void;
  /** Takes the same stretch of the field as the body wrote it, with its escapes. */
  takeRaw?(chunk: Buffer, start: number, end: number): void;
  /** Called once, at the field's closing quote. */
  finish(): Result;
  /**
   * Called after each piece, and for the last piece after `finish`. A returned promise is
   * backpressure: no more of the body is read until it resolves. `isCaughtUp` says that no more of
   * the body has arrived yet.
   */
  flush?(isCaughtUp: boolean): Promise<unknown> | undefined;
}
