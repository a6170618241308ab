// A small cache for things that are costly to build from options, such as a codec's lookup tables.

const MOST_KEPT = 64;

/**
 * Caches results by key. When the cache is full it drops the entry that was created first, so its
 * memory stays bounded however many keys there are.
 */
export class RecentResults<T> {
  private readonly results = new Map<string, T>();

  /** Returns the result that is cached under `key`, calling `create` if there is none. */
  get(key: string, create: () => T): T {
    const { results } = this;
    let result = results.get(key);
    if (result === undefined) {
      result = create();
      if (results.size === MOST_KEPT) results.delete(results.keys().next().value as string);
      results.set(key, result);
    }
    return result;
  }
}
