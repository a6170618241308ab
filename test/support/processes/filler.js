/** Starts to count the arrays of young-collections.ts. The result returns their bytes since its last call. */
export function countFiller() {
  let bytes = 0;
  globalThis.Array = new Proxy(Array, {
    construct(target, args) {
      // Node makes shorter ones of its own.
      if (args[0] >= 4096) bytes += args[0] * 8;
      return new target(...args);
    },
  });
  return () => {
    const taken = bytes;
    bytes = 0;
    return taken;
  };
}
