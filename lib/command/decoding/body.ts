import { Buffer } from 'node:buffer';
import { Decoder } from '../../decoding/decoder.js';
import { errorFor } from '../../decoding/faults.js';
import type { Format } from '../../format/format.js';
import { CHUNK_SIZE } from '../input.js';
import type { Output } from '../output.js';
import type { SpaceWatcher } from './spaces.js';
import type { TextReader } from './text-reader.js';

/** Decodes one body: the whole input, a data: URL's, or a block of armour. */
export class Body {
  private static readonly bytes = Buffer.allocUnsafeSlow(CHUNK_SIZE);
  private readonly decoder: Decoder;

  constructor(
    format: Format,
    private readonly reader: TextReader,
    private readonly output: Pick<Output, 'write'>,
    private readonly spaces?: SpaceWatcher,
  ) {
    this.decoder = new Decoder(format);
    this.decoder.offset = reader.offset;
    this.decoder.setTarget(Body.bytes, CHUNK_SIZE, true);
  }

  /** Takes no more than a reader's buffer between two flushes. */
  write(text: Buffer, start: number, end: number, offset: number): void {
    if (this.decoder.fault !== undefined) return;
    this.decoder.writeAt(text, start, end, offset);
    this.spaces?.watch(text.subarray(start, start + this.decoder.offset - offset), offset);
  }

  /** As in GNU base64, every byte before a fault goes out. */
  flush(isLast = false): void {
    const { decoder, reader } = this;
    if (isLast) decoder.finish();
    const { fault } = decoder;
    if (fault !== undefined) decoder.writeGroup();
    this.output.write(Body.bytes, decoder.written);
    decoder.setTarget(Body.bytes, CHUNK_SIZE, true);
    if (fault === undefined) return;
    throw errorFor({
      ...fault,
      offset: reader.fileOffsetOf(fault.offset),
      character: reader.originalOf(fault.offset, fault.character),
    });
  }

  /** Takes the reader's next `count` characters. */
  take(count: number, isLast = false): void {
    const { reader } = this;
    this.write(reader.buffer, reader.start, reader.start + count, reader.offset);
    reader.skip(count);
    this.flush(isLast);
  }

  /** Takes everything but an `ending` at the very end. */
  async takeAll(ending = ''): Promise<void> {
    const { reader } = this;
    while (await reader.fill(ending.length + 1)) this.take(reader.available - ending.length);
    this.take((await reader.peek(ending.length)) === ending ? 0 : reader.available, true);
  }
}
