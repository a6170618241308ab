// The program of a process that measures whole calls. It takes a Job as its argument, and prints a
// Sample for each cell.
import { Buffer } from 'node:buffer';
import { randomBytes } from 'node:crypto';
import type { Settings } from '../../format/options.js';
import { createScheme, type Scheme } from '../../scheme/scheme.js';
import type { Cell, HeapSize, Job, Maker, Sample } from './job.js';
import { nearestBuiltIn } from './nearest-format.js';
import { gigabytesPerSecond } from './timing.js';

const LIVE_RECORDS = 1_000_000;

// One repeated size would measure how it happens to suit the allocator. Huge ones take too much memory to mix.
const SHARES_OF_SIZE = [1, 0.82, 0.94, 0.76, 0.88];
const LARGEST_MIXED_SIZE = 2 ** 24;

// Larger results bring on full collections, of which a sample must meet several.
const COLLECTIONS_FROM_SIZE = 96 * 1024;
const MILLISECONDS = { short: 30, small: 90, large: 160 };

// Large results first fill fresh pages, which is slow, until a collection has freed some for use again.
const WARM_UP = { bytes: 192 * 2 ** 20, mostMilliseconds: 130, millisecondsIfShort: 10 };

interface Calls {
  readonly encode: (data: Buffer) => string;
  readonly decode: (text: string) => Uint8Array;
  /** Writes the text that `decode` is given. */
  readonly scheme: Scheme;
}

function callsOf(maker: Maker, settings: Settings): Calls {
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

/** An encoded string is copied out, as a socket or a file would take it. */
function operationFor(
  { encode, decode, scheme }: Calls,
  { direction }: Cell,
  data: Buffer,
): () => unknown {
  const ascii = scheme.encodeToBuffer(data);
  if (direction === 'encode') return () => ascii.write(encode(data), 'latin1');
  const text = ascii.toString('latin1');
  return () => decode(text);
}

function measure(calls: Calls, cell: Cell, heap: HeapSize): Sample {
  const noise = randomBytes(cell.bytes);
  const shares = cell.bytes <= LARGEST_MIXED_SIZE ? SHARES_OF_SIZE : [1];
  const inputs = shares.map((share) => noise.subarray(0, Math.ceil(cell.bytes * share)));
  const operations = inputs.map((data) => operationFor(calls, cell, data));
  const size = inputs.reduce((sum, { length }) => sum + length, 0);
  const work = (): void => operations.forEach((operation) => operation());
  const isShort = cell.bytes < COLLECTIONS_FROM_SIZE;
  const milliseconds = MILLISECONDS[isShort ? 'short' : heap];

  const deadline =
    performance.now() + (isShort ? WARM_UP.millisecondsIfShort : WARM_UP.mostMilliseconds);
  for (let done = 0; done < WARM_UP.bytes && performance.now() < deadline; done += size) work();
  const [start, before] = [performance.now(), process.cpuUsage()];
  const speed = gigabytesPerSecond(work, size, milliseconds);
  const { user, system } = process.cpuUsage(before);
  const busyCores = (user + system) / 1000 / (performance.now() - start);
  // A coarse clock, such as that of Windows, may not have moved.
  return [speed, speed / (busyCores || 1)];
}

const job = JSON.parse(process.argv[2]) as Job;
const calls = callsOf(job.maker, { ...job.settings, maxBytes: Infinity });

/** Exported, so that the records stay alive. */
export const records = Array.from({ length: job.heap === 'large' ? LIVE_RECORDS : 0 }, (_, id) => ({
  id,
  name: `user ${id}`,
  tags: [id],
}));
// The records move to the old generation now, and not during the first measurement.
globalThis.gc?.();

console.log(JSON.stringify(job.cells.map((cell) => measure(calls, cell, job.heap))));
