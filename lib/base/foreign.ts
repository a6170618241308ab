// Ways to learn what other people's code does not make public. Each answers no, or undefined, when
// that code changes, and its caller must then still do right.

/**
 * Knows a function by its source. Middleware, tracers and mocks replace methods, on prototypes too and
 * before we load, so identity proves nothing.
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

// A comment, a string, a property's name, a spread, or a call of a variable.
const TOKEN = /\/\/.*|\/\*[^]*?\*\/|(["'`])(.*?)\1|\.\.\.|\.([\w$]+)|([\w$]+)\(/g;
const KEYWORD = /^(?:if|switch|return|function|typeof|else|case)$/;

/**
 * A test for a source that does all of `needed`, and no more than `allowed` besides. They list names of
 * properties and strings, which a minifier keeps. Each call of a variable, whose name it changes, is a "()".
 */
export function madeOf(needed: string[], allowed: (string | RegExp)[] = []): Pick<RegExp, 'test'> {
  const calls = [...needed, ...allowed].filter((word) => word === '()').length;
  const isKnown = (word: string): boolean =>
    [...needed, ...allowed].some((known) => known === word || (known as RegExp).test?.(word));
  return {
    test(source): boolean {
      const tokens = [...source.slice(source.indexOf('{')).matchAll(TOKEN)];
      const words = tokens.flatMap(([token, , string, property, called], at) => {
        // A call that only announces a string, as a deprecation does, is judged by that string.
        const next = tokens[at + 1];
        const announces = next?.[1] && next.index === tokens[at].index + token.length;
        if (called !== undefined) return KEYWORD.test(called) || announces ? [] : '()';
        return token.startsWith('/') ? [] : (string ?? property ?? token);
      });
      const hasNoMore = words.every(isKnown) && words.filter((w) => w === '()').length <= calls;
      return hasNoMore && needed.every((word) => words.includes(word));
    },
  };
}

/** Reads the property under a private symbol, which is looked for again for another copy of its library. */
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
