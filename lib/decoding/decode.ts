// Decoding a whole message with a Decoder. It is built as a file of its own, which canonical.ts loads
// for the first text that it cannot take.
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

export interface DecodeProgress {
  /** Characters used up. Decoding can resume from here. */
  read: number;
  written: number;
}

/** Where the padding of `text[0, length)` starts. */
export function unpaddedLength(text: Characters, length: number): number {
  let end = length;
  while (end > 0 && end > length - 2 && characterAt(text, end - 1) === PAD) end--;
  return end;
}

/** Exact for clean text, which is then decoded into a Buffer of the right size at once. */
export function mostBytesIn(text: Characters, length: number): number {
  return Math.floor((unpaddedLength(text, length) * 3) / 4);
}

function run(decoder: Decoder, text: Characters, length: number): Decoder {
  decoder.write(text, 0, length);
  decoder.finish();
  return decoder;
}

/** The bytes of a finished Decoder whose target was sized for them. */
export function resultOf(decoder: Decoder, target: NewBuffer): NewBuffer {
  decoder.throwIfFaulty();
  if (decoder.full) throw inputChanged('was changed');
  return trim(target, decoder.written);
}

export function decodedLength(format: Format, text: Characters): number {
  const decoder = run(new Decoder(format), text, lengthOfText(text));
  decoder.throwIfFaulty();
  return decoder.total;
}

export function isValid(format: Format, text: Characters): boolean {
  return run(new Decoder(format), text, lengthOfText(text)).fault === undefined;
}

/** Returns the fault instead of throwing it. */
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

export function decodeAny(format: Format, text: Characters): NewBuffer {
  const result = decodeOrFault(format, text);
  if (isUint8Array(result)) return result;
  throw errorFor(result);
}

function decodeIntoSeparate(format: Format, text: Characters, target: Uint8Array): DecodeProgress {
  const length = lengthOfText(text);
  const decoder = new Decoder(format);
  decoder.setTarget(target, lengthOf(target), false);
  // The text may be the rest of a longer one.
  decoder.lines?.alignTo(text, length);
  run(decoder, text, length).throwIfFaulty();
  return { read: decoder.read, written: decoder.written };
}

export function decodeAnyInto(
  format: Format,
  text: Characters,
  target: Uint8Array,
): DecodeProgress {
  if (typeof text === 'string' || !mayOverlap(text, target))
    return decodeIntoSeparate(format, text, target);
  // The output is staged, not the text, of which a resumed call uses only the start.
  const stage = format.kernel.allocate(Math.min(lengthOf(target), lengthOf(text)));
  const progress = decodeIntoSeparate(format, text, stage);
  copyInto(target, 0, stage, progress.written);
  return progress;
}
