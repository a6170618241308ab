// Writes and reads integers in base 64, with an alphabet's characters as the digits. Both go through
// octal text, because one digit is two octal digits, and BigInt converts octal in linear time.
import { Buffer } from 'node:buffer';
import { PAD } from '../base/alphabets.js';
import { characterAt, lengthOfText, type Characters } from '../base/bytes.js';
import { checkWholeNumber, outOfRange, wrongType } from '../base/errors.js';
import { valueOfCharacter } from '../codecs/kernel.js';
import { errorFor } from '../decoding/faults.js';
import { ForeignCharacter } from '../decoding/foreign-character.js';
import type { Format } from '../format/format.js';

/** The character code of "0". */
const ZERO = 0x30;

/** Returns the digits of a non-negative integer, most significant first. */
export function encodeInt(format: Format, n: unknown): string {
  if (typeof n !== 'bigint' && typeof n !== 'number')
    throw wrongType('n', 'a number or a bigint', n);
  if (typeof n === 'number') checkWholeNumber('n', n);
  if (n < 0)
    throw outOfRange('n must not be negative. For a signed long, pass BigInt.asUintN(64, n)');
  let octal = BigInt(n).toString(8);
  if (octal.length % 2 === 1) octal = `0${octal}`;
  const text = Buffer.allocUnsafe(octal.length / 2);
  for (let at = 0; at < text.length; at++) {
    const value = (octal.charCodeAt(at * 2) - ZERO) * 8 + (octal.charCodeAt(at * 2 + 1) - ZERO);
    text[at] = format.symbols[value];
  }
  return text.toString('latin1');
}

/**
 * Returns the integer that `text` spells. It takes only digits, whatever the decoding mode, because
 * a skipped character would silently change the number.
 */
export function decodeInt(format: Format, text: Characters): bigint {
  const length = lengthOfText(text);
  const { values, zeroSpareBits, maxBytes } = format.rules;
  if (length === 0) throw errorFor({ problem: 'empty', offset: 0 });
  // This is the fewest bytes that the number can need, since its first digit may hold a single bit.
  if (Math.ceil((length * 6 - 5) / 8) > maxBytes)
    throw errorFor({ problem: 'tooLarge', offset: 0 });
  const octal = Buffer.allocUnsafe(length * 2);
  for (let offset = 0; offset < length; offset++) {
    const character = characterAt(text, offset);
    const value = valueOfCharacter(values, character);
    if (character >= 0x80) {
      const foreign = new ForeignCharacter(offset);
      foreign.read(text, offset, length);
      throw errorFor(foreign.fault);
    }
    if (value >= 64) {
      throw errorFor({
        problem: character === PAD ? 'strayPadding' : 'character',
        offset,
        character,
      });
    }
    // Strict decoding gives each value one spelling, so it refuses a leading zero.
    if (zeroSpareBits && offset === 0 && value === 0 && length > 1) {
      throw errorFor({ problem: 'leadingZero', offset, character });
    }
    octal[offset * 2] = ZERO + (value >> 3);
    octal[offset * 2 + 1] = ZERO + (value & 7);
  }
  return BigInt(`0o${octal.toString('latin1')}`);
}
