// The output of the `sextet` command: standard output, or the file that -o names. A regular file is
// written under a temporary name and renamed at the end, so it changes only if the run succeeds.
// Paths are Buffers here, because a file name need not be UTF-8.
import { Buffer } from 'node:buffer';
import * as fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileError } from './failure.js';
import { pauseOrThrow } from './retry.js';

/**
 * An open destination. Callers write to it, call `commit` on success, and always end with
 * `discard`.
 */
export interface Output {
  readonly fd: number;
  /** Writes the first `length` bytes synchronously, so the caller may reuse `bytes` at once. */
  write(bytes: Uint8Array, length: number): void;
  /** Moves the temporary file into place, if the output has one. */
  commit(): void;
  /**
   * Deletes the temporary file, unless it was committed. What went to standard output, a pipe or a
   * device cannot be taken back.
   */
  discard(): void;
}

/** The signals on which the temporary file is deleted before the process ends. */
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Makes an output that writes straight to `fd`. Error messages call it `name`. */
function directOutput(name: string, fd: number): Output {
  return {
    fd,
    write(bytes, length): void {
      for (let done = 0; done < length;) {
        try {
          done += fs.writeSync(fd, bytes, done, length - done);
        } catch (error) {
          pauseOrThrow(name, error);
        }
      }
    },
    commit: () => undefined,
    discard: () => undefined,
  };
}

const standardOutput = directOutput('standard output', 1);

/** Writes `text` to standard output synchronously, and throws if the write fails. */
export function print(text: string): void {
  const bytes = Buffer.from(text);
  standardOutput.write(bytes, bytes.length);
}

/**
 * Runs one of node:path's functions on paths that need not be UTF-8. They pass through Latin-1
 * strings, which keep every byte.
 */
function withBytePaths(operation: (...paths: string[]) => string, ...paths: Buffer[]): Buffer {
  return Buffer.from(operation(...paths.map((path) => path.toString('latin1'))), 'latin1');
}

/**
 * Follows symbolic links to the file that `path` stands for, so that the file is replaced and the
 * link is kept. Unlike with `realpath`, that file need not exist yet.
 */
function followLinks(path: Buffer): Buffer {
  if (!fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path;
  const folder = fs.realpathSync.native(withBytePaths(dirname, path), 'buffer');
  return followLinks(withBytePaths(resolve, folder, fs.readlinkSync(path, 'buffer')));
}

/**
 * Makes an output that writes a temporary file in the same folder as `file`, and renames it on
 * `commit`, so that a failed run leaves `file` untouched. If `file` exists, `existing` is its
 * status: the replacement gets its permissions, and its owner too when the command runs as root.
 */
function replacingOutput(file: Buffer, existing: fs.Stats | undefined): Output {
  const name = file.toString();
  const path = followLinks(file);
  // A rename would replace even a read-only file, so check for permission to write first.
  if (existing) fs.accessSync(path, fs.constants.W_OK);
  const temporaryName = Buffer.from(`.sextet-${process.pid}-${Date.now().toString(36)}.tmp`);
  const temporaryPath = withBytePaths(join, withBytePaths(dirname, path), temporaryName);
  const discard = (): void => void (fs.existsSync(temporaryPath) && fs.unlinkSync(temporaryPath));
  for (const signal of SIGNALS) {
    process.once(signal, () => {
      discard();
      // This listener has been removed by `once`, so the repeated signal ends the process.
      process.kill(process.pid, signal);
    });
  }
  const fd = fs.openSync(temporaryPath, 'wx', existing ? 0o600 : 0o666);
  return {
    ...directOutput(name, fd),
    commit(): void {
      try {
        if (existing && process.getuid?.() === 0) fs.fchownSync(fd, existing.uid, existing.gid);
        if (existing) fs.fchmodSync(fd, existing.mode & 0o777);
        fs.closeSync(fd);
        fs.renameSync(temporaryPath, path);
      } catch (error) {
        throw fileError(name, error);
      }
    },
    discard,
  };
}

/**
 * Opens `file` for writing, or returns standard output if `file` is undefined or /dev/stdout.
 * Errors name the file.
 */
export function openOutput(file: Buffer | undefined): Output {
  const name = String(file);
  if (file === undefined || name === '/dev/stdout') return standardOutput;
  try {
    const existing = fs.statSync(file, { throwIfNoEntry: false });
    // A device or a named pipe cannot be replaced by a rename, so it is written directly.
    if (existing && !existing.isFile()) return directOutput(name, fs.openSync(file, 'w'));
    return replacingOutput(file, existing);
  } catch (error) {
    throw fileError(name, error);
  }
}
