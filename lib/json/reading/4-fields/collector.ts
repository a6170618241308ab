// Decodes one long Base64 field of a JSON body a piece at a time, as the body arrives, so its size
// may not be known until it ends. A `Format` holds the rules and the codec for one variant of
// Base64. A "fault" is the decoder's record of bad Base64, from which an error can be made later.
import type { Characters, NewBuffer } from '../../../base/bytes.js';
import { resultOf } from '../../../decoding/decode.js';
import { Decoder } from '../../../decoding/decoder.js';
import { withOwnArrayBuffer } from '../../../decoding/field.js';
import type { Format } from '../../../format/format.js';
import { CHUNK_SIZE, giveBackChunk, takeChunk, type FilledChunk } from '../../../memory/chunks.js';
import type { Decoded, FieldReader } from './field-reader.js';

/**
 * Decodes into pooled chunks, and copies those into the result at the end, so that the result is
 * allocated once and at its exact size.
 */
export class Collector implements FieldReader<Decoded> {
  readonly decoder: Decoder;
  /** The chunks that have been set aside, each with the number of bytes that it holds. */
  private readonly filled: FilledChunk[] = [];
  /** The chunk that the decoder is writing to. */
  private chunk: Buffer | undefined = undefined;
  /** The result, if it was allocated up front. No chunks are used then. */
  private readonly whole: NewBuffer | undefined = undefined;

  /**
   * Given `mostCharacters`, an upper bound on the field's length, it decodes straight into the
   * result, which takes half the memory. A bound that would allocate more than `maxBytes` is
   * ignored.
   */
  constructor(
    private readonly format: Format,
    mostCharacters?: number,
  ) {
    this.decoder = new Decoder(format);
    if (mostCharacters === undefined) return;
    const size = this.decoder.mostBytesFrom(mostCharacters);
    if (size > format.rules.maxBytes) return;
    this.whole = format.kernel.allocate(size);
    this.decoder.setTarget(this.whole, size, true);
  }

  take(text: Characters, length: number): void {
    this.write(text, 0, length, this.decoder.offset);
  }

  /**
   * Decodes `text[start, end)`, whose position in the field is `offset`, for an error to report.
   * Pass at most `CHUNK_SIZE` characters, so that the bytes fit in one chunk.
   */
  write(text: Characters, start: number, end: number, offset: number): void {
    if (this.decoder.fault !== undefined) return;
    this.makeRoom(end - start);
    this.decoder.writeAt(text, start, end, offset);
  }

  /** Takes bytes that need no decoding, as those of a `data:` URL that is not Base64. They count towards `maxBytes`. */
  writeBytes(bytes: Buffer, start: number, end: number): void {
    const { decoder } = this;
    if (decoder.total + end - start > this.format.rules.maxBytes)
      decoder.fault ??= { problem: 'tooLarge', offset: 0 };
    if (decoder.fault !== undefined) return;
    this.makeRoom(Math.ceil((end - start) / 3) * 4);
    decoder.written += bytes.copy(this.chunk as Buffer, decoder.written, start, end);
    decoder.total += end - start;
  }

  /**
   * Tells the decoder that the text has ended, so that it checks the padding and writes the last
   * bytes.
   */
  endText(): void {
    this.makeRoom(0);
    this.decoder.finish();
  }

  /** Whether a chunk has been filled since the last call of `takeFilled`. */
  get hasFullChunk(): boolean {
    return this.filled.length > 0;
  }

  /** Returns the chunks decoded since the last call. They then belong to the caller. `keepsLast` leaves out one that still has room. */
  takeFilled(keepsLast = false): FilledChunk[] {
    if (!keepsLast) this.closeChunk();
    return this.filled.splice(0);
  }

  /** Ends the field, and returns its bytes or its fault. The chunks go back to the pool. */
  finish(): Decoded {
    this.endText();
    const { decoder, whole } = this;
    const { fault } = decoder;
    const value = fault
      ? undefined
      : whole
        ? resultOf(decoder, whole)
        : this.format.kernel.allocate(decoder.total);
    let offset = 0;
    for (const [chunk, length] of this.takeFilled()) {
      if (value !== undefined) offset += chunk.copy(value, offset, 0, length);
      giveBackChunk(chunk);
    }
    return fault ? { fault } : { value: withOwnArrayBuffer(value as NewBuffer, decoder.offset) };
  }

  /** Moves to another chunk unless this one has room for what `characters` more can decode to. */
  private makeRoom(characters: number): void {
    const { decoder } = this;
    if (this.whole !== undefined) return;
    if (this.chunk && decoder.written + decoder.mostBytesFrom(characters) <= CHUNK_SIZE) return;
    this.closeChunk();
    decoder.setTarget((this.chunk = takeChunk()), CHUNK_SIZE, true);
  }

  private closeChunk(): void {
    if (this.chunk === undefined) return;
    if (this.decoder.written > 0) this.filled.push([this.chunk, this.decoder.written]);
    else giveBackChunk(this.chunk);
    this.chunk = undefined;
  }
}
