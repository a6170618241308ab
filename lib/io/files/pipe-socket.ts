// Reads a named pipe through a socket, so that the event loop waits for it, and no thread of libuv's pool
// does. Four pipes with no writer would otherwise take the whole pool, and stall all of `fs`.
import type { Buffer } from 'node:buffer';
import { fs, net } from '../../base/builtins.js';
import { IS_NODE } from '../../base/runtime.js';
import type { ClosableFile } from './input.js';
import { forFs, type BytePath } from './paths.js';

/** Linux reports the end of a named pipe only once a writer has come and gone, which this relies on. */
export const READS_PIPES_AS_SOCKETS = IS_NODE && process.platform === 'linux';

/** Opens the named pipe at `path`. The call does not block, whether or not the pipe has a writer. */
export function openPipeAsSocket(path: BytePath): ClosableFile {
  const { constants, openSync } = fs();
  const fd = openSync(forFs(path), constants.O_RDONLY | constants.O_NONBLOCK);
  const socket = new (net().Socket)({ fd, readable: true, writable: false });
  // The iterator reports an error, but listens for one only from its first use.
  socket.on('error', () => undefined);
  const chunks = socket[Symbol.asyncIterator]() as AsyncIterator<Buffer, undefined>;
  let rest: Buffer | undefined;
  return {
    stat: () => fs().fstatSync(fd),
    async read(buffer, offset, length): Promise<{ bytesRead: number }> {
      if (!rest?.length) rest = (await chunks.next()).value;
      const bytesRead = rest?.copy(buffer, offset, 0, length) ?? 0;
      rest = rest?.subarray(bytesRead);
      return { bytesRead };
    },
    close: () => Promise.resolve(void socket.destroy()),
  };
}
