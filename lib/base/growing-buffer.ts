import { Buffer } from 'node:buffer';

const NOTHING = Buffer.alloc(0);

/** Gathers pieces in memory that is in proportion to their size, however small they are. */
export class GrowingBuffer {
  length = 0;
  private memory = NOTHING;

  /** Valid until the next change. */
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
