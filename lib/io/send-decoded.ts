// Writes the bytes that Base64 text stands for to a destination, for `writeDecoded` and `decodeFile`.
import { isUint8Array, lengthOfText, type Characters } from '../base/bytes.js';
import { inputChanged } from '../base/errors.js';
import { decodeInSlices } from '../decoding/decode-async.js';
import { Decoder } from '../decoding/decoder.js';
import { errorFor, type Fault } from '../decoding/faults.js';
import type { Format } from '../format/format.js';
import type { Sender } from './sender.js';
import type { Streamed } from './sources/kinds.js';
import { textOfChunk } from './sources/open.js';
import { sendSteps, streamedStep, type Sending, type Step } from './steps.js';

/** Decodes one message into a Sender's chunks. Bad text throws the error that `errorOf` makes. */
export class TextDecoding {
  private readonly decoder: Decoder;

  constructor(
    format: Format,
    private readonly sender: Sender,
    private readonly errorOf: (fault: Fault) => Error = errorFor,
  ) {
    this.decoder = new Decoder(format);
  }

  /** Decodes the next part of the text. The caller's code may shrink it while this waits. */
  write(text: Characters, length = lengthOfText(text)): Promise<void> | undefined {
    const { decoder, sender } = this;
    return sender.putAll(length, (start) => {
      if (lengthOfText(text) < length) throw inputChanged('was detached or shrank');
      // One group of the room is kept for the one that the Decoder may have open.
      const end = Math.min(start + (Math.floor(sender.room / 3) - 1) * 4, length);
      this.run(() => decoder.write(text, start, end));
      return end;
    });
  }

  /** Ends the message, which checks and writes its last group. */
  finish(): Promise<void> | undefined {
    return this.sender.putAll(1, () => (this.run(() => this.decoder.finish()), 1));
  }

  private run(decode: () => void): void {
    const { decoder, sender } = this;
    sender.fill((chunk, at) => {
      decoder.setTarget(chunk.subarray(at), sender.room, true);
      decode();
      return at + decoder.written;
    });
    if (decoder.fault !== undefined) throw this.errorOf(decoder.fault);
  }
}

/**
 * Writes the bytes of `text` to `destination`. Text in memory is read twice if the destination takes a
 * Content-Length, because only reading shows how much of it is whitespace.
 */
export function sendDecoded(
  destination: unknown,
  text: Characters | Streamed,
  format: Format,
  sending: Sending,
): Promise<void> {
  return sendSteps(destination, sending, (call) => {
    const decoding = new TextDecoding(format, call.sender);
    const end: Step = { size: 0, put: () => decoding.finish() };
    if (typeof text !== 'string' && !isUint8Array(text))
      return [
        streamedStep(call, text, undefined, textOfChunk, (each) => decoding.write(each)),
        end,
      ];
    const length = lengthOfText(text);
    const size =
      call.outlet.takesLength && sending.end !== false
        ? decodeInSlices(new Decoder(format), text, length, sending.signal).then(
            ({ total }) => total,
            (error: unknown) => void call.transfer.fail(error),
          )
        : undefined;
    return [{ size, put: () => decoding.write(text, length) }, end];
  });
}
