// This is apart from errors.ts so that the command can report a failure without loading the library.
// So nothing that `sextet` loads on import may use this file, which the build would then put with the rest.

/** Returns the code of a system error, such as "EPIPE", or undefined if there is none. */
export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}
