// Turns the chunks of a file into the text for `decodeFile`'s Decoder, allowing for how people save
// text: with a byte-order mark, in UTF-16, and with a last line break.
import { Buffer } from 'node:buffer';
import type { Characters } from '../../base/bytes.js';
import type { Base64Error } from '../../base/errors.js';
import { errorFor, type Fault } from '../../decoding/faults.js';
import { savedEncodingOf, fileOffsetOf, UNMARKED, type SavedEncoding } from './byte-order.js';

/** This many bytes are gathered first, so that an error's cause does not depend on a pipe's reads. */
const GATHERED_BYTES = 256;
/** UTF-16 is decoded as strings, from this many bytes each, which a young collection frees. */
const UTF16_PIECE_BYTES = 128 * 1024;

const [LF, CR] = [0x0a, 0x0d];
const NOTHING = Buffer.alloc(0);

const IS_FOR_THE_COMMAND = /^\s*(?:data:|-{4}[- ]BEGIN|begin-base64 )/i;

/** Reads one file. Call `take` with each chunk, and then `finish`. */
export class SavedText {
  private encoding: SavedEncoding | undefined = undefined;
  /** The first characters of the file. */
  private head = '';
  /** Bytes that wait for the next chunk: a short head, half a code unit, or a line break. */
  private held: Buffer = NOTHING;
  private characters = 0;

  /** `dropsLastBreak` is for a mode that would refuse a line break at the end. */
  constructor(private readonly dropsLastBreak: boolean) {}

  /** Yields the text that `chunk` completes. It may change the bytes of `chunk`. */
  *take(chunk: Buffer, isLast = false): Generator<Characters> {
    let bytes = this.held.length > 0 ? Buffer.concat([this.held, chunk]) : chunk;
    if (this.encoding === undefined) {
      if (bytes.length < GATHERED_BYTES && !isLast) return void (this.held = Buffer.from(bytes));
      this.encoding = savedEncodingOf(bytes.toString('latin1', 0, 3));
      bytes = bytes.subarray(this.encoding.mark.length);
      this.head = bytes.toString('latin1', 0, GATHERED_BYTES).replaceAll('\0', '');
    }
    const { unit, lowByte } = this.encoding;
    const end = this.endOfText(bytes, this.encoding, isLast);
    this.held = end < bytes.length ? Buffer.from(bytes.subarray(end)) : NOTHING;
    this.characters += end / unit;
    if (unit === 1) return void (yield bytes.subarray(0, end));
    if (lowByte === 1) bytes.subarray(0, end).swap16();
    for (let at = 0; at < end; at += UTF16_PIECE_BYTES)
      yield bytes.toString('utf16le', at, Math.min(at + UTF16_PIECE_BYTES, end));
  }

  /** Yields the rest of the text, and then throws if the file ends inside a code unit. */
  *finish(): Generator<Characters> {
    yield* this.take(NOTHING, true);
    if (this.encoding?.unit !== 2 || this.held.length % 2 === 0) return;
    const offset = this.characters + Math.floor(this.held.length / 2);
    throw this.errorFor({ problem: 'halfCharacter', offset });
  }

  /** Makes the error that `decode` would give, but with an offset in bytes from the start of the file. */
  errorFor(fault: Fault): Base64Error {
    const offset = fileOffsetOf(this.encoding ?? UNMARKED, fault.offset);
    const isWrapped = fault.problem !== 'tooLarge' && IS_FOR_THE_COMMAND.test(this.head);
    const advice = 'decodeFile reads Base64 alone. For armour or a data: URL, run `sextet -d`.';
    return errorFor({ ...fault, offset }, isWrapped ? advice : undefined);
  }

  /** Returns where the text in `bytes` ends, before half a code unit, or what may be the last line break. */
  private endOfText(bytes: Buffer, { unit, lowByte }: SavedEncoding, isLast: boolean): number {
    let end = bytes.length - (bytes.length % unit);
    if (!this.dropsLastBreak) return end;
    const endsIn = (character: number): boolean =>
      bytes[end - unit + lowByte] === character && (unit === 1 || bytes[end - 1 - lowByte] === 0);
    const hasLineFeed = endsIn(LF);
    if (hasLineFeed) end -= unit;
    return endsIn(CR) && (hasLineFeed || !isLast) ? end - unit : end;
  }
}
