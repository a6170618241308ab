// Opens and closes the files of `encodeFile` and `decodeFile` in such a way that a pipe or a terminal
// cannot hold the call up after a failure. Nothing can interrupt a blocking call in libuv's thread
// pool: it would keep its descriptor open, and the process alive. So such files are made non-blocking.
import type { FileHandle } from 'node:fs/promises';
import { fs } from '../../base/builtins.js';
import { Transfer } from '../transfer.js';
import { extentOf, type ClosableFile, type Extent } from './input.js';
import { forFs, type BytePath } from './paths.js';
import { openPipeAsSocket, READS_PIPES_AS_SOCKETS } from './pipe-socket.js';
import { pause, waitBriefly, whenReady } from './waiting.js';

const ignore = (): undefined => undefined;

function openNonBlocking(path: BytePath, access: number): Promise<FileHandle> {
  return fs().promises.open(forFs(path), access | (fs().constants.O_NONBLOCK ?? 0));
}

/** Closes a file that is still being opened. A named pipe waits for a writer, so it briefly gets one. */
async function abandon(path: BytePath, opening: Promise<FileHandle>): Promise<void> {
  const closing = opening.then((file) => file.close(), ignore);
  await Promise.race([closing, pause(10)]);
  const status = await fs().promises.stat(forFs(path)).catch(ignore);
  if (status?.isFIFO()) {
    const writer = await openNonBlocking(path, fs().constants.O_WRONLY).catch(ignore);
    await writer?.close();
  }
  await waitBriefly(closing);
}

/**
 * Opens `path` for reading. Where a named pipe cannot be read as a socket, the first `open` must block,
 * because the pipe would otherwise read as empty until its writer comes.
 */
export async function openToRead(
  path: BytePath,
  signal: AbortSignal | undefined,
): Promise<[ClosableFile, Extent]> {
  const status = READS_PIPES_AS_SOCKETS
    ? await fs().promises.stat(forFs(path)).catch(ignore)
    : undefined;
  if (status?.isFIFO()) return [openPipeAsSocket(path), { isRegular: false, size: undefined }];
  const opening = fs().promises.open(forFs(path), 'r');
  let file: FileHandle;
  try {
    file = await (signal ? new Transfer().run(signal, () => opening) : opening);
  } catch (error) {
    if (signal?.aborted) await abandon(path, opening);
    throw error;
  }
  try {
    const extent = await extentOf(file);
    if (extent.isRegular || fs().constants.O_NONBLOCK === undefined) return [file, extent];
    // A device that can be opened only once is read through the first handle.
    const second = await openNonBlocking(path, fs().constants.O_RDONLY).catch(ignore);
    if (second !== undefined) await file.close();
    return [second ?? file, extent];
  } catch (error) {
    await file.close().catch(ignore);
    throw error;
  }
}

/** Opens a pipe or a device for writing. A named pipe is waited for until it has a reader. */
export function openPipeToWrite(
  path: BytePath,
  isNamedPipe: boolean,
  signal: AbortSignal | undefined,
): Promise<FileHandle> {
  const open = (): Promise<FileHandle> => openNonBlocking(path, fs().constants.O_WRONLY);
  return isNamedPipe ? whenReady(open, 'ENXIO', () => signal?.throwIfAborted()) : open();
}
