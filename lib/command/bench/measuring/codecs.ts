// The part of `sextet --bench` that compares codecs, the implementations of Base64 that this
// machine can run. Each codec works from one existing buffer to
// another, so that no allocation is counted.
import { Buffer, constants } from 'node:buffer';
import { setImmediate } from 'node:timers/promises';
import type { CodecName } from '../../../codecs/kernel.js';
import type { Settings } from '../../../format/options.js';
import { createScheme } from '../../../scheme/scheme.js';
import { figureOf } from '../figures.js';
import { nearestBuiltIn } from '../nearest-format.js';
import type { CodecResult, CodecTable } from '../report.js';
import { gigabytesPerSecond } from '../timing.js';

/** The least time for which one sample runs. */
const ROUND_MILLISECONDS = 5;
/** From this size in bytes, each call is slow enough that fewer rounds are run. */
const LONG_CALLS_FROM = 2 ** 22;

const roundsFor = (size: number): number => (size < LONG_CALLS_FROM ? 15 : 3);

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
async function timeSubjects(
  subjects: Subject[],
  size: number,
  onProgress?: (share: number) => void,
): Promise<CodecResult[]> {
  const rounds: number[][][] = [];
  while (rounds.length < roundsFor(size)) {
    onProgress?.(rounds.length / roundsFor(size));
    // The event loop must turn for a signal to be heard.
    await setImmediate();
    rounds.push(
      subjects.map(({ encode, decode }) =>
        [encode, decode].map((work) => gigabytesPerSecond(work, size, ROUND_MILLISECONDS)),
      ),
    );
  }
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
async function measureBuffer(
  data: Buffer,
  settings: Settings,
  target: Buffer,
): Promise<CodecResult> {
  const { encoding, scheme } = nearestBuiltIn(settings);
  const string = scheme.encode(data);
  const subject = {
    name: 'Buffer',
    encode: () => data.toString(encoding),
    decode: () => target.write(string, encoding),
  };
  return { ...(await timeSubjects([subject], data.length))[0], allocates: true };
}

/**
 * Times each of `codecs` on `data`, beside a plain memory copy and, if `withBuffer` is set, Node's
 * Buffer. `onProgress` is given the share of the work that is done, from 0 to 1.
 */
export async function measureCodecs(
  data: Buffer,
  settings: Settings,
  { codecs, withBuffer }: { codecs: CodecName[]; withBuffer: boolean },
  onProgress: (share: number) => void,
): Promise<CodecTable> {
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
  const results = await timeSubjects(subjects, data.length, onProgress);
  if (withBuffer && text.length <= constants.MAX_STRING_LENGTH)
    results.splice(-1, 0, await measureBuffer(data, settings, target));
  return { bytes: data.length, samples: roundsFor(data.length), results };
}
