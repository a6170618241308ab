// Gathers output in chunks, which are reusable Buffers of a fixed size, and hands each to an outlet
// (destinations/outlet.ts) with backpressure. Every call that writes to a destination goes through this.
// A method that writes returns a promise only if it has had to wait for the destination.
import { Buffer } from 'node:buffer';
import { endsInHighSurrogate, lengthOf, windowOf } from '../base/bytes.js';
import { inputChanged } from '../base/errors.js';
import { nextTurn } from '../base/timers.js';
import { writeLatin1 } from '../codecs/node-slices.js';
import type { FieldEncoder } from '../encoding/field.js';
import type { LongString } from '../encoding/long-string.js';
import { CHUNK_SIZE, takeChunk, type FilledChunk } from '../memory/chunks.js';
import type { Outlet } from './destinations/outlet.js';
import type { Transfer } from './transfer.js';

/**
 * How many flushes may pass before we yield to the event loop. A destination that never applies
 * backpressure would otherwise keep timers and other requests waiting, and a file's next write too.
 */
const FLUSHES_PER_TURN = 4;

/**
 * A chunk with fewer free bytes than this counts as full, since less is not worth a call to the
 * codec. It is always enough for one group and the end of its field, so every call makes progress.
 */
const SMALLEST_ROOM = 1024;

/** Copies, encodes or decodes output into the current chunk, and hands full chunks to the outlet. */
export class Sender {
  private chunk: Buffer | undefined = undefined;
  /** How many bytes of `chunk` hold output. */
  private filled = 0;
  private flushCount = 0;
  private bytesSent = 0;

  constructor(
    private readonly outlet: Outlet,
    private readonly transfer: Transfer,
  ) {}

  /** The number of free bytes in the current chunk. */
  get room(): number {
    return CHUNK_SIZE - this.filled;
  }

  /** The number of bytes of output so far, whether sent or still in the chunk. */
  get total(): number {
    return this.bytesSent + this.filled;
  }

  /** Lets `write` fill the chunk from `offset`, with no more than `room`. It returns the offset after its output. */
  fill(write: (chunk: Buffer, offset: number) => number): void {
    this.filled = write((this.chunk ??= takeChunk()), this.filled);
  }

  /**
   * Calls `put` with an offset that starts at 0, until the offset that `put` returns reaches
   * `length`. Flushes whenever the chunk is full.
   */
  putAll(length: number, put: (start: number) => number): Promise<void> | undefined {
    let at = 0;
    while (at < length && this.room >= SMALLEST_ROOM) at = put(at);
    if (at === length) return undefined;
    return (async () => {
      while (at < length) {
        if (this.room < SMALLEST_ROOM) await this.flush();
        at = put(at);
      }
    })();
  }

  /** Writes a string as UTF-8. */
  putLiteral(literal: string, isAscii: boolean): Promise<void> | undefined {
    return this.putAll(literal.length, (start) => {
      // A UTF-16 code unit takes up to 3 bytes of UTF-8, and a surrogate pair must stay together.
      let end = Math.min(start + (isAscii ? this.room : Math.floor(this.room / 3)), literal.length);
      if (end < literal.length && endsInHighSurrogate(literal, end)) end--;
      const piece = literal.slice(start, end);
      this.fill(
        (chunk, at) => at + (isAscii ? writeLatin1(piece, chunk, at) : chunk.write(piece, at)),
      );
      return end;
    });
  }

  /** Copies a long string, which must be plain. */
  putPlain(long: LongString): Promise<void> | undefined {
    return this.putAll(long.text.length, (start) => {
      const end = Math.min(start + this.room, long.text.length);
      this.fill((chunk, at) => (long.copyPart(start, end, chunk, at), at + end - start));
      return end;
    });
  }

  /** Encodes `length` bytes. That was measured earlier, and the caller's code may since have shrunk the array. */
  putEncoded(encoder: FieldEncoder, bytes: Uint8Array, length: number): Promise<void> | undefined {
    return this.putAll(length, (start) => {
      if (lengthOf(bytes) < length) throw inputChanged('was detached or shrank');
      const end = Math.min(start + encoder.bytesThatFit(this.room), length);
      const piece = end - start === lengthOf(bytes) ? bytes : windowOf(bytes, start, end);
      this.fill((chunk, at) => encoder.write(piece, chunk, at));
      return end;
    });
  }

  /** Writes the end of a field: the last bytes, which the encoder held back, and any padding. */
  putFieldEnd(encoder: FieldEncoder): Promise<void> | undefined {
    // This is one unit of work, so that a full chunk is flushed first.
    return this.putAll(1, () => (this.fill((chunk, at) => encoder.finish(chunk, at)), 1));
  }

  /** Gives the current chunk up to the caller, or returns undefined if the chunk is empty. */
  takeFilled(): FilledChunk | undefined {
    const { chunk, filled } = this;
    this.transfer.throwIfFailed();
    if (chunk === undefined || filled === 0) return undefined;
    this.chunk = undefined;
    this.filled = 0;
    this.bytesSent += filled;
    return [chunk, filled];
  }

  /** Sends what the chunk holds, and waits until the destination is ready for more. */
  async flush(): Promise<void> {
    const filled = this.takeFilled();
    await (filled && this.outlet.send(...filled));
    if (++this.flushCount % FLUSHES_PER_TURN === 0) await nextTurn();
    this.transfer.throwIfFailed();
  }
}
