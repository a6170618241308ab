// The program of a child process of `sextet --bench`, which calls.ts starts. It times calls that
// encode to a string or decode from one, with their allocation and garbage collection. Its argument
// is a `Job` as JSON, and it prints a `Sample` for each of the job's cells. A "cell" is one
// direction, encode or decode, at one size.
import { Buffer } from 'node:buffer';
import { randomBytes } from 'node:crypto';
import type { Settings } from '../../format/options.js';
import type { Scheme } from '../../scheme/api.js';
import { createScheme } from '../../scheme/scheme.js';
import type { Cell, HeapSize, Job, Maker, Sample } from './job.js';
import { nearestBuiltIn } from './nearest-format.js';
import { gigabytesPerSecond } from './timing.js';

/** The number of objects that are kept alive to make a "large" heap. */
const LIVE_RECORDS = 1_000_000;

/**
 * The sizes of the inputs, as fractions of the cell's size. Repeating a single size would measure
 * how well that size happens to suit the allocator.
 */
const SHARES_OF_SIZE = [1, 0.82, 0.94, 0.76, 0.88];
/** Above this many bytes there is only one input, because several would take too much memory. */
const LARGEST_MIXED_SIZE = 2 ** 24;

/**
 * From this many bytes, results bring on full garbage collections. A sample must then run for long
 * enough to include several.
 */
const COLLECTIONS_FROM_SIZE = 96 * 1024;
/**
 * How long a sample runs: `short` below `COLLECTIONS_FROM_SIZE`, and otherwise by the heap's size.
 */
const MILLISECONDS = { short: 30, small: 90, large: 160 };

/**
 * The limits on the untimed calls before a sample, which stop after `bytes` of data or when their
 * time is up. Large results at first fill fresh pages of memory, which is slow, until a garbage
 * collection has freed some for reuse.
 */
const WARM_UP = { bytes: 192 * 2 ** 20, mostMilliseconds: 130, millisecondsIfShort: 10 };

/** The pair of functions to time. */
interface Calls {
  readonly encode: (data: Buffer) => string;
  readonly decode: (text: string) => Uint8Array;
  /** A sextet encoder, which prepares the text that `decode` is given. */
  readonly scheme: Scheme;
}

/** Returns the functions of sextet, of Buffer, or of V8 (`toBase64` and `fromBase64`). */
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

/**
 * Returns a function that makes one call on `data`, or on its Base64. An encoded string is also
 * copied into a buffer, as it would be when a program writes it to a socket or a file.
 */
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

/** Warms up, and then takes one sample of the cell on random data. */
function measure(calls: Calls, cell: Cell, heap: HeapSize): Sample {
  const randomData = randomBytes(cell.bytes);
  const shares = cell.bytes <= LARGEST_MIXED_SIZE ? SHARES_OF_SIZE : [1];
  const inputs = shares.map((share) => randomData.subarray(0, Math.ceil(cell.bytes * share)));
  const operations = inputs.map((data) => operationFor(calls, cell, data));
  const size = inputs.reduce((sum, { length }) => sum + length, 0);
  const work = (): void => operations.forEach((operation) => operation());
  const isShortInput = cell.bytes < COLLECTIONS_FROM_SIZE;
  const milliseconds = MILLISECONDS[isShortInput ? 'short' : heap];

  const deadline =
    performance.now() + (isShortInput ? WARM_UP.millisecondsIfShort : WARM_UP.mostMilliseconds);
  for (let done = 0; done < WARM_UP.bytes && performance.now() < deadline; done += size) work();
  const [start, before] = [performance.now(), process.cpuUsage()];
  const speed = gigabytesPerSecond(work, size, milliseconds);
  const { user, system } = process.cpuUsage(before);
  const busyCores = (user + system) / 1000 / (performance.now() - start);
  // A coarse CPU clock, such as that of Windows, may report that no time was used.
  return [speed, speed / (busyCores || 1)];
}

const job = JSON.parse(process.argv[2]) as Job;
const calls = callsOf(job.maker, { ...job.settings, maxBytes: Infinity });

/** The objects that fill a large heap. They are exported only so that they stay alive. */
export const records = Array.from({ length: job.heap === 'large' ? LIVE_RECORDS : 0 }, (_, id) => ({
  id,
  name: `user ${id}`,
  tags: [id],
}));
// This collection moves the records to V8's old generation, which would otherwise happen during the
// first measurement.
globalThis.gc?.();

console.log(JSON.stringify(job.cells.map((cell) => measure(calls, cell, job.heap))));
