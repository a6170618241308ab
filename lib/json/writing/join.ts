import { Buffer } from 'node:buffer';
import { isUint8Array, lengthOf, type NewBuffer } from '../../base/bytes.js';
import { inputChanged } from '../../base/errors.js';
import type { LogLine } from '../../base/log.js';
import { makeUpForStrings } from '../../memory/young-collections.js';
import { encode } from '../../encoding/encode.js';
import { FieldEncoder, needsEscapes } from '../../encoding/field.js';
import type { Part } from '../../io/send.js';

/** The size of the binary fields together, or Infinity if one is a Blob or a stream. */
export function bytesIn(parts: readonly Part[]): number {
  let size = 0;
  for (const part of parts) {
    if (typeof part !== 'string')
      size += isUint8Array(part.source) ? lengthOf(part.source) : Infinity;
  }
  return size;
}

/** The parts in one string. None of them may be streamed. It prints `line`. */
export function joinPartsAsString(parts: readonly Part[], line: LogLine | undefined): string {
  const whole = parts.reduce<string>((json, part) => {
    if (typeof part === 'string') return json + part;
    const text = encode(part.format, part.source as Uint8Array);
    return json + (needsEscapes(part.format) ? JSON.stringify(text).slice(1, -1) : text);
  }, '');
  line?.ofSize(whole).print();
  return whole;
}

/** The parts in one Buffer. None of them may be streamed. It prints `line`. */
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
      const encoding = length === part.length ? 'latin1' : 'utf8';
      return (target, offset) =>
        offset + target.subarray(offset, offset + length).write(part, encoding);
    }
    line?.asBytes(part.format.kernel.codec);
    const bytes = part.source as Uint8Array;
    const encoder = new FieldEncoder(part.format, part.isInJson);
    const length = encoder.sizeOf(bytes);
    size += length;
    fieldsSize += length;
    return (target, offset) => encoder.finish(target, encoder.write(bytes, target, offset));
  });
  // Each field would have been a string of its own, and a part of the body's.
  makeUpForStrings(2 * fieldsSize);
  const json = allocate(size);
  if (writers.reduce((offset, write) => write(json, offset), 0) !== size) {
    throw inputChanged('was changed');
  }
  line?.ofSize(size).print();
  return json;
}
