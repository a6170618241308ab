// Each codec from one buffer to another, so that no allocation is measured.
import { Buffer, constants } from 'node:buffer';
import { ALPHABETS } from '../../base/alphabets.js';
import type { CodecName } from '../../codecs/kernel.js';
import type { Settings } from '../../format/options.js';
import { createScheme } from '../../scheme/scheme.js';

const ROUND_MILLISECONDS = 5;
const LONG_CALLS_FROM = 2 ** 22;
// Reading the clock costs as much as a short call.
const BYTES_PER_BATCH = 2 ** 20;
const MOST_CALLS_PER_BATCH = 1024;

export interface Measured {
  bytes: number;
  results: { name: string; encode: number; decode: number }[];
}

interface Subject {
  readonly name: string;
  readonly encode: () => unknown;
  readonly decode: () => unknown;
}

function gigabytesPerSecond(work: () => unknown, size: number): number {
  const batch = Math.min(Math.ceil(BYTES_PER_BATCH / size), MOST_CALLS_PER_BATCH);
  const start = performance.now();
  let calls = 0;
  let elapsed;
  do {
    for (let i = 0; i < batch; i++, calls++) work();
  } while ((elapsed = performance.now() - start) < ROUND_MILLISECONDS);
  return (calls * size) / elapsed / 1e6;
}

function median(samples: number[]): number {
  const middle = samples.sort((a, b) => a - b)[samples.length >> 1];
  return Number(middle < 1 ? middle.toPrecision(2) : middle.toFixed(2));
}

/** Buffer comes as near to the format as it can: it knows two alphabets, and only skips line breaks. */
function bufferSubject(data: Buffer, settings: Settings, target: Buffer): Subject {
  const isUrl = settings.alphabet === ALPHABETS.url;
  const encoding = isUrl ? 'base64url' : 'base64';
  const alphabet = isUrl ? ALPHABETS.url : ALPHABETS.standard;
  const string = createScheme({ ...settings, alphabet }).encode(data);
  return {
    name: 'Buffer',
    encode: () => data.toString(encoding),
    decode: () => target.write(string, encoding),
  };
}

function subjectsFor(data: Buffer, settings: Settings, codecs: CodecName[]): Subject[] {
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
  if (text.length <= constants.MAX_STRING_LENGTH)
    subjects.push(bufferSubject(data, settings, target));
  // Source and target are aligned alike, which is memcpy's fastest case.
  const halves = Buffer.concat([data, data]);
  const copy = (): unknown => halves.copyWithin(data.length, 0);
  return [...subjects, { name: 'memcpy', encode: copy, decode: copy }];
}

/** `onProgress` is given the share that is done, from 0 to 1. */
export function measureCodecs(
  data: Buffer,
  settings: Settings,
  codecs: CodecName[],
  onProgress: (share: number) => void,
): Measured {
  const subjects = subjectsFor(data, settings, codecs);
  const count = data.length < LONG_CALLS_FROM ? 25 : 3;
  // Subjects take turns, so that a noisy moment hits them all.
  const rounds = Array.from({ length: count }, (_, round) => {
    onProgress(round / count);
    return subjects.map(({ encode, decode }) =>
      [encode, decode].map((work) => gigabytesPerSecond(work, data.length)),
    );
  });
  const results = subjects.map(({ name }, row) => ({
    name,
    encode: median(rounds.map((round) => round[row][0])),
    decode: median(rounds.map((round) => round[row][1])),
  }));
  return { bytes: data.length, results };
}
