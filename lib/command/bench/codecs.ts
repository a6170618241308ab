// The part of `sextet --bench` that compares codecs, the implementations of Base64 that this
// machine can run. bench.ts calls `measureCodecs`. Each codec works from one existing buffer to
// another, so that no allocation is counted.
import { Buffer, constants } from 'node:buffer';
import type { CodecName } from '../../codecs/kernel.js';
import type { Settings } from '../../format/options.js';
import { createScheme } from '../../scheme/scheme.js';
import { figureOf, type Spread } from './figures.js';
import { nearestBuiltIn } from './nearest-format.js';
import { gigabytesPerSecond } from './timing.js';

/** The least time for which one sample runs. */
const ROUND_MILLISECONDS = 5;
/** From this size in bytes, each call is slow enough that fewer rounds are run. */
const LONG_CALLS_FROM = 2 ** 22;

/** The median speeds of a codec, or of memcpy or Buffer, in GB/s of binary data. */
export interface CodecResult {
  name: string;
  encode: number;
  decode: number;
  spread: { encode: Spread; decode: Spread };
  /**
   * Marks the row for Buffer, which cannot encode without allocating a string. Its speeds are
   * therefore not comparable with those of the other rows.
   */
  allocates?: true;
}

/** The results for one size of data, which is `bytes` long. */
export interface CodecTable {
  bytes: number;
  results: CodecResult[];
}

/** Something to time. Each of its functions processes the whole of the data once. */
interface Subject {
  readonly name: string;
  readonly encode: () => unknown;
  readonly decode: () => unknown;
}

/**
 * Times the subjects on `size` bytes. They take turns in each round, so that a moment when the
 * machine is busy slows them all alike.
 */
function measure(
  subjects: Subject[],
  size: number,
  onProgress?: (share: number) => void,
): CodecResult[] {
  const count = size < LONG_CALLS_FROM ? 25 : 3;
  const rounds = Array.from({ length: count }, (_, round) => {
    onProgress?.(round / count);
    return subjects.map(({ encode, decode }) =>
      [encode, decode].map((work) => gigabytesPerSecond(work, size, ROUND_MILLISECONDS)),
    );
  });
  return subjects.map(({ name }, row) => {
    const [encode, decode] = [0, 1].map((at) => figureOf(rounds.map((round) => round[row][at])));
    const spread = { encode: encode.spread, decode: decode.spread };
    return { name, encode: encode.median, decode: decode.median, spread };
  });
}

/**
 * Times Node's Buffer. It runs by itself and after the codecs, so that no codec pays to collect the
 * strings that it leaves.
 */
function measureBuffer(data: Buffer, settings: Settings, target: Buffer): CodecResult {
  const { encoding, scheme } = nearestBuiltIn(settings);
  const string = scheme.encode(data);
  const subject = {
    name: 'Buffer',
    encode: () => data.toString(encoding),
    decode: () => target.write(string, encoding),
  };
  return { ...measure([subject], data.length)[0], allocates: true };
}

/**
 * Times each of `codecs` on `data`, beside a plain memory copy and, if `withBuffer` is set, Node's
 * Buffer. `onProgress` is given the share of the work that is done, from 0 to 1.
 */
export function measureCodecs(
  data: Buffer,
  settings: Settings,
  { codecs, withBuffer }: { codecs: CodecName[]; withBuffer: boolean },
  onProgress: (share: number) => void,
): CodecTable {
  const text = createScheme(settings).encodeToBuffer(data);
  const target = Buffer.from(text);
  const subjects = codecs.map((codec): Subject => {
    const { encodeInto, decodeInto } = createScheme({ ...settings, codec });
    return {
      name: codec,
      encode: () => encodeInto(data, target),
      decode: () => decodeInto(text, target),
    };
  });
  // The copy goes from one half of a buffer to the other. At round sizes, such as the defaults,
  // source and target are then aligned alike, which is memcpy's fastest case.
  const halves = Buffer.concat([data, data]);
  const copy = (): unknown => halves.copyWithin(data.length, 0);
  subjects.push({ name: 'memcpy', encode: copy, decode: copy });
  const results = measure(subjects, data.length, onProgress);
  if (withBuffer && text.length <= constants.MAX_STRING_LENGTH)
    results.splice(-1, 0, measureBuffer(data, settings, target));
  return { bytes: data.length, results };
}
