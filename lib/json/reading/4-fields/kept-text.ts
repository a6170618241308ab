// Keeps a long JSON string as the body's own bytes, so that it can later be either decoded as
// Base64 or made into a string. `sextet/json` needs this for a path with a `when` callback, which
// decides whether a field is binary only once the whole body is parsed. The Fastify adapter uses it
// because it needs both the string and the bytes.
//
// A field is "cut" when it is taken out of the JSON text before `JSON.parse` runs. A `Kernel` is
// the codec that does bulk work, which here is undoing JSON's escapes.
import { Buffer } from 'node:buffer';
import type { Characters } from '../../../base/bytes.js';
import type { Kernel } from '../../../codecs/kernel.js';
import { latin1Of } from '../../../codecs/node-slices.js';
import { unpaddedLength } from '../../../decoding/decode.js';
import { CHUNK_SIZE, giveBackOrFree, takeChunk } from '../../../memory/chunks.js';
import { defineDataProperty, type Holder } from '../../guide.js';
import { stringOf } from '../utf8.js';
import { SHORTEST_CUT, type Decoded, type FieldReader } from './field-reader.js';
import { LONGEST_PIECE, QUOTE, StringReader, unescaped } from './strings.js';

/** What reading a cut field gives: its decoded value, or its text, as bytes or as a string. */
export type Outcome = Decoded | KeptText | string;

/** How many of a string's first characters a `when` callback is given. */
export const START_LENGTH = 64;

/**
 * In a longer array, a kept field becomes a real string instead of an accessor. An accessor makes
 * V8 store the array as a dictionary, at several times the memory for each item.
 */
const LONGEST_ARRAY_WITH_ACCESSORS = 1024;

/** Adds `chunk[start, end)` to `pieces`, in memory that will not change. */
export type Keep = (chunk: Buffer, start: number, end: number, pieces: Buffer[]) => void;

/**
 * Keeps a view of the chunk with no copy, so the chunk must not change. It extends the last piece
 * if the bytes directly follow it, so that a body that trickles in makes few pieces.
 */
export const keepInPlace: Keep = (chunk, start, end, pieces) => {
  const last = pieces.at(-1);
  const follows =
    last?.buffer === chunk.buffer && last.byteOffset + last.length === chunk.byteOffset + start;
  if (follows) pieces.pop();
  pieces.push(chunk.subarray(follows ? start - last.length : start, end));
};

/** A Spool lists only this many chunks, so that a huge body's others can be collected as their fields are decoded. */
const MOST_LISTED_CHUNKS = 64;

/** Keeps the fields of a streamed body by copying them, one after another, into pooled chunks. */
export class Spool {
  /** The first chunks, which are given back at the end. */
  private readonly borrowed: Buffer[] = [];
  private chunk: Buffer | undefined = undefined;
  private filled = CHUNK_SIZE;

  keep(...[source, start, end, pieces]: Parameters<Keep>): void {
    while (start < end) {
      if (this.filled === CHUNK_SIZE) {
        this.chunk = takeChunk();
        this.filled = 0;
        if (this.borrowed.length < MOST_LISTED_CHUNKS) this.borrowed.push(this.chunk);
      }
      const count = source.copy(this.chunk as Buffer, this.filled, start, end);
      keepInPlace(this.chunk as Buffer, this.filled, (this.filled += count), pieces);
      start += count;
    }
  }

  /** Returns the chunks to the pool. Call it only once nothing can read a kept piece again. */
  giveBack(): void {
    giveBackOrFree(this.borrowed.splice(0));
  }
}

/**
 * Appends `ascii` to `string` in short pieces, which V8 joins only if someone reads the result.
 * Making one long string would cost page faults.
 */
function appendAscii(string: string, ascii: Buffer): string {
  for (let at = 0; at < ascii.length; at += LONGEST_PIECE) {
    const piece = ascii.subarray(at, at + LONGEST_PIECE);
    string += latin1Of(piece, piece.length);
  }
  return string;
}

/** The text of one cut field, kept as the body wrote it, escapes included. */
export class KeptText implements FieldReader<Outcome> {
  /** The first `START_LENGTH` characters, with their escapes undone. */
  start = '';
  /** The length in characters, with the escapes undone and without any Base64 padding. */
  unpadded = 0;
  /** The length in characters, with the escapes undone. */
  private length = 0;
  private pieces: Buffer[] = [];
  /** The length in bytes, as the body wrote it. */
  private size = 0;
  /** The result of `toString`, once it has been made. */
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

  /** Returns a short field as a string, which costs less than keeping its bytes. */
  finish(): this | string {
    return this.size < SHORTEST_CUT ? this.toString() : this;
  }

  /** Whether the text is ASCII with no escape. Only such text has as many characters as bytes. */
  private get isPlain(): boolean {
    return this.size === this.length;
  }

  /** Returns the string that `JSON.parse` would have made for this field. */
  toString(): string {
    if (this.string !== undefined) return this.string;
    const { pieces } = this;
    if (this.isPlain) return (this.string = pieces.reduce(appendAscii, ''));
    return (this.string = unescaped(stringOf(Buffer.concat(pieces))) as string);
  }

  /** Feeds the characters to another reader, without making the string, and returns its result. */
  readInto<Result>(field: FieldReader<Result>): Result {
    if (this.isPlain) {
      for (const piece of this.pieces) {
        for (let at = 0; at < piece.length; at += CHUNK_SIZE) {
          const part = piece.subarray(at, at + CHUNK_SIZE);
          field.take(part, part.length);
        }
      }
      return field.finish();
    }
    const reader = new StringReader(this.kernel, (text, length) => field.take(text, length));
    // The closing quote makes the reader pass on any bytes that it held back from the last piece.
    for (const piece of [...this.pieces, Buffer.of(QUOTE)]) {
      for (let at = 0; at < piece.length;) at = reader.read(piece, at);
    }
    return field.finish();
  }

  /**
   * Makes `holder[key]` read as this field's string, through an accessor that makes the string only
   * if someone reads it. A `when` callback can then look at a field's siblings as usual.
   */
  defineLazyString(holder: Holder, key: string | number): void {
    if (Array.isArray(holder) && holder.length > LONGEST_ARRAY_WITH_ACCESSORS) {
      return defineDataProperty(holder, key, this.toString());
    }
    let assigned: [unknown] | undefined;
    const get = (): unknown => (assigned ? assigned[0] : this.toString());
    function set(this: Holder, value: unknown): void {
      // If the holder has since been sealed, the accessor cannot be replaced, so it stores the
      // value.
      if (Object.isSealed(this)) assigned = [value];
      else defineDataProperty(this, key, value);
    }
    Object.defineProperty(holder, key, { get, set, configurable: true, enumerable: true });
  }

  /**
   * Lets go of the text, once the field has its final value. V8 keeps accessors in its old
   * generation, so the one from `defineLazyString` would otherwise keep the body alive until a full
   * collection.
   */
  drop(): void {
    this.pieces = [];
    this.keep = keepInPlace;
    this.string = undefined;
  }
}
