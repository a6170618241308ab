// Writes a sequence of literal strings and Base64 fields to a destination, with backpressure. This
// is how `writeEncoded`, `writeJson` and streamed JSON responses send their output without ever
// holding all of it in memory.
import { Buffer } from 'node:buffer';
import { isUint8Array, lengthOf } from '../base/bytes.js';
import { wrongValue } from '../base/errors.js';
import { NEEDS_ESCAPES } from '../base/log.js';
import { FieldEncoder } from '../encoding/field.js';
import { LongString } from '../encoding/long-string.js';
import type { Format } from '../format/format.js';
import { fixedExtentOf } from './sources/file.js';
import { isFileHandle, sizeOfStreamed, type Source, type Streamed } from './sources/kinds.js';
import { bytesOfChunk } from './sources/open.js';
import { sendSteps, streamedStep, type Call, type Sending, type Size, type Step } from './steps.js';

/** Binary data that is to be written as Base64. */
export interface Field {
  readonly source: Source;
  /** The alphabet, padding and line breaks to write, and the codec that does the encoding. */
  readonly format: Format;
  /** Whether the text goes inside a JSON string, where line breaks and quotes need escapes. */
  readonly isInJson: boolean;
}

/** One piece of the output: a string, which is written as UTF-8, a long one in JSON, or a field to encode. */
export type Part = string | LongString | Field;

function textStep({ sender, transfer }: Call, part: string | LongString): Step {
  // A long string is checked before it is copied, because its size must be known first.
  if (part instanceof LongString && part.isPlain) {
    transfer.line?.asBytes(LongString.codec);
    return { size: part.text.length, put: () => sender.putPlain(part) };
  }
  const text = typeof part === 'string' ? part : part.toJsonText();
  if (text !== part) transfer.line?.ifNoBytes(NEEDS_ESCAPES);
  const size = Buffer.byteLength(text);
  return { size, put: () => sender.putLiteral(text, size === text.length) };
}

/** Returns the size of the text of `source`, which only a Blob and a regular file have in advance. */
function sizeOfText({ transfer }: Call, source: Streamed, encoder: FieldEncoder): Size {
  const sizeFor = (byteCount: number | undefined): number | undefined =>
    byteCount === undefined ? undefined : encoder.sizeFor(byteCount);
  if (!isFileHandle(source)) return sizeFor(sizeOfStreamed(source));
  return fixedExtentOf(source).then(
    ({ size }) => sizeFor(size),
    (error: unknown) => void transfer.fail(error),
  );
}

/** Returns the two steps of a field: its data, whose size is that of both, and then its end. */
function fieldSteps(call: Call, { source, format, isInJson }: Field): [Step, Step] {
  const { sender, transfer } = call;
  transfer.line?.asBytes(format.kernel.codec);
  const encoder = new FieldEncoder(format, isInJson);
  const end: Step = { size: 0, put: () => sender.putFieldEnd(encoder) };
  if (isUint8Array(source)) {
    const length = lengthOf(source);
    const put = (): Promise<void> | undefined => sender.putEncoded(encoder, source, length);
    return [{ size: encoder.sizeOf(source), put }, end];
  }
  const size = sizeOfText(call, source, encoder);
  const data = streamedStep(call, source, size, bytesOfChunk, (bytes) =>
    sender.putEncoded(encoder, bytes, lengthOf(bytes)),
  );
  return [data, end];
}

/** Writes `parts` to `destination`, as `sendSteps` does. */
export function sendParts(
  destination: unknown,
  parts: readonly Part[],
  sending: Sending,
): Promise<void> {
  if (isFileHandle(destination) && parts.some((part) => (part as Field).source === destination))
    throw wrongValue('One FileHandle cannot be both read and written. Use encodeFile');
  return sendSteps(destination, sending, (call) => {
    const steps: Step[] = [];
    for (const part of parts) {
      if (typeof part === 'string' || part instanceof LongString) steps.push(textStep(call, part));
      else steps.push(...fieldSteps(call, part));
    }
    return steps;
  });
}
