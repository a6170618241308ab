/** Undefined too where the runtime denies access, as Deno does without `--allow-env`. */
export function readVariable(name: string): string | undefined {
  try {
    return process.env[name];
  } catch {
    return undefined;
  }
}
