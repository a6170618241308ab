// What takes the characters of a field that is cut out.
import type { Characters } from '../../../base/bytes.js';
import type { Fault } from '../../../decoding/faults.js';

/** A shorter field costs less as a string. */
export const SHORTEST_CUT = 1024;

/** A fault counts only once the body proves to be JSON, and if no repeated key replaces its field. */
export interface Decoded {
  readonly value?: unknown;
  readonly fault?: Fault;
}

export interface FieldReader<Result> {
  take(text: Characters, length: number): void;
  /** The same characters, as the body wrote them. */
  takeRaw?(chunk: Buffer, start: number, end: number): void;
  finish(): Result;
  /** Called between pieces, and after `finish`. A promise holds the body back. */
  flush?(): Promise<unknown> | undefined;
}
