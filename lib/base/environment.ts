// Reads environment variables, such as SEXTET_CODEC, without failing on runtimes that guard them.

/**
 * Returns the value of an environment variable. Returns undefined if the variable is not set, or if
 * the runtime denies access to it, as Deno does without `--allow-env`.
 */
export function readVariable(name: string): string | undefined {
  try {
    return process.env[name];
  } catch {
    return undefined;
  }
}
