// Builds and prints the error messages of the `sextet` command, in the style of the GNU tools.
// Other files throw these errors, and cli.ts catches and prints them.
import { writeSync } from 'node:fs';
import { codeOf } from '../base/error-code.js';

/** Writes an error or a warning to standard error, as a line that starts with "sextet: ". */
export function printDiagnostic(message: string): void {
  writeSync(2, `sextet: ${message}\n`);
}

/**
 * Whether `error` is a `fileError` for a write to a pipe whose reader has gone, as happens in
 * `sextet file | head`.
 */
export function isClosedPipe(error: unknown): boolean {
  return error instanceof Error && codeOf(error.cause) === 'EPIPE';
}

/** Returns the text to show for any thrown value, which need not be an Error. */
export function textOfError(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/**
 * Rewords an error from node:fs about the file `name`, and keeps the original as the `cause`.
 * "ENOENT: no such file or directory, open 'x'" becomes "x: No such file or directory".
 */
export function fileError(name: string, cause: unknown): Error {
  const reason = /^\w+: ([^,]+)/.exec(textOfError(cause))?.[1] ?? textOfError(cause);
  return new Error(`${name}: ${reason[0].toUpperCase()}${reason.slice(1)}`, { cause });
}

/** Runs `work`, and rewords its failure as one of the file `name`. */
export function naming<T>(name: string, work: () => Promise<T>): Promise<T> {
  return work().catch((error: unknown) => {
    throw fileError(name, error);
  });
}

/** Makes the error for a bad command line, whose second line points to --help. */
export function usageError(message: string): Error {
  return new Error(`${message}\nTry 'sextet --help' for more information.`);
}
