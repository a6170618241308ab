// Opens the file that a conversion writes, for `encodeFile`, `decodeFile` and the command's -o. A
// regular file is written under a temporary name and renamed at the end, so it changes only on success.
// A pipe or a device cannot be replaced, so it is written directly.
import type { Stats } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { fs, path as nodePath } from '../../base/builtins.js';
import { codeOf } from '../../base/error-code.js';
import { forFs, inFolder, readPath, type BytePath } from './paths.js';
import { pause, waitBriefly, type Stopper } from './waiting.js';

/** The members of a FileHandle that writing needs. */
export interface WritableFile {
  readonly fd: number;
  writev(buffers: Uint8Array[]): Promise<{ bytesWritten: number }>;
  close(): Promise<void>;
}

/** An open output. Write to `file`, call `commit` on success, and always end with `discard`. */
export interface Output {
  readonly file: WritableFile;
  /** Closes the file, and moves it into place, unless `stopper` throws at the last moment. */
  commit(stopper?: Stopper): Promise<void>;
  /** Closes the file, and deletes it if it is still a temporary one. It never rejects. */
  discard(): Promise<void>;
}

/** The steps in which the library and the command differ. */
export interface OutputHooks {
  /** Opens a file that cannot be replaced. */
  openDirectly(path: BytePath, isNamedPipe: boolean): Promise<FileHandle>;
  /** Is called before a temporary file is made, with the function that removes it. */
  beforeTemporary?(discard: () => Promise<void>): void;
}

/** Windows refuses to replace a file that is open, as in a virus scanner, so it is tried for a second. */
const RENAME_PAUSES_MILLISECONDS = [10, 40, 150, 300, 500];

const STANDARD_OUTPUT_PATH = '/dev/stdout';

const ignore = (): undefined => undefined;

/**
 * Standard output is written through its descriptor. If the shell has sent it to a file, that must not
 * be replaced, and if it is a socket, it cannot be opened by name.
 */
export const STANDARD_OUTPUT: Output = {
  file: {
    fd: 1,
    writev: (buffers) =>
      new Promise((resolve, reject) =>
        fs().writev(1, buffers, (error, bytesWritten) =>
          error ? reject(error) : resolve({ bytesWritten }),
        ),
      ),
    close: () => Promise.resolve(),
  },
  commit: () => Promise.resolve(),
  discard: () => Promise.resolve(),
};

function directOutput(file: FileHandle): Output {
  let isClosed = false;
  return {
    file,
    commit: () => ((isClosed = true), file.close()),
    discard: () => (isClosed ? Promise.resolve() : waitBriefly(file.close())),
  };
}

/** Resolves with undefined if there is no such file. */
function ifPresent(finding: Promise<Stats>): Promise<Stats | undefined> {
  return finding.catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  });
}

/**
 * Follows a symbolic link to the file that it stands for, so that the file is replaced and the link
 * is kept. Unlike with `realpath`, that file need not exist yet.
 */
async function followLink(link: BytePath): Promise<BytePath> {
  const { lstat, readlink, realpath } = fs().promises;
  const folder = await realpath(forFs(nodePath().dirname(link)), 'buffer');
  const target = await readlink(forFs(link), 'buffer');
  const path = inFolder(readPath('folder', folder), readPath('target', target));
  return (await ifPresent(lstat(forFs(path))))?.isSymbolicLink() ? followLink(path) : path;
}

/** Returns the working directory, or undefined if that has been deleted. */
function workingDirectory(): BytePath | undefined {
  try {
    return readPath('cwd', process.cwd());
  } catch {
    return undefined;
  }
}

let temporaryFiles = 0;

/** The name is random too, because the threads of a process each have their own count. */
function temporaryName(): string {
  return `.sextet-${process.pid}-${temporaryFiles++}${Math.random().toString(36).slice(2, 8)}.tmp`;
}

