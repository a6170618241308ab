// Encodes a message that arrives in chunks, for `createEncoder`, streams, JSON fields and the
// command. The format's kernel (its codec) encodes whole groups of 3 bytes, so the bytes of an
// unfinished group are held back until the next chunk or the end of the message.
import { Buffer } from 'node:buffer';
import {
  endsInHighSurrogate,
  lengthOf,
  readData,
  windowOf,
  type NewBuffer,
} from '../base/bytes.js';
import type { Incremental } from '../base/incremental.js';
import { columnAfter, wrappedLength } from '../codecs/kernel.js';
import { warnIfNoAddon } from '../codecs/no-addon.js';
import type { Format } from '../format/format.js';
import { tailOfBits } from '../format/tail.js';
import { encodedLength } from './encode.js';

// All Encoders share this array for a group that spans two chunks. V8 moves a small typed array off
// the heap when the addon first sees it, and sharing pays that cost only once.
const oneGroup = new Uint8Array(3);

/** Encodes chunks into memory that the caller provides, and keeps the state between chunks. */
export class Encoder {
  private readonly format: Format;
  /** The bytes that are held back, packed from the top of a 24-bit number. */
  private held = 0;
  private heldCount = 0;
  /** The number of characters on the current line. */
  private column = 0;
  /** The number of bytes of the message so far. */
  private total = 0;

  constructor(format: Format) {
    this.format = format;
  }

  /** Returns how many characters `write` would write for this many more bytes. */
  sizeOfWrite(byteCount: number): number {
    const groups = Math.floor((this.heldCount + byteCount) / 3);
    return wrappedLength(this.format.settings, this.column, groups * 4);
  }

  /** Returns how many characters `write` and then `finish` would write for this many more bytes. */
  sizeOfRest(byteCount: number): number {
    return encodedLength(this.format, this.heldCount + byteCount, this.column);
  }

  /** Encodes the first `length` bytes of `source`, and returns the offset after their text. */
  write(source: Uint8Array, length: number, target: Uint8Array, offset: number): number {
    warnIfNoAddon((this.total += length), this.format.settings.codec);
    let start = 0;
    if (this.heldCount > 0) {
      while (this.heldCount < 3 && start < length) this.hold(source[start++]);
      if (this.heldCount < 3) return offset;
      for (let at = 0; at < 3; at++) oneGroup[at] = this.held >> (16 - at * 8);
      offset = this.writeGroups(oneGroup, 1, target, offset);
    }
    const groups = Math.floor((length - start) / 3);
    this.held = this.heldCount = 0;
    for (let at = start + groups * 3; at < length; at++) this.hold(source[at]);
    const rest = start === 0 ? source : windowOf(source, start, length);
    return this.writeGroups(rest, groups, target, offset);
  }

  /** Writes the held bytes and any padding, returns the offset after them, and resets. */
  finish(target: Uint8Array, offset: number): number {
    const { format, column } = this;
    const tail = tailOfBits(format, this.held, this.heldCount);
    this.held = this.heldCount = this.column = this.total = 0;
    return offset + format.kernel.encodeBytes(oneGroup, 0, tail, column, target, offset);
  }

  private hold(byte: number): void {
    this.held |= byte << (16 - this.heldCount++ * 8);
  }

  private writeGroups(
    source: Uint8Array,
    groups: number,
    target: Uint8Array,
    offset: number,
  ): number {
    const written = this.format.kernel.encodeBytes(source, groups, 0, this.column, target, offset);
    this.column = columnAfter(this.format.settings, this.column, groups * 4);
    return offset + written;
  }
}

/**
 * Implements the `createEncoder` method. Its `update` takes bytes or a string, which is encoded as
 * UTF-8, and each call returns a new Buffer.
 */
export function createEncoder(format: Format): Incremental<unknown> {
  const encoder = new Encoder(format);
  // The first half of a surrogate pair that ended the last chunk. The next chunk may complete it.
  let surrogate = '';

  function bytesOf(chunk: unknown): Uint8Array {
    if (typeof chunk === 'string') {
      const text = surrogate + chunk;
      const end = endsInHighSurrogate(text, text.length) ? text.length - 1 : text.length;
      surrogate = text.slice(end);
      return Buffer.from(text.slice(0, end));
    }
    const bytes = readData(chunk);
    if (surrogate === '' || lengthOf(bytes) === 0) return bytes;
    return Buffer.concat([takeSurrogate(), windowOf(bytes, 0, lengthOf(bytes))]);
  }

  function takeSurrogate(): NewBuffer {
    const bytes = Buffer.from(surrogate);
    surrogate = '';
    return bytes;
  }

  return {
    update(chunk): NewBuffer {
      const source = bytesOf(chunk);
      const length = lengthOf(source);
      const text = format.kernel.allocate(encoder.sizeOfWrite(length));
      encoder.write(source, length, text, 0);
      return text;
    },
    final(): NewBuffer {
      const source = takeSurrogate();
      const text = format.kernel.allocate(encoder.sizeOfRest(source.length));
      encoder.finish(text, encoder.write(source, source.length, text, 0));
      return text;
    },
  };
}
