// Joins the parts of a JSON body into one string or one Buffer, for `sextet/json` and the adapters.
// The "parts" come from draft.ts: literal JSON text, long strings, and binary fields that are encoded as Base64
// here. `line` is the body's line in the debug log, and is undefined while the log is off.
import { Buffer } from 'node:buffer';
import { isUint8Array, lengthOf, type NewBuffer } from '../../base/bytes.js';
import { inputChanged } from '../../base/errors.js';
import { NEEDS_ESCAPES, type LogLine } from '../../base/log.js';
import { makeUpForStrings } from '../../memory/young-collections.js';
import { encode } from '../../encoding/encode.js';
import { FieldEncoder, needsEscapes } from '../../encoding/field.js';
import { LongString } from '../../encoding/long-string.js';
import type { Part } from '../../io/send.js';

/** Returns the total bytes of the binary fields and long strings, or Infinity if one is a Blob or a stream. */
export function bytesIn(parts: readonly Part[]): number {
  let size = 0;
  for (const part of parts) {
    if (part instanceof LongString) size += part.text.length;
    else if (typeof part !== 'string')
      size += isUint8Array(part.source) ? lengthOf(part.source) : Infinity;
  }
  return size;
}

/** Returns the whole body as a string, and prints `line`. No field may be a Blob or a stream. */
export function joinPartsAsString(parts: readonly Part[], line: LogLine | undefined): string {
  const whole = parts.reduce<string>((json, part) => {
    if (typeof part === 'string') return json + part;
    if (part instanceof LongString) return json + part.toJsonText();
    const text = encode(part.format, part.source as Uint8Array);
    return json + (needsEscapes(part.format) ? JSON.stringify(text).slice(1, -1) : text);
  }, '');
  line?.ofSize(whole).print();
  return whole;
}

const isToBeEscaped = (part: Part): part is LongString =>
  part instanceof LongString && !part.isPlain;

/**
 * Returns the whole body in a Buffer from `allocate`, and prints `line`. The parts are measured
 * first, so that each field is encoded straight into its place. No field may be a Blob or a stream.
 */
export function joinParts(
  parts: readonly Part[],
  allocate: (size: number) => NewBuffer,
  line: LogLine | undefined,
): NewBuffer {
  let size = 0;
  let fieldsSize = 0;
  const writers = parts.map((part): ((target: Buffer, offset: number) => number) => {
    if (typeof part === 'string') {
      const length = Buffer.byteLength(part);
      size += length;
      // A string with as many UTF-8 bytes as characters is ASCII, which can be copied as Latin-1.
      const encoding = length === part.length ? 'latin1' : 'utf8';
      return (target, offset) =>
        offset + target.subarray(offset, offset + length).write(part, encoding);
    }
    if (part instanceof LongString) {
      size += part.text.length;
      return (target, offset) => part.copyTo(target, offset);
    }
    line?.asBytes(part.format.kernel.codec);
    const bytes = part.source as Uint8Array;
    const encoder = new FieldEncoder(part.format, part.isInJson);
    const length = encoder.sizeOf(bytes);
    size += length;
    fieldsSize += length;
    return (target, offset) => encoder.finish(target, encoder.write(bytes, target, offset));
  });
  // Report the strings that were avoided, because V8 relies on such garbage to start its young
  // collections. Each field counts twice: as its own string, and as part of the body's string. A long
  // string does not count, since the program has made it, and more garbage would only raise the RSS.
  makeUpForStrings(2 * fieldsSize);
  const json = allocate(size);
  if (writers.reduce((offset, write) => write(json, offset), 0) !== size) {
    throw inputChanged('was changed');
  }
  // A long string that needs escapes takes more room than it was given, so the body is made again.
  if (parts.some(isToBeEscaped)) {
    const mended = parts.map((part) => (isToBeEscaped(part) ? part.toJsonText() : part));
    return joinParts(mended, allocate, line?.ifNoBytes(NEEDS_ESCAPES));
  }
  if (line && parts.some((part) => part instanceof LongString)) line.asBytes(LongString.codec);
  line?.ofSize(size).print();
  return json;
}
