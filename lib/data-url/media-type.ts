// Media types, parsed and written as the MIME Sniffing standard says. Node's own MIMEType strays
// from it in some versions.
const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const VALUE = /^[\t -~\x80-\xff]*$/;
const ESSENCE = /^([^/]*)\/([^;]*)/;
// After a closing quote, the rest of the parameter is dropped.
const PARAMETER = /;[\t\n\r ]*([^;=]*)(?:=(?:"((?:[^"\\]|\\.?)*)"?[^;]*|([^;]*)))?/gs;

function trimEnd(value: string): string {
  let end = value.length;
  while (end > 0 && '\t\n\r '.includes(value[end - 1])) end--;
  return value.slice(0, end);
}

/** The valid parameters in what follows the subtype. Of a repeated name, the first counts. */
function parametersIn(rest: string): Map<string, string> {
  const parameters = new Map<string, string>();
  for (const [, anyCaseName, quoted, bare] of rest.matchAll(PARAMETER)) {
    const name = anyCaseName.toLowerCase();
    const value = quoted?.replace(/\\(.)/gs, '$1') ?? (trimEnd(bare ?? '') || undefined);
    const isValid = value !== undefined && TOKEN.test(anyCaseName) && VALUE.test(value);
    if (isValid && !parameters.has(name)) parameters.set(name, value);
  }
  return parameters;
}

export function parameterOf(mediaType: string, name: string): string | undefined {
  return mediaType.includes(';') ? parametersIn(mediaType).get(name) : undefined;
}

/** The type as `fetch` would report it, or undefined if it is none. */
export function parseMediaType(written: string): string | undefined {
  const input = trimEnd(written).replace(/^[\t\n\r ]+/, '');
  const [essence = '', type = '', subtype = ''] = ESSENCE.exec(input) ?? [];
  if (!TOKEN.test(type) || !TOKEN.test(trimEnd(subtype))) return undefined;
  let result = trimEnd(essence).toLowerCase();
  for (const [name, value] of parametersIn(input.slice(essence.length))) {
    result += `;${name}=${TOKEN.test(value) ? value : `"${value.replace(/["\\]/g, '\\$&')}"`}`;
  }
  return result;
}
