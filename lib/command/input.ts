// The input of the `sextet` command: a file or standard input, read into buffers that the caller
// supplies and can reuse.
import { fstatSync, openSync, read, readSync } from 'node:fs';
import { promisify } from 'node:util';
import { codeOf, fileError } from './failure.js';
import { pauseOrThrow } from './retry.js';

/**
 * The size in bytes of the command's read buffers. It is small enough that a chunk and its output
 * stay in the CPU's cache.
 */
export const CHUNK_SIZE = 192 * 1024;

/** An open source of bytes, which is read once from start to end. */
export interface Input {
  readonly fd: number;
  /** The size in bytes of a regular file. It is undefined for a pipe, a terminal or a device. */
  readonly size: number | undefined;
  /**
   * Reads into `buffer`, starting at index `offset`, and may not fill it. Returns the number of
   * bytes read, which is 0 only at the end of the input.
   */
  read(buffer: Uint8Array, offset: number): Promise<number>;
}

const readInBackground = promisify(read);

/** Opens the file at `path`, or standard input if `path` is undefined. Errors name the file. */
export function openInput(path: Buffer | undefined): Input {
  const name = path?.toString() ?? 'standard input';
  let fd: number;
  let size: number | undefined;
  try {
    fd = path === undefined ? 0 : openSync(path, 'r');
    const status = fstatSync(fd);
    if (status.isFile()) size = status.size;
  } catch (error) {
    throw fileError(name, error);
  }
  return {
    fd,
    size,
    async read(buffer, offset): Promise<number> {
      const length = buffer.length - offset;
      for (;;) {
        try {
          // A blocking read is faster, but no signal listener can run while it waits. Under -o,
          // output.ts listens for signals to delete its temporary file, so reads are asynchronous.
          return process.listenerCount('SIGINT') === 0
            ? readSync(fd, buffer, offset, length, null)
            : (await readInBackground(fd, buffer, offset, length, null)).bytesRead;
        } catch (error) {
          // Windows reports the end of a pipe as an EOF error.
          if (codeOf(error) === 'EOF') return 0;
          pauseOrThrow(name, error);
        }
      }
    },
  };
}
