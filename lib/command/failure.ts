import { writeSync } from 'node:fs';

export function report(message: string): void {
  writeSync(2, `sextet: ${message}\n`);
}

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

export function isClosedPipe(error: unknown): boolean {
  return error instanceof Error && codeOf(error.cause) === 'EPIPE';
}

export function describe(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Turns "ENOENT: no such file or directory, open 'x'" into "x: No such file or directory". */
export function fileError(name: string, cause: unknown): Error {
  const reason = /^\w+: ([^,]+)/.exec(describe(cause))?.[1] ?? describe(cause);
  return new Error(`${name}: ${reason[0].toUpperCase()}${reason.slice(1)}`, { cause });
}

export function usageError(message: string): Error {
  return new Error(`${message}\nTry 'sextet --help' for more information.`);
}
