// What each decoding mode tolerates, as data for the one Decoder.
import { ALPHABETS, PAD } from '../base/alphabets.js';
import { SKIP, STOP, type Layout } from '../codecs/kernel.js';
import type { Settings } from './options.js';

export interface Rules {
  /** For each byte: 0 to 63, SKIP or STOP. `=` is always STOP. */
  readonly values: Uint8Array;
  /** Under `any`, a single `=` closes a group, and further ones mean nothing. */
  readonly padding: 'required' | 'forbidden' | 'optional' | 'any';
  /** What becomes of text after the padding. Under `any` it cannot be an error. */
  readonly afterPadding: 'error' | 'decoded' | 'ignored';
  readonly zeroSpareBits: boolean;
  /** Whether a group of one symbol is dropped, where otherwise it is an error. */
  readonly dropLoneSymbol: boolean;
  /** Where line breaks must be, if they must. */
  readonly lines: Layout | undefined;
  /** Whether to stop as soon as the target is full, without a look at what follows. */
  readonly stopWhenFull: boolean;
  readonly maxBytes: number;
  /** Whether the text is the body of a data: URL, which only changes a fault's likely cause. */
  readonly isInUrl: boolean;
}

export const ASCII_WHITESPACE = '\t\n\f\r ';

const BOTH_ALPHABETS = [ALPHABETS.standard, ALPHABETS.url];

/** `skipped` lists the characters to pass over; by default, all but symbols and `=`. */
export function valuesFor(alphabets: readonly string[], skipped?: string): Uint8Array {
  const values = new Uint8Array(256).fill(skipped === undefined ? SKIP : STOP);
  values[PAD] = STOP;
  for (const character of skipped ?? '') values[character.charCodeAt(0)] = SKIP;
  for (const alphabet of alphabets) {
    for (let value = 0; value < 64; value++) values[alphabet.charCodeAt(value)] = value;
  }
  return values;
}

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
