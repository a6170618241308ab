// Parses and normalises media types, such as "text/html; charset=UTF-8", as the WHATWG MIME
// Sniffing standard says. They come from the headers of data: URLs and from the Content-Type of
// JSON bodies. Node's own `MIMEType` is not used, because in some versions it departs from the
// standard.

/** Matches an HTTP token: a valid type, subtype or parameter name, or a value needing no quotes. */
const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
/** Matches a parameter's value if all its characters are allowed. */
const VALUE = /^[\t -~\x80-\xff]*$/;
/** Captures the type and the subtype, which the standard together calls the essence. */
const ESSENCE = /^([^/]*)\/([^;]*)/;
/**
 * Matches one parameter, and captures its name and then its quoted or its bare value. Anything
 * between a closing quote and the next semicolon is dropped.
 */
const PARAMETER = /;[\t\n\r ]*([^;=]*)(?:=(?:"((?:[^"\\]|\\.?)*)"?[^;]*|([^;]*)))?/gs;

/** Removes trailing tabs, line breaks and spaces. A string's `trimEnd` would remove more. */
function trimHttpWhitespaceEnd(value: string): string {
  let end = value.length;
  while (end > 0 && '\t\n\r '.includes(value[end - 1])) end--;
  return value.slice(0, end);
}

/**
 * Returns the valid parameters in `rest`, by lower-case name. Text before the first semicolon is
 * ignored. If a name is repeated, its first valid value counts.
 */
function parametersIn(rest: string): Map<string, string> {
  const parameters = new Map<string, string>();
  for (const [, anyCaseName, quoted, bare] of rest.matchAll(PARAMETER)) {
    const name = anyCaseName.toLowerCase();
    const value =
      quoted?.replace(/\\(.)/gs, '$1') ?? (trimHttpWhitespaceEnd(bare ?? '') || undefined);
    const isValid = value !== undefined && TOKEN.test(anyCaseName) && VALUE.test(value);
    if (isValid && !parameters.has(name)) parameters.set(name, value);
  }
  return parameters;
}

/**
 * Returns the unquoted value of a media type's parameter, or undefined if there is no valid one.
 * `name` must be in lower case.
 */
export function parameterOf(mediaType: string, name: string): string | undefined {
  return mediaType.includes(';') ? parametersIn(mediaType).get(name) : undefined;
}

/**
 * Returns a media type as `fetch` would report it, or undefined if it is invalid. The type and the
 * names of parameters are put in lower case, and invalid parameters are dropped.
 */
export function parseMediaType(written: string): string | undefined {
  const input = trimHttpWhitespaceEnd(written).replace(/^[\t\n\r ]+/, '');
  const [essence = '', type = '', subtype = ''] = ESSENCE.exec(input) ?? [];
  if (!TOKEN.test(type) || !TOKEN.test(trimHttpWhitespaceEnd(subtype))) return undefined;
  let result = trimHttpWhitespaceEnd(essence).toLowerCase();
  for (const [name, value] of parametersIn(input.slice(essence.length))) {
    result += `;${name}=${TOKEN.test(value) ? value : `"${value.replace(/["\\]/g, '\\$&')}"`}`;
  }
  return result;
}
