// Measures each codec from one buffer to another, so that no allocation is counted.
import { Buffer, constants } from 'node:buffer';
import type { CodecName } from '../../codecs/kernel.js';
import type { Settings } from '../../format/options.js';
import { createScheme } from '../../scheme/scheme.js';
import { figureOf, type Spread } from './figures.js';
import { nearestBuiltIn } from './nearest-format.js';
import { gigabytesPerSecond } from './timing.js';

const ROUND_MILLISECONDS = 5;
const LONG_CALLS_FROM = 2 ** 22;

/** The median speeds of a codec, or of what it is compared with, in GB/s. */
export interface CodecResult {
  name: string;
  encode: number;
  decode: number;
  spread: { encode: Spread; decode: Spread };
  /** Set for Buffer, which cannot encode without making a string. It is no match for the other rows. */
  allocates?: true;
}

/** The results for one size of data. */
export interface CodecTable {
  bytes: number;
  results: CodecResult[];
}

interface Subject {
  readonly name: string;
  readonly encode: () => unknown;
  readonly decode: () => unknown;
}

/** The subjects take turns, so that a noisy moment hits them all. */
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

/** Measured by itself and last, so that no codec pays for the garbage that it leaves. */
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

/** `onProgress` is given the share that is done, from 0 to 1. */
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
  // Source and target are aligned alike, which is memcpy's fastest case.
  const halves = Buffer.concat([data, data]);
  const copy = (): unknown => halves.copyWithin(data.length, 0);
  subjects.push({ name: 'memcpy', encode: copy, decode: copy });
  const results = measure(subjects, data.length, onProgress);
  if (withBuffer && text.length <= constants.MAX_STRING_LENGTH)
    results.splice(-1, 0, measureBuffer(data, settings, target));
  return { bytes: data.length, results };
}
