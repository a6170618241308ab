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

/** The type as `fetch` would report it, or undefined if it is none. */
export function parseMediaType(written: string): string | undefined {
  const input = trimEnd(written).replace(/^[\t\n\r ]+/, '');
  const [essence = '', type = '', subtype = ''] = ESSENCE.exec(input) ?? [];
  if (!TOKEN.test(type) || !TOKEN.test(trimEnd(subtype))) return undefined;
  let result = trimEnd(essence).toLowerCase();
  const seen = new Set<string>();
  for (const [, anyCaseName, quoted, bare] of input.slice(essence.length).matchAll(PARAMETER)) {
    const name = anyCaseName.toLowerCase();
    const value = quoted?.replace(/\\(.)/gs, '$1') ?? (trimEnd(bare ?? '') || undefined);
    if (value === undefined || !TOKEN.test(anyCaseName) || !VALUE.test(value) || seen.has(name))
      continue;
    seen.add(name);
    result += `;${name}=${TOKEN.test(value) ? value : `"${value.replace(/["\\]/g, '\\$&')}"`}`;
  }
  return result;
}
