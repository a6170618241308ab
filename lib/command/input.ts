import { fstatSync, openSync, read, readSync } from 'node:fs';
import { promisify } from 'node:util';
import { codeOf, fileError } from './failure.js';
import { pauseOrThrow } from './retry.js';

/** Small enough that a chunk and its output stay in the CPU's cache. */
export const CHUNK_SIZE = 192 * 1024;

export interface Input {
  readonly fd: number;
  /** Undefined for a pipe or a terminal. */
  readonly size: number | undefined;
  /** Reads to `buffer` from `offset` on. Returns the count, which is 0 only at the end. */
  read(buffer: Uint8Array, offset: number): Promise<number>;
}

const readInBackground = promisify(read);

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
          // A blocking read is faster, but would keep a signal's listener from running.
          return process.listenerCount('SIGINT') === 0
            ? readSync(fd, buffer, offset, length, null)
            : (await readInBackground(fd, buffer, offset, length, null)).bytesRead;
        } catch (error) {
          // How Windows reports the end of a pipe.
          if (codeOf(error) === 'EOF') return 0;
          pauseOrThrow(name, error);
        }
      }
    },
  };
}
