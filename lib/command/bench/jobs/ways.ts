// The string calls that a child process of `sextet --bench` times, and the data that it gives them.
import { Buffer } from 'node:buffer';
import { randomBytes } from 'node:crypto';
import type { Settings } from '../../../format/options.js';
import type { Scheme } from '../../../scheme/api.js';
import { createScheme } from '../../../scheme/scheme.js';
import { nearestBuiltIn } from '../nearest-format.js';
import type { Maker } from './job.js';

/**
 * The sizes of the inputs, as fractions of the cell's size. Repeating a single size would measure
 * how well that size happens to suit the allocator.
 */
const SHARES_OF_SIZE = [1, 0.82, 0.94, 0.76, 0.88];
/** Above this many bytes there is only one input, because several would take too much memory. */
const LARGEST_MIXED_SIZE = 2 ** 24;

/** One maker's pair of functions. */
export interface StringCalls {
  readonly encode: (data: Buffer) => string;
  readonly decode: (text: string) => Uint8Array;
  /** A sextet encoder, which prepares the text that `decode` is given. */
  readonly scheme: Scheme;
}

/** Returns the functions of sextet, of Buffer, or of V8 (`toBase64` and `fromBase64`). */
export function stringCallsOf(maker: Maker, settings: Settings): StringCalls {
  if (maker === 'sextet') {
    const scheme = createScheme(settings);
    return { encode: scheme.encode, decode: scheme.decode, scheme };
  }
  const { encoding, scheme } = nearestBuiltIn(settings);
  if (maker === 'Buffer') {
    return {
      encode: (data) => data.toString(encoding),
      decode: (text) => Buffer.from(text, encoding),
      scheme,
    };
  }
  const options = encoding === 'base64' ? undefined : { alphabet: encoding };
  return {
    encode: (data) => data.toBase64(options),
    decode: (text) => Uint8Array.fromBase64(text, options),
    scheme,
  };
}

/** Returns random data of several sizes up to `bytes`. */
export function mixedInputs(bytes: number): Buffer[] {
  const data = randomBytes(bytes);
  const shares = bytes <= LARGEST_MIXED_SIZE ? SHARES_OF_SIZE : [1];
  return shares.map((share) => data.subarray(0, Math.ceil(bytes * share)));
}
