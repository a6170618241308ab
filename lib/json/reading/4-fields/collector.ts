// Decodes a field whose size may not be known until it ends.
import type { Characters, NewBuffer } from '../../../base/bytes.js';
import { resultOf } from '../../../decoding/decode.js';
import { Decoder } from '../../../decoding/decoder.js';
import { unshared } from '../../../decoding/field.js';
import type { Format } from '../../../format/format.js';
import { CHUNK_SIZE, giveBackChunk, takeChunk, type Filled } from '../../../memory/chunks.js';
import type { Decoded, FieldReader } from './field-reader.js';

/** Decodes into spare chunks, so that the result is allocated once, at its true size. */
export class Collector implements FieldReader<Decoded> {
  readonly decoder: Decoder;
  private readonly filled: Filled[] = [];
  private chunk: Buffer | undefined = undefined;
  private readonly whole: NewBuffer | undefined = undefined;

  /** Given a bound on the characters, it decodes straight into the result, in half the memory. */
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

  /** Takes no more than LONGEST_PIECE characters. */
  write(text: Characters, start: number, end: number, offset: number): void {
    if (this.decoder.fault !== undefined) return;
    this.makeRoom(end - start);
    this.decoder.writeAt(text, start, end, offset);
  }

  endText(): void {
    this.makeRoom(0);
    this.decoder.finish();
  }

  /** Hands over the chunks with what was decoded so far. */
  takeFilled(): Filled[] {
    this.closeChunk();
    return this.filled.splice(0);
  }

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
    return fault ? { fault } : { value: unshared(value as NewBuffer, decoder.offset) };
  }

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
