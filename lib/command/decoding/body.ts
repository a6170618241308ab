// Connects the library's Base64 decoder to the input and output of `sextet -d`. The other files of
// this folder find where the Base64 is in the input, and hand that "body" to a `BodyDecoder`. A
// "fault" is the decoder's record of the first invalid thing that it met.
import { Buffer } from 'node:buffer';
import { Decoder } from '../../decoding/decoder.js';
import { errorFor } from '../../decoding/faults.js';
import type { Format } from '../../format/format.js';
import { READ_BYTES } from '../input.js';
import type { CommandOutput } from '../output.js';
import type { SpaceWatcher } from './spaces.js';
import type { TextReader } from './text-reader.js';

/**
 * Decodes one stretch of Base64: the whole input, or the body of a data: URL, a PEM or similar
 * block, a mail part or a vCard's photo. The body starts at the reader's current position.
 */
export class BodyDecoder {
  /** Holds decoded bytes until `flush`. All bodies share it, because they are decoded in turn. */
  private static readonly bytes = Buffer.allocUnsafeSlow(READ_BYTES);
  private readonly decoder: Decoder;

  constructor(
    format: Format,
    private readonly reader: TextReader,
    private readonly output: Pick<CommandOutput, 'write'>,
    private readonly spaces?: SpaceWatcher,
  ) {
    this.decoder = new Decoder(format);
    this.decoder.offset = reader.offset;
    this.decoder.setTarget(BodyDecoder.bytes, READ_BYTES, true);
  }

  /**
   * Decodes `text[start, end)`, whose first character is at `offset` in the input. The result, or a
   * fault, waits for `flush`. Write at most `READ_BYTES` characters (the size of the reader's
   * buffer) between two flushes, so that the result fits.
   */
  write(text: Buffer, start: number, end: number, offset: number): void {
    if (this.decoder.fault !== undefined) return;
    this.decoder.writeAt(text, start, end, offset);
    // The watcher, which warns of suspicious spaces, sees only the text before any fault.
    this.spaces?.watch(text.subarray(start, start + this.decoder.offset - offset), offset);
  }

  /**
   * Writes the decoded bytes to the output, and then throws if the decoder has met a fault. So, as
   * in GNU base64, every byte before the fault is written, even those of an incomplete group of
   * four characters. `isLast` ends the body, which makes the decoder check its last group.
   */
  flush(isLast = false): void {
    const { decoder, reader } = this;
    if (isLast) decoder.finish();
    const { fault } = decoder;
    if (fault !== undefined) decoder.writeGroup();
    this.output.write(BodyDecoder.bytes, decoder.written);
    decoder.setTarget(BodyDecoder.bytes, READ_BYTES, true);
    if (fault === undefined) return;
    throw errorFor({
      ...fault,
      offset: reader.fileOffsetOf(fault.offset),
      character: reader.originalCharacterAt(fault.offset, fault.character),
    });
  }

  /** Consumes the reader's next `count` characters, decodes them and flushes the result. */
  decodeNext(count: number, isLast = false): void {
    const { reader } = this;
    this.write(reader.buffer, reader.start, reader.start + count, reader.offset);
    reader.skip(count);
    this.flush(isLast);
  }

  /**
   * Decodes the rest of the input and ends the body. If the input ends with `ending`, that is left
   * out, which is how --strict allows a final line break.
   */
  async decodeRest(ending = ''): Promise<void> {
    const { reader } = this;
    while (await reader.fill(ending.length + 1)) this.decodeNext(reader.available - ending.length);
    this.decodeNext((await reader.peek(ending.length)) === ending ? 0 : reader.available, true);
  }
}
