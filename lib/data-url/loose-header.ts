// Reads the headers of data: URLs that say "base64" where `fetch` does not look for it, such as
// "data:image/png;base64;charset=utf-8,". `fetch` takes such a URL for plain text, and returns the
// Base64 undecoded. header.ts falls back on this "loose" reading, whose rules are:
//
// - A header is a list of parts, separated by semicolons. It is Base64 if any part is "base64",
//   which is called the mark.
// - The header ends at the first comma, unless that comma is in a list of codecs or a file name
//   that comes before the mark, as in "data:video/webm;codecs=vp8,opus;base64,".
// - A backslash before a comma or a semicolon is ignored, because vCards escape them that way.
//
// Nothing after the header's last comma affects the result, so the start of a URL gives the same
// answer as the whole of it.

/** Matches an ordinary part, which ends at any comma or at a semicolon outside quotes. */
const PART = /[^;,=]*(?:="[^",]*)?[^;,]*/y;
/**
 * Matches a `codecs`, `name` or `filename` parameter, whose value may hold commas. A quoted value
 * that is never closed stops before ";base64,".
 */
const PART_WITH_COMMAS =
  / *(?:codecs|name|filename)\*?=(?:"(?:(?!; *base64 *,)[^"])*(?:"[^;,]*)?|[^;]*)/iy;
const MARK = /^ *base64 *$/i;

/**
 * Matches markup, an escaped line break or another data: URL. Any of these after the first comma
 * shows that the comma did start the body. So an SVG that holds a Base64 image stays an SVG.
 */
const SIGN_OF_BODY = /[<>]|%3c|%0a|data(?::|%3a)/i;

/** A header that has "base64" as one of its parts. */
export interface LooseHeader {
  /** The other parts, joined by semicolons: the media type, which has not been validated. */
  readonly mediaType: string;
  /** The index in the URL of the comma that ends the header. */
  readonly end: number;
}

/**
 * Returns the index in `url` of the comma that ends `head`. `head` is the start of `url` with some
 * characters removed, but never a comma, so counting commas finds the place.
 */
function indexOfSameComma(url: string, head: string): number {
  let end = -1;
  for (let at = head.indexOf(','); at >= 0; at = head.indexOf(',', at + 1))
    end = url.indexOf(',', end + 1);
  return end;
}

/**
 * Reads a loose header from the start of a data: URL. Returns undefined if the header is not
 * Base64. Returns "open" if `start` runs out while all of it could still be header.
 */
export function readLooseHeader(start: string): LooseHeader | 'open' | undefined {
  // Tabs and line breaks are dropped, as a URL parser drops them, and so are a vCard's backslashes.
  const text = start.replace(/[\t\n\r]/g, '').replace(/\\(?=[;,])/g, '');
  const mediaTypeParts: string[] = [];
  let hasMark = false;
  // `at` is the index of the separator before the next part, which at first is the ":" of "data:".
  let at = text.indexOf(':');
  const matchNextPart = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = at + 1;
    return pattern.exec(text)?.[0];
  };
  do {
    const mayHoldCommas: boolean = !hasMark && mediaTypeParts.length > 0;
    const part: string =
      (mayHoldCommas && matchNextPart(PART_WITH_COMMAS)) || (matchNextPart(PART) ?? '');
    const isMark = MARK.test(part);
    hasMark ||= isMark;
    // A mark in the place of the type, as in "data:base64,", leaves the type empty.
    if (!isMark || mediaTypeParts.length === 0) mediaTypeParts.push(isMark ? '' : part);
    at += 1 + part.length;
  } while (text[at] === ';');

  const head = text.slice(0, at + 1);
  if (SIGN_OF_BODY.test(head.slice(head.indexOf(',')))) return undefined;
  if (at === text.length) return 'open';
  return hasMark
    ? { mediaType: mediaTypeParts.join(';'), end: indexOfSameComma(start, head) }
    : undefined;
}

/** Matches the end of a Base64 header, in group 1, or a sign that the text is a body. */
const HEADER_END_OR_SIGN_OF_BODY = new RegExp(`(;base64\\\\?,)|${SIGN_OF_BODY.source}`, 'i');
/** The length of the longest text that the pattern above can match. */
const LONGEST_SIGN = ';base64\\,'.length;

/**
 * Scans the rest of a URL whose header was still "open" at the limit on a header's length. If the
 * end of a header turns up before any sign of a body, the caller refuses the header as too long.
 * Otherwise the first comma did start the body.
 */
export class OpenHeader {
  /** The end of the text so far, kept so that a match can span two pieces. */
  private tail = '';
  /** Whether there has been a match of either kind, after which nothing more is scanned. */
  private isBody = false;

  /**
   * Scans the next piece of the text after the URL's first comma. Returns whether ";base64," ends
   * the header in this piece.
   */
  endsIn(piece: string): boolean {
    if (this.isBody) return false;
    const text = this.tail + piece;
    const sign = HEADER_END_OR_SIGN_OF_BODY.exec(text);
    this.tail = text.slice(-LONGEST_SIGN);
    this.isBody = sign !== null;
    return sign?.[1] !== undefined;
  }
}
