// A resizable byte buffer, in which the JSON reader gathers bytes that arrive in pieces.
import { Buffer } from 'node:buffer';

const EMPTY = Buffer.alloc(0);

/**
 * Copies pieces into one Buffer, which at least doubles when it is full. Unlike a list of chunks,
 * it uses memory in proportion to the total size, however small the pieces are.
 */
export class GrowingBuffer {
  /** The number of bytes held. Setting it to 0 empties the buffer and keeps its memory. */
  length = 0;
  private memory = EMPTY;

  /** A view of the bytes held, which is valid only until the buffer next changes. */
  get bytes(): Buffer {
    return this.memory.subarray(0, this.length);
  }

  append(chunk: Buffer, start: number, end: number): void {
    this.reserve(end - start);
    this.length += chunk.copy(this.memory, this.length, start, end);
  }

  appendString(string: string, encoding: 'latin1' | 'utf16le'): void {
    const size = Buffer.byteLength(string, encoding);
    this.reserve(size);
    this.length += this.memory.write(string, this.length, size, encoding);
  }

  private reserve(count: number): void {
    const needed = this.length + count;
    if (needed <= this.memory.length) return;
    const larger = Buffer.allocUnsafe(Math.max(needed + 64, this.memory.length * 2));
    this.memory.copy(larger, 0, 0, this.length);
    this.memory = larger;
  }
}
