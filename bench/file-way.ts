// Does one piece of work on files, and prints what it cost as JSON. Start-up is left out.
//   file-way.js FOLDER WAY
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  createReadStream,
  createWriteStream,
  mkdirSync,
  openAsBlob,
  rmSync,
  writeSync,
} from 'node:fs';
import { open, readFile, rename, writeFile } from 'node:fs/promises';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { devNull } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { decodeFile, encodeFile, standard } from 'sextet';
import { readJson, writeJson } from 'sextet/json';
import { MIB, peakBytes, SMALL_FILES } from './workload.js';

/** What one run of a way cost. */
export interface Cost {
  seconds: number;
  cpuSeconds: number;
  peakMebibytes: number;
  /** The longest time between two turns of the event loop, for a way that watches it. */
  holdMilliseconds: number;
}

const [folder, way] = process.argv.slice(2);
const at = (name: string): string => join(folder, name);
// Small outputs stay until the end, because ext4 takes longer to make a file soon after many were deleted.
const out = (name: string): string => at(`out-${process.pid}/${name}`);
const hundred = <T>(make: () => T): T[] => Array.from({ length: 100 }, make);
let holdMilliseconds = 0;

/** Node's own way of decoding is right only for text with no line breaks, and checks nothing. */
function withStreams(isDecoding: boolean, highWaterMark: number): Promise<void> {
  const [read, written] = isDecoding
    ? (['latin1', 'base64'] as const)
    : (['base64', 'latin1'] as const);
  return pipeline(
    createReadStream(at(isDecoding ? 'text' : 'data'), { highWaterMark, encoding: read }),
    createWriteStream(devNull, { encoding: written }),
  );
}

/** Resolves with sockets whose other ends are in another process, which either drops or ignores all bytes. */
async function socketsOf(count: number, reads: boolean): Promise<Socket[]> {
  const sockets: Socket[] = [];
  const server = createServer((socket) => sockets.push(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const source = `process.stdin.resume().on('end', process.exit);
    const onread = { buffer: Buffer.alloc(1 << 20), callback: () => ${reads} };
    for (let count = 0; count < ${count}; count++)
      net.connect({ host: '127.0.0.1', port: ${(server.address() as AddressInfo).port}, onread }).on('error', () => {});`;
  spawn(process.execPath, ['-e', source], { stdio: ['pipe', 'ignore', 'inherit'] });
  while (sockets.length < count) await sleep(5);
  return sockets;
}

async function eachSmallFile(
  convert: (from: string, to: string) => Promise<unknown>,
): Promise<void> {
  for (let index = 0; index < SMALL_FILES; index++)
    await convert(at(`small/${index}`), out(`${index}`));
}

/** A timer is used, because a chain of immediates would keep a core busy that the file's threads need. */
async function watchingLoop(work: () => Promise<unknown>): Promise<void> {
  let last = performance.now();
  const timer = setInterval(() => {
    holdMilliseconds = Math.max(holdMilliseconds, performance.now() - last - 1);
    last = performance.now();
  }, 1);
  await work().finally(() => clearInterval(timer));
}

const [socket] = way.includes('socket') ? await socketsOf(1, true) : [];
const reading = { bytes: ['content'], limit: Infinity };

const WAYS = {
  encodeFile: () => encodeFile(at('data'), devNull),
  decodeFile: () => decodeFile(at('text'), devNull),
  'encoding streams, 64 KiB': () => withStreams(false, 64 * 1024),
  'encoding streams, 1 MiB': () => withStreams(false, MIB),
  'decoding streams, 64 KiB': () => withStreams(true, 64 * 1024),
  'decoding streams, 1 MiB': () => withStreams(true, MIB),
  'encodeFile, lines': () => standard.with({ lineLength: 76 }).encodeFile(at('data'), devNull),
  'decodeFile, lines': () => decodeFile(at('lines'), devNull),
  'encodeFile to a file': () => encodeFile(at('data'), out('large')),
  'decodeFile to a file': () => decodeFile(at('text'), out('large')),
  'FileHandle to a socket': async () => writeJson(socket, { content: await open(at('data')) }),
  'Blob to a socket': async () => writeJson(socket, { content: await openAsBlob(at('data')) }),
  'readJson, FileHandles': async () => {
    const sink = await open(devNull, 'w');
    return readJson<unknown>(await open(at('json')), { ...reading, sink: () => sink });
  },
  'readJson, streams': () =>
    readJson<unknown>(createReadStream(at('json')), {
      ...reading,
      sink: () => createWriteStream(devNull),
    }),
  'small files': () => eachSmallFile(encodeFile),
  'small files, by Node': () =>
    eachSmallFile(async (from, to) => {
      await writeFile(`${to}.tmp`, (await readFile(from)).toString('base64'));
      await rename(`${to}.tmp`, to);
    }),
  '100 calls': () => Promise.all(hundred(() => encodeFile(at('tenth'), devNull))),
  '100 stalled clients': async () => {
    for (const stalled of await socketsOf(100, false))
      void writeJson(stalled, [await open(at('data'))]);
    await sleep(1000);
  },
  'encodeFile, a tenth': () => encodeFile(at('tenth'), devNull),
  'event loop': () =>
    watchingLoop(() =>
      encodeFile(at('data'), devNull).then(() => decodeFile(at('lines'), devNull)),
    ),
} satisfies Record<string, () => Promise<unknown>>;

/** The name of a piece of work on files. */
export type Way = keyof typeof WAYS;

mkdirSync(out(''));
// The code for files and streams loads on the first call.
await encodeFile(devNull, devNull);
const [start, startCpu] = [performance.now(), process.cpuUsage()];
await WAYS[way as Way]();
const { user, system } = process.cpuUsage(startCpu);
const cost: Cost = {
  seconds: (performance.now() - start) / 1000,
  cpuSeconds: (user + system) / 1e6,
  peakMebibytes: peakBytes() / MIB,
  holdMilliseconds,
};
rmSync(out('large'), { force: true });
writeSync(1, JSON.stringify(cost));
// Node 24's process.exit() can wait forever for a compiler thread, which waits for a garbage collection.
process.kill(process.pid, 'SIGKILL');
