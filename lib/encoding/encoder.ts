// Encoding a message that arrives in chunks.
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
import type { Format } from '../format/format.js';
import { tailOfBits } from '../format/tail.js';
import { encodedLength } from './encode.js';

// Shared, because the engine moves a small array off the heap when the addon first sees it.
const oneGroup = new Uint8Array(3);

/** Writes into the caller's memory, and holds back the bytes of an unfinished group. */
export class Encoder {
  private readonly format: Format;
  /** The bytes lead these 24 bits. */
  private held = 0;
  private heldCount = 0;
  private column = 0;

  constructor(format: Format) {
    this.format = format;
  }

  /** What `write` writes for this many more bytes. */
  sizeOfWrite(byteCount: number): number {
    const groups = Math.floor((this.heldCount + byteCount) / 3);
    return wrappedLength(this.format.settings, this.column, groups * 4);
  }

  /** What `write` and then `finish` write together. */
  sizeOfRest(byteCount: number): number {
    return encodedLength(this.format, this.heldCount + byteCount, this.column);
  }

  /** Takes the first `length` bytes of `source`, and returns the offset after their text. */
  write(source: Uint8Array, length: number, target: Uint8Array, offset: number): number {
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

  /** Ends the message, starts the next, and returns the offset after the last text. */
  finish(target: Uint8Array, offset: number): number {
    const { format, column } = this;
    const tail = tailOfBits(format, this.held, this.heldCount);
    this.held = this.heldCount = this.column = 0;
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

export function createEncoder(format: Format): Incremental<unknown> {
  const encoder = new Encoder(format);
  // Half of a surrogate pair, whose other half may start the next chunk.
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
