// Two ways to learn what other people's code does not make public. Each answers no, or undefined, when
// that code changes, and its caller must then still do right.

/**
 * Knows a function by its source. Middleware, tracers and mocks replace methods, on prototypes too and
 * before we load, so identity proves nothing.
 */
export function recogniser(source: RegExp): (method: unknown) => boolean {
  const verdicts = new WeakMap<object, boolean>();
  return (method) => {
    if (typeof method !== 'function') return false;
    let verdict = verdicts.get(method);
    if (verdict === undefined) {
      verdicts.set(method, (verdict = source.test(Function.prototype.toString.call(method))));
    }
    return verdict;
  };
}

/** Reads the property under a private symbol, which is looked for again for another copy of its library. */
export function privateValue(description: string): (owner: object) => unknown {
  let key: symbol = Symbol('not found');
  return (owner) => {
    for (let at: object | null = owner; at !== null && !(key in owner);) {
      key = Object.getOwnPropertySymbols(at).find((own) => own.description === description) ?? key;
      at = Object.getPrototypeOf(at) as object | null;
    }
    return (owner as Record<symbol, unknown>)[key];
  };
}
