import { Buffer } from 'node:buffer';
import type { NewBuffer } from '../../base/bytes.js';
import { inputChanged } from '../../base/errors.js';
import { FieldEncoder } from '../../encoding/field.js';
import type { Format } from '../../format/format.js';
import type { Part } from '../../io/send.js';

/** The parts in one Buffer. None of them may be streamed. */
export function joinParts(format: Format, parts: readonly Part[]): NewBuffer {
  let size = 0;
  const writers = parts.map((part): ((target: Buffer, offset: number) => number) => {
    if (typeof part === 'string') {
      const length = Buffer.byteLength(part);
      size += length;
      const encoding = length === part.length ? 'latin1' : 'utf8';
      return (target, offset) =>
        offset + target.subarray(offset, offset + length).write(part, encoding);
    }
    const bytes = part.source as Uint8Array;
    const encoder = new FieldEncoder(part.format, part.isInJson);
    size += encoder.sizeOf(bytes);
    return (target, offset) => encoder.finish(target, encoder.write(bytes, target, offset));
  });
  const json = format.kernel.allocate(size);
  if (writers.reduce((offset, write) => write(json, offset), 0) !== size) {
    throw inputChanged('was changed');
  }
  return json;
}
