// Guesses why a text is not JSON. It only ever runs on one that the engine has refused.
const RECIPES = `read it a record at a time, as "Records" in sextet's docs/recipes.md shows`;

export const CUT_SHORT = 'a body that is empty, or was cut short';

/** By how the text starts. Bytes that are not UTF-8 stand in it as U+FFFD. */
const OTHER_FORMATS: readonly (readonly [start: RegExp, cause: string])[] = [
  /* eslint-disable no-control-regex -- these are file signatures */
  [/^\x1f\ufffd/, 'gzip, with no Content-Encoding header to say so'],
  [/^x[\x01^\ufffd]/, 'deflate, with no Content-Encoding header to say so'],
  [/^\(\ufffd\/\ufffd/, 'zstd, with no Content-Encoding header to say so'],
  /* eslint-enable no-control-regex */
  [/^\0\0|^[^]\0\0\0|^\0[^\0]\0{3}/, 'UTF-32, or binary data'],
  [/^[^]?\0/, 'UTF-16 with no byte-order mark'],
  [/^\s*</, 'an HTML page, or XML'],
  [/^(?!\s*[[{"])(?:[^\n]*\n)*?[ \t]*(?:```|~~~)/, 'a Markdown fence around the JSON'],
  [/^\s*(?:data|event|id|retry)?:/, `server-sent events; ${RECIPES}`],
  [/^--[^\r\n]+\r?\nContent-/i, 'a multipart form'],
  [/^[\w.%+-]+=[^=\s]/, 'a URL-encoded form'],
];

const WORDS: readonly (readonly [word: RegExp, cause: string])[] = [
  [/^(?:\/[/*]|#)/, 'a comment'],
  [/^-?(?:NaN|Infinity)\b/, 'NaN or Infinity, which JSON does not have'],
  [/^undefined\b/, 'undefined, which JSON does not have'],
  [/^(?:None|True|False)\b/, "Python's None, True or False"],
  [/^['‘’“”]/, 'single or typographic quotes'],
  [/^[A-Za-z_$][\w$]*\s*:/, 'a key without quotes'],
];

const HEAD = 1024;
const LONGEST_WORD = 64;

// eslint-disable-next-line no-control-regex -- those that a string must escape
const PLAIN_RUN = /[^"\\\0-\x1f]*/y;
const SCALAR = /true\b|false\b|null\b|-?\d[\d.eE+-]*/y;

function endOf(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : start;
}

/** The place of the closing quote, or what is wrong before it. */
function passString(text: string, start: number): number | string {
  for (let at = endOf(PLAIN_RUN, text, start); ; at = endOf(PLAIN_RUN, text, at + 2)) {
    if (at >= text.length - 1 || text[at] === '"') return at;
    if (text[at] !== '\\') return 'a line break or control character that a string does not escape';
    if (!'"\\/bfnrtu'.includes(text[at + 1])) {
      return 'a backslash that is not escaped, as in a Windows path';
    }
  }
}

/** The first thing up to `last` that people and tools write, and that JSON does not allow. */
function firstOddity(whole: string, last: number): string | undefined {
  const text = whole.slice(0, last + 2);
  let depth = 0;
  let previous = '';
  for (let at = 0; at < text.length && at <= last; at++) {
    const character = text[at];
    if (character <= ' ') continue;
    const opens = character === '{' || character === '[';
    if (
      depth === 0 &&
      previous !== '' &&
      (opens || /^\n["\dtfn-]/.test(text[at - 1] + character))
    ) {
      return `NDJSON (JSON Lines), with several values; ${RECIPES}`;
    }
    if (character === '"') {
      const outcome = passString(text, at + 1);
      if (typeof outcome === 'string') return outcome;
      at = outcome;
    } else if (opens) {
      depth++;
    } else if (character === '}' || character === ']') {
      if (previous === ',') return 'a trailing comma';
      depth--;
    } else if (character !== ',' && character !== ':') {
      const end = endOf(SCALAR, whole, at);
      if (end === at)
        return WORDS.find(([word]) => word.test(whole.slice(at, at + LONGEST_WORD)))?.[1];
      at = end - 1;
    }
    previous = character;
  }
  return undefined;
}

/** The fault is at `last` or before it. */
export function causeIn(text: string, last: number): string | undefined {
  const head = text.slice(0, HEAD);
  return OTHER_FORMATS.find(([start]) => start.test(head))?.[1] ?? firstOddity(text, last);
}
