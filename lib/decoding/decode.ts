// Decodes, validates or measures a whole message with a Decoder, under any rules. A Decoder does
// not throw: it records what is wrong with the text as a fault, which becomes a Base64Error on
// demand.
import { PAD } from '../base/alphabets.js';
import {
  characterAt,
  copyInto,
  isUint8Array,
  lengthOf,
  lengthOfText,
  mayOverlap,
  trim,
  type Characters,
  type NewBuffer,
} from '../base/bytes.js';
import { inputChanged } from '../base/errors.js';
import type { Format } from '../format/format.js';
import { Decoder } from './decoder.js';
import { errorFor, type Fault } from './faults.js';

/** How far `decodeInto` got. */
export interface DecodeProgress {
  /** The number of characters that were used up. Decoding can resume from this index. */
  read: number;
  /** The number of bytes that were written to the target. */
  written: number;
}

/** Returns the length of `text[0, length)` without the one or two `=` that may end it. */
export function unpaddedLength(text: Characters, length: number): number {
  let end = length;
  while (end > 0 && end > length - 2 && characterAt(text, end - 1) === PAD) end--;
  return end;
}

/**
 * Returns the most bytes that the text can decode to. This is exact for valid text with nothing to
 * skip, whose result therefore needs no trimming.
 */
export function mostBytesIn(text: Characters, length: number): number {
  return Math.floor((unpaddedLength(text, length) * 3) / 4);
}

function run(decoder: Decoder, text: Characters, length: number): Decoder {
  decoder.write(text, 0, length);
  decoder.finish();
  return decoder;
}

/**
 * Returns the part of `target` that `decoder` wrote, or throws its fault. The target must have been
 * sized for the text, so if it filled up, the text must have changed during the call.
 */
export function resultOf(decoder: Decoder, target: NewBuffer): NewBuffer {
  decoder.throwIfFaulty();
  if (decoder.full) throw inputChanged('was changed');
  return trim(target, decoder.written);
}

/** Counts the bytes that `text` decodes to, without keeping them. Throws if the text is invalid. */
export function decodedLength(format: Format, text: Characters): number {
  const decoder = run(new Decoder(format), text, lengthOfText(text));
  decoder.throwIfFaulty();
  return decoder.total;
}

/** Whether `text` decodes without a fault. No result is allocated, and no error is made. */
export function isValid(format: Format, text: Characters): boolean {
  return run(new Decoder(format), text, lengthOfText(text)).fault === undefined;
}

/** Decodes a whole message into a new Buffer, or returns the fault if the text is invalid. */
export function decodeOrFault(format: Format, text: Characters): NewBuffer | Fault {
  const length = lengthOfText(text);
  let size = mostBytesIn(text, length);
  // Counting stops at the limit, so oversized text is refused at once and nothing is allocated.
  if (size > format.rules.maxBytes) {
    const counter = run(new Decoder(format), text, length);
    if (counter.fault !== undefined) return counter.fault;
    size = counter.total;
  }
  const target = format.kernel.allocate(size);
  const decoder = new Decoder(format);
  decoder.setTarget(target, size, true);
  return run(decoder, text, length).fault ?? resultOf(decoder, target);
}

/** Decodes text of any length or shape into a new Buffer, and throws if it is invalid. */
export function decodeAny(format: Format, text: Characters): NewBuffer {
  const result = decodeOrFault(format, text);
  if (isUint8Array(result)) return result;
  throw errorFor(result);
}

/** Decodes into a target that does not overlap the text. */
function decodeIntoSeparate(format: Format, text: Characters, target: Uint8Array): DecodeProgress {
  const length = lengthOfText(text);
  const decoder = new Decoder(format);
  decoder.setTarget(target, lengthOf(target), false);
  // The caller may be resuming in the middle of a longer text, and so in the middle of a line.
  decoder.lines?.alignTo(text, length);
  run(decoder, text, length).throwIfFaulty();
  return { read: decoder.read, written: decoder.written };
}

/** Decodes as much of any text as fits in `target`, which may overlap the text. */
export function decodeAnyInto(
  format: Format,
  text: Characters,
  target: Uint8Array,
): DecodeProgress {
  if (typeof text === 'string' || !mayOverlap(text, target))
    return decodeIntoSeparate(format, text, target);
  // The two may overlap, so the output goes to a temporary buffer. Copying the text instead would
  // waste work, because a caller that resumes with a small target uses only its start each time.
  const stage = format.kernel.allocate(Math.min(lengthOf(target), lengthOf(text)));
  const progress = decodeIntoSeparate(format, text, stage);
  copyInto(target, 0, stage, progress.written);
  return progress;
}
