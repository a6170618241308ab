// Times `encodeFile` and `decodeFile`, or Node's streams, from one real file to another.
import { createReadStream, createWriteStream, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Settings } from '../../../format/options.js';
import { createScheme } from '../../../scheme/scheme.js';
import { nearestBuiltIn } from '../nearest-format.js';
import { inputFileName, type CallDirection, type Cell, type Job, type Sample } from './job.js';
import { takeSample } from './sampling.js';

const FILE_DURATIONS = [10, 60] as const;

/** Node's streams are fastest with chunks of about this many bytes, which is far above their default. */
const STREAM_CHUNK_BYTES = 2 ** 20;

type Convert = (from: string, to: string) => Promise<unknown>;

function withStreams(settings: Settings, direction: CallDirection): Convert {
  const { encoding } = nearestBuiltIn(settings);
  const [read, written]: BufferEncoding[] =
    direction === 'encode' ? [encoding, 'latin1'] : ['latin1', encoding];
  return (from, to) =>
    pipeline(
      createReadStream(from, { encoding: read, highWaterMark: STREAM_CHUNK_BYTES }),
      createWriteStream(to, { encoding: written }),
    );
}

/** Takes one sample of `cell`, on its input in the job's folder. */
export function sampleFile(
  { maker, folder }: Job,
  settings: Settings,
  cell: Cell,
): Promise<Sample> {
  const [from, to] = [inputFileName(cell, maker), 'output'].map((name) =>
    join(folder as string, name),
  );
  const convert: Convert =
    maker === 'sextet'
      ? createScheme(settings)[`${cell.direction}File`]
      : withStreams(settings, cell.direction);
  // Each call writes a new file, because ext4 starts to write a file to the disk if it replaces another.
  return takeSample(
    () => convert(from, to).then(() => cell.bytes),
    FILE_DURATIONS,
    () => rmSync(to),
  );
}
