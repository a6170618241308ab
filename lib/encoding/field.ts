// Data to be written as Base64 in the midst of other output, escaped if that output is JSON.
import { Buffer } from 'node:buffer';
import { lengthOf, windowOf } from '../base/bytes.js';
import { lazy } from '../base/lazy.js';
import type { Format } from '../format/format.js';
import { encodedLength } from './encode.js';
import { Encoder } from './encoder.js';

const BACKSLASH = 0x5c;

/** What follows the backslash, for each character of Base64 text that JSON escapes. */
const escapes = lazy(() => {
  const table = new Uint8Array(128);
  for (const character of '"\\\r\n') {
    table[character.charCodeAt(0)] = JSON.stringify(character).charCodeAt(2);
  }
  return table;
});

const STAGE_BYTES = 6 * 1024;
// The text of held-back bytes and of a last group, with a line break before every character.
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

/** Whether JSON escapes any of the format's characters. */
export function needsEscapes(format: Format): boolean {
  return format.settings.lineLength > 0 || hasEscapedSymbols(format);
}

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

  /** The size of the whole field, or undefined if it depends on what the bytes are. */
  sizeFor(byteCount: number): number | undefined {
    if (this.escapesSymbols) return undefined;
    const length = encodedLength(this.format, byteCount);
    if (!this.escapes) return length;
    const settings = { ...this.format.settings, lineLength: 0 };
    return 2 * length - encodedLength({ ...this.format, settings }, byteCount);
  }

  /** The size of the whole field. Call it before `write`. */
  sizeOf(bytes: Uint8Array): number {
    // Writes past the end of a typed array are dropped, which leaves only the count.
    const nowhere = new Uint8Array(0);
    return this.sizeFor(lengthOf(bytes)) ?? this.finish(nowhere, this.write(bytes, nowhere, 0));
  }

  /** How many bytes may be written, and the field finished, in this much room. */
  bytesThatFit(room: number): number {
    const { lineLength, lineEnding } = this.format.settings;
    const growth = (this.escapes ? 2 : 1) * (lineLength ? 1 + lineEnding.length / lineLength : 1);
    return Math.floor((room - SPARE_ROOM) / growth / 4) * 3;
  }

  /** Returns the offset after the text, as `finish` does. */
  write(bytes: Uint8Array, target: Uint8Array, offset: number): number {
    const length = lengthOf(bytes);
    if (!this.escapes) return this.encoder.write(bytes, length, target, offset);
    for (let start = 0; start < length; start += STAGE_BYTES) {
      const piece = windowOf(bytes, start, Math.min(start + STAGE_BYTES, length));
      offset = copyEscaped(this.encoder.write(piece, piece.length, stage(), 0), target, offset);
    }
    return offset;
  }

  finish(target: Uint8Array, offset: number): number {
    return this.escapes
      ? copyEscaped(this.encoder.finish(stage(), 0), target, offset)
      : this.encoder.finish(target, offset);
  }
}
