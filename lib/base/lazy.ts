// Lazy initialisation, used throughout the library so that loading the package costs little.

/** Returns a getter that calls `create` on first use, and keeps the result unless it is nullish. */
export function lazy<T>(create: () => T): () => T {
  let value: T | undefined;
  return () => (value ??= create());
}
