/** Puts `create` off until its result is first wanted, so that loading the package costs little. */
export function lazy<T>(create: () => T): () => T {
  let value: T | undefined;
  return () => (value ??= create());
}
