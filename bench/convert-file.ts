// Converts one file to /dev/null in one way, and prints the peak memory of the process:
//   convert-file.js WAY CHUNK_SIZE PATH
import { createReadStream, createWriteStream, openAsBlob, type WriteStream } from 'node:fs';
import { devNull } from 'node:os';
import { pipeline } from 'node:stream/promises';
import { createDecodeStream, createEncodeStream, writeEncoded } from 'sextet';
import { peakBytes } from './workload.js';

const [way, chunkSize, path] = process.argv.slice(2);

const input = (encoding?: BufferEncoding): NodeJS.ReadableStream =>
  createReadStream(path, { highWaterMark: Number(chunkSize), encoding });
const output = (encoding?: BufferEncoding): WriteStream => createWriteStream(devNull, { encoding });

const WAYS = {
  writeEncoded: () => writeEncoded(output(), input()),
  'writeEncoded of a Blob': async () => writeEncoded(output(), await openAsBlob(path)),
  createEncodeStream: () => pipeline(input(), createEncodeStream(), output()),
  createDecodeStream: () => pipeline(input(), createDecodeStream(), output()),
  'Node alone, encoding': () => pipeline(input('base64'), output('latin1')),
  // This is right only for text with no line breaks, and checks nothing.
  'Node alone, decoding': () => pipeline(input('latin1'), output('base64')),
};

/** The name of a way to convert a file. */
export type Way = keyof typeof WAYS;

await WAYS[way as Way]();
console.log(peakBytes());
