import { Buffer } from 'node:buffer';
import * as fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileError } from './failure.js';
import { pauseOrThrow } from './retry.js';

export interface Output {
  readonly fd: number;
  write(bytes: Uint8Array, length: number): void;
  /** Makes what was written the result. */
  commit(): void;
  /** Removes what was written and not committed, where that is possible. */
  discard(): void;
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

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

export function print(text: string): void {
  const bytes = Buffer.from(text);
  standardOutput.write(bytes, bytes.length);
}

/** Runs one of node:path's functions on names that need not be UTF-8. */
function onBytes(operation: (...paths: string[]) => string, ...paths: Buffer[]): Buffer {
  return Buffer.from(operation(...paths.map((path) => path.toString('latin1'))), 'latin1');
}

/** The file that `path` stands for, which need not exist yet. */
function followLinks(path: Buffer): Buffer {
  if (!fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path;
  const folder = fs.realpathSync.native(onBytes(dirname, path), 'buffer');
  return followLinks(onBytes(resolve, folder, fs.readlinkSync(path, 'buffer')));
}

/** Writes beside the file and renames at the end, so that a failed run leaves it untouched. */
function replacingOutput(file: Buffer, existing: fs.Stats | undefined): Output {
  const name = file.toString();
  const path = followLinks(file);
  if (existing) fs.accessSync(path, fs.constants.W_OK);
  const draftName = Buffer.from(`.sextet-${process.pid}-${Date.now().toString(36)}.tmp`);
  const draft = onBytes(join, onBytes(dirname, path), draftName);
  const discard = (): void => void (fs.existsSync(draft) && fs.unlinkSync(draft));
  for (const signal of SIGNALS) {
    process.once(signal, () => {
      discard();
      process.kill(process.pid, signal);
    });
  }
  const fd = fs.openSync(draft, 'wx', existing ? 0o600 : 0o666);
  return {
    ...directOutput(name, fd),
    commit(): void {
      try {
        if (existing && process.getuid?.() === 0) fs.fchownSync(fd, existing.uid, existing.gid);
        if (existing) fs.fchmodSync(fd, existing.mode & 0o777);
        fs.closeSync(fd);
        fs.renameSync(draft, path);
      } catch (error) {
        throw fileError(name, error);
      }
    },
    discard,
  };
}

export function openOutput(file: Buffer | undefined): Output {
  const name = String(file);
  if (file === undefined || name === '/dev/stdout') return standardOutput;
  try {
    const existing = fs.statSync(file, { throwIfNoEntry: false });
    // A device or a pipe cannot be replaced.
    if (existing && !existing.isFile()) return directOutput(name, fs.openSync(file, 'w'));
    return replacingOutput(file, existing);
  } catch (error) {
    throw fileError(name, error);
  }
}
