const MOST_KEPT = 64;

/** Keeps the latest results of some costly work, so that memory stays bounded whatever the keys. */
export class RecentResults<T> {
  private readonly results = new Map<string, T>();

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
