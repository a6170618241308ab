// Describes what each decoding mode accepts, as data that decoding/decoder.ts applies. A symbol is
// one of the alphabet's 64 characters, and a group is four symbols, which decode to three bytes.
import { ALPHABETS, PAD } from '../base/alphabets.js';
import { SKIP, STOP, type Layout } from '../codecs/kernel.js';
import type { Settings } from './options.js';

/** What a Decoder accepts, and when it stops. */
export interface Rules {
  /**
   * The decoding table. For each byte of text it holds a symbol's value (0 to 63), SKIP for a
   * character to pass over, or STOP for any other. `=` is always STOP.
   */
  readonly values: Uint8Array;
  /** Whether a short group needs `=`. Under `any`, one `=` ends a group, and more are ignored. */
  readonly padding: 'required' | 'forbidden' | 'optional' | 'any';
  /** What becomes of text after the padding. `error` has no effect if `padding` is `any`. */
  readonly afterPadding: 'error' | 'decoded' | 'ignored';
  /**
   * Whether the bits of a short group's last symbol that belong to no byte must be zero.
   * `decodeInt` also refuses leading zero digits when this is set.
   */
  readonly zeroSpareBits: boolean;
  /** Whether a group of one symbol, which cannot hold a byte, is dropped rather than an error. */
  readonly dropLoneSymbol: boolean;
  /** Where line breaks must be, or undefined if their places are not checked. */
  readonly lines: Layout | undefined;
  /** Whether to stop as soon as the target is full, without checking the text that follows. */
  readonly stopWhenFull: boolean;
  /** The most bytes that one message may decode to. */
  readonly maxBytes: number;
  /**
   * Whether the text is the body of a data: URL. This changes only the hint in an error message.
   */
  readonly isInUrl: boolean;
}

/** The characters that `atob` skips, as the `forgiving` and `either` modes do. */
export const ASCII_WHITESPACE = '\t\n\f\r ';

const BOTH_ALPHABETS = [ALPHABETS.standard, ALPHABETS.url];

/**
 * Builds a decoding table that accepts the symbols of all the given alphabets. `skipped` lists the
 * characters to pass over. Without it, everything but the symbols and `=` is passed over.
 */
export function valuesFor(alphabets: readonly string[], skipped?: string): Uint8Array {
  const values = new Uint8Array(256).fill(skipped === undefined ? SKIP : STOP);
  values[PAD] = STOP;
  for (const character of skipped ?? '') values[character.charCodeAt(0)] = SKIP;
  for (const alphabet of alphabets) {
    for (let value = 0; value < 64; value++) values[alphabet.charCodeAt(value)] = value;
  }
  return values;
}

/** Returns the rules of the decoding mode that `settings` names. */
export function rulesFor(settings: Settings): Rules {
  const { alphabet, lineLength, lineEnding, maxBytes } = settings;
  const forgiving: Rules = {
    values: valuesFor([alphabet], ASCII_WHITESPACE),
    padding: 'optional',
    afterPadding: 'error',
    zeroSpareBits: false,
    dropLoneSymbol: false,
    lines: undefined,
    stopWhenFull: false,
    isInUrl: false,
    maxBytes,
  };
  switch (settings.decoding) {
    case 'forgiving':
      return forgiving;
    case 'either':
      return { ...forgiving, values: valuesFor(BOTH_ALPHABETS, ASCII_WHITESPACE) };
    case 'strict':
      return {
        ...forgiving,
        values: valuesFor([alphabet], lineLength > 0 ? lineEnding : ''),
        padding: settings.padding ? 'required' : 'forbidden',
        zeroSpareBits: true,
        lines: lineLength > 0 ? { lineLength, lineEnding } : undefined,
      };
    case 'mime':
      return {
        ...forgiving,
        values: valuesFor([alphabet]),
        padding: 'any',
        afterPadding: 'decoded',
      };
    case 'buffer':
      return {
        ...forgiving,
        values: valuesFor(BOTH_ALPHABETS),
        padding: 'any',
        afterPadding: 'ignored',
        dropLoneSymbol: true,
      };
  }
}
