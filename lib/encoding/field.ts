// Encodes a field: binary data that is written as Base64 in the middle of other output. If that
// output is JSON, the field's line breaks, quotes and backslashes are escaped. json/writing/join.ts
// and io/send.ts use this.
//
// This file does not choose between encoders: an Encoder, and so the format's codec, does all the
// encoding. Text that needs escapes goes to a scratch buffer, the stage, and is escaped as it is
// copied out. Other text goes straight to the target.
import { Buffer } from 'node:buffer';
import { lengthOf, windowOf } from '../base/bytes.js';
import { lazy } from '../base/lazy.js';
import type { Format } from '../format/format.js';
import { encodedLength } from './encode.js';
import { Encoder } from './encoder.js';

const BACKSLASH = 0x5c;

/** A table of the character that follows the backslash in each JSON escape, or 0 for no escape. */
const escapes = lazy(() => {
  const table = new Uint8Array(128);
  for (const character of '"\\\r\n') {
    table[character.charCodeAt(0)] = JSON.stringify(character).charCodeAt(2);
  }
  return table;
});

/**
 * The most bytes to encode at a time when escaping. Their text is at most four times as long, which
 * it is when CRLF comes before every character.
 */
const STAGE_BYTES = 6 * 1024;
/**
 * Room for the text of bytes held back from an earlier write and of the last, short group, even
 * with a line break before every character.
 */
const SPARE_ROOM = 64;
const stage = lazy(() => Buffer.allocUnsafeSlow(STAGE_BYTES * 4 + SPARE_ROOM));

function copyEscaped(length: number, target: Uint8Array, offset: number): number {
  const text = stage();
  const table = escapes();
  for (let at = 0; at < length; at++) {
    const escape = table[text[at]];
    if (escape !== 0) target[offset++] = BACKSLASH;
    target[offset++] = escape || text[at];
  }
  return offset;
}

const hasEscapedSymbols = ({ settings }: Format): boolean => /["\\]/.test(settings.alphabet);

/** Whether the format's text can hold a line break, quote or backslash, which JSON must escape. */
export function needsEscapes(format: Format): boolean {
  return format.settings.lineLength > 0 || hasEscapedSymbols(format);
}

/** Encodes one field, in one or more writes, into memory that the caller provides. */
export class FieldEncoder {
  private readonly encoder: Encoder;
  private readonly escapesSymbols: boolean;
  private readonly escapes: boolean;

  constructor(
    private readonly format: Format,
    isInJson: boolean,
  ) {
    this.encoder = new Encoder(format);
    this.escapes = isInJson && needsEscapes(format);
    this.escapesSymbols = this.escapes && hasEscapedSymbols(format);
  }

  /**
   * Returns the size of a whole field of `byteCount` bytes. Returns undefined if the alphabet has a
   * character that is escaped, because the size then depends on the data.
   */
  sizeFor(byteCount: number): number | undefined {
    if (this.escapesSymbols) return undefined;
    const length = encodedLength(this.format, byteCount);
    if (!this.escapes) return length;
    // Each character of a line break takes two when it is escaped.
    const settings = { ...this.format.settings, lineLength: 0 };
    return 2 * length - encodedLength({ ...this.format, settings }, byteCount);
  }

  /** Returns the size of the whole field. Call it before `write`, as it may encode to count. */
  sizeOf(bytes: Uint8Array): number {
    // Writes past the end of a typed array are dropped, which leaves only the count.
    const nowhere = new Uint8Array(0);
    return this.sizeFor(lengthOf(bytes)) ?? this.finish(nowhere, this.write(bytes, nowhere, 0));
  }

  /** Returns a number of bytes that can safely be written, and the field finished, in `room`. */
  bytesThatFit(room: number): number {
    const { lineLength, lineEnding } = this.format.settings;
    const growth = (this.escapes ? 2 : 1) * (lineLength ? 1 + lineEnding.length / lineLength : 1);
    return Math.floor((room - SPARE_ROOM) / growth / 4) * 3;
  }

  /** Encodes more of the field into `target`, and returns the offset after the text. */
  write(bytes: Uint8Array, target: Uint8Array, offset: number): number {
    const length = lengthOf(bytes);
    if (!this.escapes) return this.encoder.write(bytes, length, target, offset);
    for (let start = 0; start < length; start += STAGE_BYTES) {
      const piece = windowOf(bytes, start, Math.min(start + STAGE_BYTES, length));
      offset = copyEscaped(this.encoder.write(piece, piece.length, stage(), 0), target, offset);
    }
    return offset;
  }

  /** Writes the end of the field, with any padding, and returns the offset after it. */
  finish(target: Uint8Array, offset: number): number {
    return this.escapes
      ? copyEscaped(this.encoder.finish(stage(), 0), target, offset)
      : this.encoder.finish(target, offset);
  }
}
