// Guesses why a text is not JSON, so that parse.ts can name a likely cause in its error message.
// This code runs only after `JSON.parse` has rejected the text, so it never slows a valid body.
const RECORDS_ADVICE = `read it a record at a time, as "Records" in sextet's docs/recipes.md shows`;

/** The likely cause to give when the text ends before its JSON does. */
export const EMPTY_OR_CUT_SHORT = 'a body that is empty, or was cut short';

/**
 * Formats that get sent in place of JSON, each recognised by how the text starts. The first match
 * wins. The text was decoded as UTF-8, so a signature's bytes that are not UTF-8 appear as U+FFFD.
 */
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
  [/^\s*(?:data|event|id|retry)?:/, `server-sent events; ${RECORDS_ADVICE}`],
  [/^--[^\r\n]+\r?\nContent-/i, 'a multipart form'],
  [/^[\w.%+-]+=[^=\s]/, 'a URL-encoded form'],
];

/** Tokens that people and tools write outside strings, and that JSON does not allow. */
const NON_JSON_TOKENS: readonly (readonly [word: RegExp, cause: string])[] = [
  [/^(?:\/[/*]|#)/, 'a comment'],
  [/^-?(?:NaN|Infinity)\b/, 'NaN or Infinity, which JSON does not have'],
  [/^undefined\b/, 'undefined, which JSON does not have'],
  [/^(?:None|True|False)\b/, "Python's None, True or False"],
  [/^['‘’“”]/, 'single or typographic quotes'],
  [/^[A-Za-z_$][\w$]*\s*:/, 'a key without quotes'],
];

/** How many of the text's first characters are matched against `OTHER_FORMATS`. */
const HEAD_LENGTH = 1024;
/** How many characters of an unexpected token are matched against `NON_JSON_TOKENS`. */
const LONGEST_WORD = 64;

/** Matches the contents of a string up to its next quote, backslash or control character. */
// eslint-disable-next-line no-control-regex -- those that a string must escape
const PLAIN_RUN = /[^"\\\0-\x1f]*/y;
/** Matches `true`, `false`, `null`, or something that looks like a number. */
const SCALAR = /true\b|false\b|null\b|-?\d[\d.eE+-]*/y;

/** Returns where a match of the sticky `pattern` at `start` ends, or `start` if there is none. */
function endOfMatch(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : start;
}

/**
 * Scans a string whose contents begin at `start`. Returns the index of its closing quote or of the
 * text's end, or else a description of a mistake that comes first.
 */
function skipString(text: string, start: number): number | string {
  for (let at = endOfMatch(PLAIN_RUN, text, start); ; at = endOfMatch(PLAIN_RUN, text, at + 2)) {
    if (at >= text.length - 1 || text[at] === '"') return at;
    if (text[at] !== '\\') return 'a line break or control character that a string does not escape';
    if (!'"\\/bfnrtu'.includes(text[at + 1])) {
      return 'a backslash that is not escaped, as in a Windows path';
    }
  }
}

/**
 * Scans up to the index `last` for something that people and tools often write but JSON forbids,
 * and describes the first that it finds. Returns undefined if it recognises none.
 */
function firstCommonMistake(whole: string, last: number): string | undefined {
  const text = whole.slice(0, last + 2);
  let depth = 0;
  let previous = '';
  for (let at = 0; at < text.length && at <= last; at++) {
    const character = text[at];
    if (character <= ' ') continue;
    const opens = character === '{' || character === '[';
    // Another value starts after the top-level one has ended.
    if (
      depth === 0 &&
      previous !== '' &&
      (opens || /^\n["\dtfn-]/.test(text[at - 1] + character))
    ) {
      return `NDJSON (JSON Lines), with several values; ${RECORDS_ADVICE}`;
    }
    if (character === '"') {
      const outcome = skipString(text, at + 1);
      if (typeof outcome === 'string') return outcome;
      at = outcome;
    } else if (opens) {
      depth++;
    } else if (character === '}' || character === ']') {
      if (previous === ',') return 'a trailing comma';
      depth--;
    } else if (character !== ',' && character !== ':') {
      const end = endOfMatch(SCALAR, whole, at);
      if (end === at)
        return NON_JSON_TOKENS.find(([word]) => word.test(whole.slice(at, at + LONGEST_WORD)))?.[1];
      at = end - 1;
    }
    previous = character;
  }
  return undefined;
}

/**
 * Returns the likely reason that `text` is not JSON, as a phrase for an error message, or
 * undefined. The error is at or before the index `last`, which is Infinity if its position is
 * unknown.
 */
export function likelyCauseIn(text: string, last: number): string | undefined {
  const head = text.slice(0, HEAD_LENGTH);
  return OTHER_FORMATS.find(([start]) => start.test(head))?.[1] ?? firstCommonMistake(text, last);
}
