// A field that may or may not prove to be binary. It is kept as the body wrote it, until that is known.
import { Buffer } from 'node:buffer';
import type { Characters } from '../../../base/bytes.js';
import type { Kernel } from '../../../codecs/kernel.js';
import { latin1Of } from '../../../codecs/node-slices.js';
import { unpaddedLength } from '../../../decoding/decode.js';
import { CHUNK_SIZE, giveBackChunk, MOST_SPARE_CHUNKS, takeChunk } from '../../../memory/chunks.js';
import { setPlain, type Holder } from '../../guide.js';
import { stringOf } from '../utf8.js';
import { SHORTEST_CUT, type Decoded, type FieldReader } from './field-reader.js';
import { LONGEST_PIECE, QUOTE, StringReader, unescaped } from './strings.js';

/** A field that was decoded, or its text for later. */
export type Outcome = Decoded | KeptText | string;

/** How much of a string `when` is shown. */
export const START_LENGTH = 64;

// An accessor turns an array into a dictionary, at several times the memory for each item.
const LONGEST_ARRAY_WITH_ACCESSORS = 1024;

/** Adds `chunk[start, end)` to `pieces`, in memory that will not change. */
export type Keep = (chunk: Buffer, start: number, end: number, pieces: Buffer[]) => void;

/** Extends the last piece where it can, so that a body that trickles in makes few. */
export const keepInPlace: Keep = (chunk, start, end, pieces) => {
  const last = pieces.at(-1);
  const follows =
    last?.buffer === chunk.buffer && last.byteOffset + last.length === chunk.byteOffset + start;
  if (follows) pieces.pop();
  pieces.push(chunk.subarray(follows ? start - last.length : start, end));
};

/** Copies pieces one after another into spare chunks. */
export class Spool {
  /** Only a few, so that the others can be collected as their fields are decoded. */
  private readonly borrowed: Buffer[] = [];
  private chunk: Buffer | undefined = undefined;
  private filled = CHUNK_SIZE;

  keep(...[source, start, end, pieces]: Parameters<Keep>): void {
    while (start < end) {
      if (this.filled === CHUNK_SIZE) {
        this.chunk = takeChunk();
        this.filled = 0;
        if (this.borrowed.length < MOST_SPARE_CHUNKS) this.borrowed.push(this.chunk);
      }
      const count = source.copy(this.chunk as Buffer, this.filled, start, end);
      keepInPlace(this.chunk as Buffer, this.filled, (this.filled += count), pieces);
      start += count;
    }
  }

  /** Only once nothing can read a piece again. */
  giveBack(): void {
    this.borrowed.splice(0).forEach(giveBackChunk);
  }
}

/** In short pieces, which the engine joins only if someone reads them. One long string costs page faults. */
function joined(string: string, ascii: Buffer): string {
  for (let at = 0; at < ascii.length; at += LONGEST_PIECE) {
    const piece = ascii.subarray(at, at + LONGEST_PIECE);
    string += latin1Of(piece, piece.length);
  }
  return string;
}

export class KeptText implements FieldReader<Outcome> {
  start = '';
  /** In characters, once its escapes are undone, and without its padding. */
  unpadded = 0;
  private length = 0;
  private pieces: Buffer[] = [];
  private size = 0;
  private string: string | undefined = undefined;

  constructor(
    private readonly kernel: Kernel,
    private keep: Keep,
  ) {}

  take(text: Characters, length: number): void {
    const wanted = Math.min(START_LENGTH - this.start.length, length);
    if (wanted > 0) {
      this.start += typeof text === 'string' ? text.slice(0, wanted) : latin1Of(text, wanted);
    }
    const end = unpaddedLength(text, length);
    if (end > 0) this.unpadded = this.length + end;
    this.length += length;
  }

  takeRaw(chunk: Buffer, start: number, end: number): void {
    this.size += end - start;
    this.keep(chunk, start, end, this.pieces);
  }

  finish(): this | string {
    return this.size < SHORTEST_CUT ? this.toString() : this;
  }

  /** What `JSON.parse` gives for it. */
  toString(): string {
    if (this.string !== undefined) return this.string;
    const { pieces } = this;
    // Only ASCII with no escape has as many characters as bytes.
    if (this.size === this.length) return (this.string = pieces.reduce(joined, ''));
    return (this.string = unescaped(stringOf(Buffer.concat(pieces))) as string);
  }

  /** Gives the characters to another reader, with no string made. */
  readInto<Result>(field: FieldReader<Result>): Result {
    const reader = new StringReader(this.kernel, (text, length) => field.take(text, length));
    // The quote makes the reader give up what it holds back at the end of a piece.
    for (const piece of [...this.pieces, Buffer.of(QUOTE)]) {
      for (let at = 0; at < piece.length;) at = reader.read(piece, at);
    }
    return field.finish();
  }

  /** Stands at `holder[key]` as its string, which is made only if someone looks. */
  standAt(holder: Holder, key: string | number): void {
    if (Array.isArray(holder) && holder.length > LONGEST_ARRAY_WITH_ACCESSORS) {
      return setPlain(holder, key, this.toString());
    }
    let assigned: [unknown] | undefined;
    const get = (): unknown => (assigned ? assigned[0] : this.toString());
    function set(this: Holder, value: unknown): void {
      // A holder that was sealed meanwhile must keep its accessors.
      if (Object.isSealed(this)) assigned = [value];
      else setPlain(this, key, value);
    }
    Object.defineProperty(holder, key, { get, set, configurable: true, enumerable: true });
  }

  /** V8 keeps accessors in its old generation, from where they would keep a body until a full collection. */
  drop(): void {
    this.pieces = [];
    this.keep = keepInPlace;
    this.string = undefined;
  }
}
