// The result of `sextet --bench`, as `--json` prints it and `--save` stores it. Users keep these files,
// so a key is never removed or given another meaning, and saved-report.ts takes each new one as optional.
import type { Settings } from '../../format/options.js';
import type { Spread } from './figures.js';
import type { Cell, HeapSize } from './jobs/job.js';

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

/** The codecs' results for one size of data, which is `bytes` long. */
export interface CodecTable {
  bytes: number;
  /** How many measurements each figure sums up. */
  samples: number;
  results: CodecResult[];
}

/** The median speeds of one implementation of a whole call. */
export interface CallResult {
  name: string;
  /** Whether the row is for one of Node's own ways. */
  builtIn: boolean;
  /** Gigabytes of binary data for each second of wall-clock time. */
  speed: number;
  /** Gigabytes of binary data for each second of CPU time, summed over all threads. */
  perCpuSecond: number;
  spread: { speed: Spread; perCpuSecond: Spread };
}

/** The results for one direction, size and heap. An implementation whose process failed has no row. */
export interface CallTable extends Cell {
  heap: HeapSize;
  /** How many measurements each figure sums up. */
  samples: number;
  results: CallResult[];
}

/** What tells one CPU from another: the first two on x86, and the last on ARM. */
export interface CpuIdentity {
  cpuFamily?: number;
  cpuModel?: number;
  cpuCore?: string;
}

/** What is shown of a report. A file of an earlier release has no date, and no replies or files. */
export interface Results extends CpuIdentity {
  /** When the run began, in ISO 8601. */
  date?: string;
  cpu: string;
  arch: string;
  platform: string;
  cores: number;
  node: string;
  /** The version of sextet. */
  version: string;
  /** The codec that a program would use on this machine, with these options. */
  codec: string;
  /** The most threads that sextet would use for one call. */
  threads: number;
  format: Pick<Settings, 'alphabet' | 'padding' | 'lineLength' | 'lineEnding' | 'decoding'>;
  /** With the default sizes, the second of `sizes`, whose data does not fit in the CPU's cache. */
  outOfCache?: CodecTable | undefined;
  /** The codecs' results, with one table for each size of data. */
  sizes: CodecTable[];
  /** The results of `encode` and `decode`, with one table for each size, direction and heap. */
  calls: CallTable[];
  /** Those of a server's JSON replies. */
  replies?: CallTable[];
  /** Those of `encodeFile` and `decodeFile`. */
  files?: CallTable[];
  /** A sentence for each thing that could not be measured. */
  skipped: string[];
}

/** The whole JSON. The inherited `bytes`, `samples` and `results` repeat the first of `sizes`. */
export interface Report extends Results, CodecTable {
  unit: 'GB/s';
}
