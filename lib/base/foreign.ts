// Helpers that inspect the private parts of Node, Express and Fastify: whether a method is still
// the original, and what is stored under a private symbol. The adapters and memory/reuse.ts use
// them to decide whether a faster path is safe.
//
// When the inspected code changes, a helper answers false or undefined. Its caller must still
// behave correctly in that case.

/**
 * Returns a function that tells whether a method's source code passes the test `source`, and caches
 * each answer. Comparing with a saved reference would prove nothing: middleware, tracers and mocks
 * replace methods, on prototypes too, and may do so before this library loads.
 */
export function recogniser(source: Pick<RegExp, 'test'>): (method: unknown) => boolean {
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

/**
 * Matches a comment, a string (group 1 is its quote, and 2 its content), a spread, a property name
 * after a dot (group 3), or the name of a variable that is called (group 4).
 */
const SOURCE_TOKEN = /\/\/.*|\/\*[^]*?\*\/|(["'`])(.*?)\1|\.\.\.|\.([\w$]+)|([\w$]+)\(/g;
/** Matches the keywords that can stand right before "(", which SOURCE_TOKEN mistakes for calls. */
const KEYWORD = /^(?:if|switch|return|function|typeof|else|case)$/;

/**
 * Returns a test for `recogniser` that still works on minified code. A function passes if its body
 * uses every word in `needed`, and no word outside `needed` and `allowed`.
 *
 * The words are property names and the contents of strings, which a minifier keeps. A minifier
 * renames variables, so each call of a variable counts as the word "()". The body may have no more
 * such calls than the two lists have "()" entries.
 */
export function sourceUsingOnly(
  needed: string[],
  allowed: (string | RegExp)[] = [],
): Pick<RegExp, 'test'> {
  const calls = [...needed, ...allowed].filter((word) => word === '()').length;
  const isKnown = (word: string): boolean =>
    [...needed, ...allowed].some((known) => known === word || (known as RegExp).test?.(word));
  return {
    test(source): boolean {
      const tokens = [...source.slice(source.indexOf('{')).matchAll(SOURCE_TOKEN)];
      const words = tokens.flatMap(([token, , string, property, called], at) => {
        // A call whose first argument is a string, such as a deprecation notice, does not count as
        // a "()". The string itself must still be a known word.
        const next = tokens[at + 1];
        const takesString = next?.[1] && next.index === tokens[at].index + token.length;
        if (called !== undefined) return KEYWORD.test(called) || takesString ? [] : '()';
        return token.startsWith('/') ? [] : (string ?? property ?? token);
      });
      const hasNoMore = words.every(isKnown) && words.filter((w) => w === '()').length <= calls;
      return hasNoMore && needed.every((word) => words.includes(word));
    },
  };
}

/**
 * Returns a function that reads the property which another library keeps under a private symbol.
 * The symbol is found by its description, on the object or its prototypes, and is remembered. It is
 * looked up again for an object that lacks it, which may come from a second copy of that library.
 */
export function privateValue<Value>(description: string): (owner: object) => Value | undefined {
  let key: symbol = Symbol('not found');
  return (owner) => {
    for (let at: object | null = owner; at !== null && !(key in owner);) {
      key = Object.getOwnPropertySymbols(at).find((own) => own.description === description) ?? key;
      at = Object.getPrototypeOf(at) as object | null;
    }
    return (owner as Record<symbol, Value | undefined>)[key];
  };
}
