// The output of the `sextet` command: standard output, or the file that -o names, which
// io/files/output.ts replaces only if the run succeeds. The command writes with blocking calls, and
// deletes its temporary file on a signal.
import { Buffer } from 'node:buffer';
import { promises, writeSync } from 'node:fs';
import { codeOf } from '../base/error-code.js';
import * as files from '../io/files/output.js';
import { forFs, readPath } from '../io/files/paths.js';
import { fileError, naming } from './failure.js';
import { cleanUpOnSignal, interruption } from './interruption.js';

/** An open destination. Callers write to it, call `commit` on success, and always end with `discard`. */
export interface CommandOutput extends Pick<files.Output, 'commit' | 'discard'> {
  readonly fd: number;
  /** Writes the first `length` bytes synchronously, so the caller may reuse `bytes` at once. */
  write(bytes: Uint8Array, length: number): void;
}

/** Nothing ever notifies this array, so `Atomics.wait` on it is a synchronous sleep. */
const sleeper = new Int32Array(new SharedArrayBuffer(4));

/** Error messages call the output `name`. */
function outputOf(name: string, opened: files.Output): CommandOutput {
  const { fd } = opened.file;
  return {
    fd,
    write(bytes, length): void {
      // After a signal the file is being closed, so nothing more is written to it.
      for (let done = 0; done < length && interruption() === undefined;) {
        try {
          done += writeSync(fd, bytes, done, length - done);
        } catch (error) {
          // EAGAIN arises when another process that shares a pipe has made it non-blocking.
          if (codeOf(error) !== 'EAGAIN') throw fileError(name, error);
          Atomics.wait(sleeper, 0, 0, 1);
        }
      }
    },
    commit: () => interruption() ?? naming(name, () => opened.commit()),
    discard: () => interruption() ?? opened.discard(),
  };
}

const standardOutput = outputOf('standard output', files.STANDARD_OUTPUT);

function writeText(output: CommandOutput, text: string): void {
  const bytes = Buffer.from(text);
  output.write(bytes, bytes.length);
}

/** Writes `text` to standard output synchronously, and throws if the write fails. */
export function print(text: string): void {
  writeText(standardOutput, text);
}

/** Opens `file` for writing, or returns standard output if `file` is undefined. Errors name the file. */
export async function openCommandOutput(file: Buffer | undefined): Promise<CommandOutput> {
  if (file === undefined) return standardOutput;
  const name = file.toString();
  const opened = await naming(name, async () =>
    files.openOutput(await files.findTarget(readPath('output', file)), {
      openDirectly: (path) => promises.open(forFs(path), 'w'),
      beforeTemporary: cleanUpOnSignal,
    }),
  );
  return opened === files.STANDARD_OUTPUT ? standardOutput : outputOf(name, opened);
}

/**
 * Opens `file`, or standard output, and gives `produce` a function that writes text there. The file
 * changes only if `produce` succeeds.
 */
export async function withOutput<Result>(
  file: Buffer | undefined,
  produce: (write: (text: string) => void) => Result | Promise<Result>,
): Promise<Result> {
  const output = await openCommandOutput(file);
  try {
    const result = await produce((text) => writeText(output, text));
    await output.commit();
    return result;
  } finally {
    await output.discard();
  }
}
