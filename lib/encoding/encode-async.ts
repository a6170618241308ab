// Implements the `encodeAsync` method, which encodes to a string in slices and lets the event loop
// run between them. The work is always done by the format's kernel (its codec), never by Node's own
// Base64 encoders. The kernel takes whole groups of 3 bytes, and a tail: the text for any left
// over.
import { Buffer } from 'node:buffer';
import { endsInHighSurrogate, lengthOf, readData, windowOf } from '../base/bytes.js';
import { columnAfter } from '../codecs/kernel.js';
import { warnIfNoAddon } from '../codecs/no-addon.js';
import type { Format } from '../format/format.js';
import { tailOf } from '../format/tail.js';
import { forEachSlice } from '../base/slices.js';
import { checkStringLength, encodedLength } from './encode.js';

/** Converts a string to UTF-8 in slices, with one pass to measure it and another to write it. */
async function utf8Of(
  format: Format,
  text: string,
  signal: AbortSignal | undefined,
): Promise<Buffer> {
  // A boundary that would split a surrogate pair is moved back by one.
  const boundaryAt = (at: number): number =>
    at < text.length && endsInHighSurrogate(text, at) ? at - 1 : at;
  const forEachPiece = (work: (piece: string) => void): Promise<void> =>
    forEachSlice(text, text.length, 1, signal, (start, end) =>
      work(text.slice(boundaryAt(start), boundaryAt(end))),
    );

  let size = 0;
  await forEachPiece((piece) => (size += Buffer.byteLength(piece)));
  checkStringLength(format, size);
  const bytes = format.kernel.allocate(size);
  let written = 0;
  await forEachPiece((piece) => (written += bytes.write(piece, written)));
  return bytes;
}

/** Encodes `data`, which is bytes or a string. `signal` is checked before each slice. */
export async function encodeAsync(
  format: Format,
  data: unknown,
  signal: AbortSignal | undefined,
): Promise<string> {
  const source = typeof data === 'string' ? await utf8Of(format, data, signal) : readData(data);
  const length = lengthOf(source);
  checkStringLength(format, length);
  warnIfNoAddon(length, format.settings.codec);
  const builder = format.kernel.createBuilder(encodedLength(format, length));
  try {
    await forEachSlice(source, length, 3, signal, (start, end) => {
      const groups = Math.floor((end - start) / 3);
      const tail = tailOf(format, source, start + groups * 3, end);
      const column = columnAfter(format.settings, 0, (start / 3) * 4);
      builder.append(windowOf(source, start, end), groups, tail, column);
    });
    return builder.finish();
  } finally {
    builder.discard();
  }
}
