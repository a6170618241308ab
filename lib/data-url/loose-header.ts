// Headers of data: URLs that say "base64" where `fetch` does not look for it. `fetch` takes such a URL
// for plain text, and gives its letters. Here a header is Base64 if any of its parts is "base64".
// It ends at the first comma, unless that stands in a list of codecs or a file name before that part.
// A vCard's backslash before a comma or a semicolon does not count.
//
// Nothing after the header's last comma is looked at, so the start of a URL gives the same answer as
// the whole of it.

/** A part of the header that ends at any comma. Quotes hide a semicolon. */
const PART = /[^;,=]*(?:="[^",]*)?[^;,]*/y;
/** A parameter whose value may hold commas. A quote that is never closed stops before ";base64,". */
const PART_WITH_COMMAS =
  / *(?:codecs|name|filename)\*?=(?:"(?:(?!; *base64 *,)[^"])*(?:"[^;,]*)?|[^;]*)/iy;
const MARK = /^ *base64 *$/i;

/** Markup, a line break or another URL shows that a comma did start the body, as in an SVG with an image in it. */
const SIGN_OF_BODY = /[<>]|%3c|%0a|data(?::|%3a)/i;

/** A header that says "base64" somewhere. */
export interface LooseHeader {
  /** What the header says besides, which is its media type. */
  readonly mediaType: string;
  /** The index of the comma that ends it. */
  readonly end: number;
}

/** Where `url` has the comma that is the last character of `head`, a copy of its start with the same commas. */
function endIn(url: string, head: string): number {
  let end = -1;
  for (let at = head.indexOf(','); at >= 0; at = head.indexOf(',', at + 1))
    end = url.indexOf(',', end + 1);
  return end;
}

/** Reads the start of a data: URL. The answer is "open" if that runs out, and may all be header. */
export function readLooseHeader(start: string): LooseHeader | 'open' | undefined {
  // A URL parser drops tabs and line breaks.
  const text = start.replace(/[\t\n\r]/g, '').replace(/\\(?=[;,])/g, '');
  const others: string[] = [];
  let hasMark = false;
  let at = text.indexOf(':');
  const partBy = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = at + 1;
    return pattern.exec(text)?.[0];
  };
  do {
    const mayHoldCommas: boolean = !hasMark && others.length > 0;
    const part: string = (mayHoldCommas && partBy(PART_WITH_COMMAS)) || (partBy(PART) ?? '');
    const isMark = MARK.test(part);
    hasMark ||= isMark;
    // A mark in the place of the type, as in "data:base64,", leaves the type empty.
    if (!isMark || others.length === 0) others.push(isMark ? '' : part);
    at += 1 + part.length;
  } while (text[at] === ';');

  const head = text.slice(0, at + 1);
  if (SIGN_OF_BODY.test(head.slice(head.indexOf(',')))) return undefined;
  if (at === text.length) return 'open';
  return hasMark ? { mediaType: others.join(';'), end: endIn(start, head) } : undefined;
}

const LATE_SIGN = new RegExp(`(;base64\\\\?,)|${SIGN_OF_BODY.source}`, 'i');
const LONGEST_SIGN = ';base64\\,'.length;

/** Follows a URL whose header was still open at the limit on its length, to learn whether it was a header after all. */
export class OpenHeader {
  private tail = '';
  private isBody = false;

  /** Takes the next piece of what follows the first comma, and returns whether ";base64," ends the header there. */
  endsIn(piece: string): boolean {
    if (this.isBody) return false;
    const text = this.tail + piece;
    const sign = LATE_SIGN.exec(text);
    this.tail = text.slice(-LONGEST_SIGN);
    this.isBody = sign !== null;
    return sign?.[1] !== undefined;
  }
}