async function rename(from: string | Buffer, to: string | Buffer): Promise<void> {
  for (const milliseconds of process.platform === 'win32' ? RENAME_PAUSES_MILLISECONDS : []) {
    try {
      return await fs().promises.rename(from, to);
    } catch (error) {
      if (!['EPERM', 'EACCES', 'EBUSY'].includes(codeOf(error) ?? '')) throw error;
      await pause(milliseconds);
    }
  }
  return fs().promises.rename(from, to);
}

/** Makes an error about the temporary file name the user's file, as an error of `writeFile` would. */
function renamedIn(error: unknown, temporary: BytePath, path: BytePath): unknown {
  const failure = error as NodeJS.ErrnoException;
  const [shown, wanted] = [temporary, path].map((each) => forFs(each).toString());
  if (failure.path !== shown) return error;
  failure.stack &&= failure.stack.replace(shown, () => wanted);
  return Object.assign(failure, {
    path: wanted,
    message: failure.message.replace(shown, () => wanted),
  });
}

/**
 * Makes a temporary file in the folder of `path`, which `commit` renames to `path`. If that exists,
 * `existing` is its status: the replacement gets its permissions, and under root its owner too.
 */
async function replacingOutput(
  path: BytePath,
  existing: Stats | undefined,
  hooks: OutputHooks,
): Promise<Output> {
  const { access, open, unlink } = fs().promises;
  const temporary = inFolder(nodePath().dirname(path), temporaryName());
  const home = workingDirectory();
  // The program may change its working directory while the file is being written.
  const found = (each: BytePath): string | Buffer =>
    forFs(home === undefined || home === workingDirectory() ? each : inFolder(home, each));
  let isCommitted = false;
  async function discard(): Promise<void> {
    const file = isCommitted ? undefined : await opening.catch(ignore);
    if (file === undefined) return;
    await file.close().catch(ignore);
    await unlink(found(temporary)).catch(ignore);
  }

  hooks.beforeTemporary?.(discard);
  const opening = open(forFs(temporary), 'wx', existing ? 0o600 : 0o666);
  // A rename would replace even a read-only file, so permission to write is checked too.
  const checking = existing && access(forFs(path), fs().constants.W_OK);
  const [file] = await Promise.all([opening, checking]).catch(async (error: unknown) => {
    await discard();
    throw renamedIn(error, temporary, path);
  });
  return {
    file,
    async commit(stopper): Promise<void> {
      if (existing) {
        const owning = process.getuid?.() === 0 && file.chown(existing.uid, existing.gid);
        await Promise.all([owning, file.chmod(existing.mode & 0o777)]);
      }
      await file.close();
      stopper?.();
      await rename(found(temporary), found(path));
      isCommitted = true;
    },
    discard,
  };
}

/** What is at the path of an output. */
export interface Target {
  /** The path to write, which for a link to a regular file is that of the file. */
  readonly path: BytePath;
  /** The status of the file, if there is one. */
  readonly existing?: Stats | undefined;
  readonly isReplaceable: boolean;
}

/** Looks at what `path` names, and changes nothing. */
export async function findTarget(path: BytePath): Promise<Target> {
  // On Windows, asking for the status of a named pipe would use up one of its connections.
  const isWindowsDevice = process.platform === 'win32' && /^\\\\\.\\(?![a-z]:\\)/i.test(path);
  if (isWindowsDevice || path === STANDARD_OUTPUT_PATH) return { path, isReplaceable: false };
  const { lstat, stat } = fs().promises;
  const entry = await ifPresent(lstat(forFs(path)));
  const isLink = entry?.isSymbolicLink() ?? false;
  const existing = isLink ? await ifPresent(stat(forFs(path))) : entry;
  const isReplaceable = existing?.isFile() ?? true;
  return { path: isLink && isReplaceable ? await followLink(path) : path, existing, isReplaceable };
}

/** Opens `target` for writing. */
export async function openOutput(
  { path, existing, isReplaceable }: Target,
  hooks: OutputHooks,
): Promise<Output> {
  if (isReplaceable) return replacingOutput(path, existing, hooks);
  if (path === STANDARD_OUTPUT_PATH) return STANDARD_OUTPUT;
  return directOutput(await hooks.openDirectly(path, existing?.isFIFO() ?? false));
}
