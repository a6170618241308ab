// The input of the `sextet` command: a file or standard input, read into buffers that the caller
// supplies and can reuse.
import { closeSync, fstatSync, openSync, read, readSync } from 'node:fs';
import { promisify } from 'node:util';
import { extentOf, readSome, type ReadableFile } from '../io/files/input.js';
import { naming } from './failure.js';

/**
 * The size in bytes of the command's read buffers. It is small enough that a chunk and its output
 * stay in the CPU's cache.
 */
export const READ_BYTES = 192 * 1024;

/** An open source of bytes, which is read once from start to end. */
export interface CommandInput {
  readonly fd: number;
  /** The size in bytes of a regular file. It is undefined for a pipe, a terminal or a device. */
  readonly size: number | undefined;
  /**
   * Reads into `buffer`, starting at index `offset`, and may not fill it. Returns the number of
   * bytes read, which is 0 only at the end of the input.
   */
  read(buffer: Uint8Array, offset: number): Promise<number>;
  /** Closes a file that was opened by name. Windows cannot replace it until then. */
  close(): void;
}

const readInBackground = promisify(read);

/**
 * A blocking read is faster, but no signal listener can run while it waits. Under -o, the command listens
 * for signals to delete its temporary file, so reads are asynchronous.
 */
function fileOf(fd: number): ReadableFile {
  return {
    stat: () => fstatSync(fd),
    read: (...args) =>
      process.listenerCount('SIGINT') === 0
        ? { bytesRead: readSync(fd, ...args) }
        : readInBackground(fd, ...args),
  };
}

/** Opens the file at `path`, or standard input if `path` is undefined. Errors call it `name`. */
export function openInput(
  path: Buffer | undefined,
  name = path?.toString() ?? 'standard input',
): Promise<CommandInput> {
  return naming(name, async () => {
    const fd = path === undefined ? 0 : openSync(path, 'r');
    const file = fileOf(fd);
    return {
      fd,
      size: (await extentOf(file)).size,
      read: (buffer, offset) => naming(name, () => readSome(file, buffer, offset, null)),
      close: () => path && closeSync(fd),
    };
  });
}
