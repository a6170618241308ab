// Lets `sextet -d` decode the photo in a vCard, or in a PHOTO line that was copied out of one.
// decode-input.ts calls `hasVcard`, and then `decodeVcard`.
//
// A card is a list of properties, each written as NAME;PARAMETERS:VALUE. Versions 2.1 and 3.0 (RFC
// 2426) mark a photo as Base64 with a parameter, and in 4.0 (RFC 6350) the value is a data: URL.
// All versions "fold" a long value: they break it into lines, and indent each line after the first.
// A pasted card may be indented as a whole, so a line counts as folded only if it is indented
// further than its property. Any other line is called "unfolded" here.
import { Buffer } from 'node:buffer';
import { UrlBody } from '../../data-url/body.js';
import { LONGEST_HEADER, readHeader } from '../../data-url/header.js';
import type { BodyDecoder } from './body.js';
import { skipLine } from './headers.js';
import type { TextReader } from './text-reader.js';

/** How many characters at the start of the input are searched for a card. */
const FIRST_LINE_WITHIN = 64 * 1024;
/** The number of characters that are examined in one step, so that a photo can be streamed. */
const CARD_WINDOW = 4096;

/** Matches a BEGIN:VCARD or PHOTO line. PHOTO may have groups' prefixes, as in "item1.PHOTO". */
const FIRST_LINE = /^[ \t]*(?:BEGIN:VCARD[ \t]*$|(?:[\w-]+\.)*PHOTO[;:])/im;
/**
 * Matches the start of a card, and captures the indentation of the line after BEGIN, which shows
 * how far the card's properties are indented.
 */
const CARD_BEGIN = /^[ \t]*BEGIN:VCARD\s*[\r\n]([ \t]*)/i;
const CARD_END = /^[ \t]*END:VCARD/i;
/** Matches the start of a PHOTO property, and captures its indentation. */
const PHOTO = /^([ \t]*)(?:[\w-]+\.)*PHOTO[;:]/i;
/** Matches the start of any property, END:VCARD included. Base64 has no ";" or ":". */
const PROPERTY = /^[ \t]*[\w.-]+[;:]/;
/** Matches a property up to the colon before its value. A colon in quotes does not count. */
const NAME_AND_PARAMETERS = /^(?:[^":]|"[^"]*")*:/;
/** Matches a parameter that marks Base64, such as ";ENCODING=b" or a bare ";BASE64". */
const IS_BASE64 = /;\s*(?:ENCODING\s*=\s*)?"?(?:b|base64)"?\s*[;:]/i;

/** Whether a vCard, or a PHOTO line, starts in the next 64 KiB. Consumes nothing. */
export async function hasVcard(reader: TextReader): Promise<boolean> {
  return FIRST_LINE.test(await reader.peek(FIRST_LINE_WITHIN));
}

/**
 * Makes a pattern that finds the line break before an unfolded line: a line that has text and is
 * indented by at most `indent` characters, the indentation of the current property.
 */
const breakBeforeUnfoldedLine = (indent: number): RegExp =>
  new RegExp(`[\\r\\n][ \\t]{0,${indent}}[^ \\t\\r\\n]`);

/**
 * Makes a pattern that finds the line break at the end of a blank line, because a blank line ends a
 * value. `start` is the start of the file, which shows how its lines end. Some editors and mailers
 * put a blank line after every line. In such a file, the pattern needs two blank lines in a row.
 */
function blankLinePatternFor(start: string): RegExp {
  const [end, other] = start.includes('\n') ? ['\n', '\r'] : ['\r', '\n'];
  // If `start` is only part of the file, its last run of whitespace may be incomplete, so that run
  // is left out.
  const breaks = (start.length < FIRST_LINE_WITHIN ? start : start.trimEnd()).match(/\s+/g) ?? [];
  // The file is double-spaced if no run of whitespace holds exactly one line break.
  const isDoubleSpaced = !breaks.some((each) => each.split(end).length === 2);
  return new RegExp(`${end}(?<=(?:${end}[ \\t${other}]*){${isDoubleSpaced ? 2 : 1}}${end})`);
}

/** Describes how a PHOTO property that holds Base64 begins. */
interface Photo {
  /**
   * The number of characters before the Base64: the name, the parameters and any data: URL's
   * header, with the folds among them.
   */
  readonly headLength: number;
  /** Whether the value is a data: URL, which may hold percent escapes. */
  readonly isUrl: boolean;
}

/**
 * Parses the start of the PHOTO property with which `ahead` begins. Returns undefined if the
 * property holds no Base64, as when its value is empty or is a web address.
 */
function photoIn(ahead: string, indent: number): Photo | undefined {
  const end = ahead.search(breakBeforeUnfoldedLine(indent));
  const folded = end < 0 ? ahead : ahead.slice(0, end);
  const line = folded.replace(/[\r\n]+[ \t]*/g, '');
  const name = NAME_AND_PARAMETERS.exec(line)?.[0];
  if (name === undefined) return undefined;
  const header = readHeader(line.slice(name.length));
  if (!(header ? header.isBase64 : IS_BASE64.test(name))) return undefined;
  // The head was measured with its folds removed, so the loop adds back those that lie within it.
  let headLength = name.length + (header?.length ?? 0);
  for (const fold of folded.matchAll(/[\r\n]+[ \t]*/g)) {
    if (fold.index >= headLength) break;
    headLength += fold[0].length;
  }
  const value = ahead.slice(headLength).trimStart();
  const isEmpty = value === '' || PROPERTY.test(value);
  return isEmpty ? undefined : { headLength, isUrl: header !== undefined };
}

/**
 * Consumes the rest of a property's value, and passes it to `take` in pieces, with its line breaks
 * and indentation still in it. The reader is left after the value, before the next property.
 *
 * Nothing marks the end of a value, so the function reads until it meets an unfolded line (one that
 * is indented by at most `indent`) or a match of `blankLine`. What comes next decides the outcome:
 *
 * - Another property, or the end of the input: the value is complete.
 * - Other text, after a blank line: an error.
 * - Other text, on an unfolded line inside a card: more of the value, because version 2.1 need not
 *   indent Base64.
 * - Other text, on an unfolded line outside a card: an error, because the line could as well be
 *   prose, such as "Thanks", whose letters would be decoded into the photo.
 */
async function readValue(
  reader: TextReader,
  indent: number,
  isInCard: boolean,
  blankLine: RegExp,
  take: (piece: Buffer) => void,
): Promise<void> {
  const unfoldedBreak = breakBeforeUnfoldedLine(indent);
  // Each pass consumes about one window at most. The second window is a look ahead, which shows
  // what follows a line break near the end of the first.
  for (let ahead; (ahead = await reader.peek(2 * CARD_WINDOW)) !== '';) {
    // Step 1: end the piece after the line break before the next unfolded line. If the first window
    // has no such break, the piece is that whole window.
    const breakAt = ahead.search(unfoldedBreak);
    const reachesUnfoldedLine = breakAt >= 0 && breakAt < CARD_WINDOW;
    const length = reachesUnfoldedLine ? breakAt + 1 : Math.min(ahead.length, CARD_WINDOW);
    // Step 2: if there is a blank line, end the piece there instead. The search runs on past the
    // piece, up to the next character that is not whitespace, so that it also finds a blank line
    // that straddles the edge of the window.
    const blankLineAt = ahead
      .slice(0, length + ahead.slice(length).search(/\S|$/))
      .search(blankLine);
    const pieceLength = blankLineAt < 0 ? length : blankLineAt;
    // Step 3: hand over the piece. If it ended only because the window or the input did, read on.
    take(reader.buffered.subarray(0, pieceLength));
    reader.skip(pieceLength);
    if (blankLineAt < 0 && !reachesUnfoldedLine) continue;
    // Step 4: the piece ended at a blank line or an unfolded line, so see what follows.
    const textAfter = ahead.slice(pieceLength).trimStart();
    if (PROPERTY.test(textAfter) || (textAfter === '' && blankLineAt >= 0)) return;
    // That text is not a property. Only an unfolded line inside a card continues the value.
    if (blankLineAt >= 0 || !isInCard) {
      throw reader.invalid(
        `${blankLineAt < 0 ? 'a line that is not indented' : 'text that follows a blank line'}, after a vCard's PHOTO line,`,
      );
    }
  }
}

/**
 * Replaces spaces with tabs, to unfold a data: URL without changing any offset. `UrlBody` drops
 * tabs and line breaks even in the middle of a percent escape, which a fold's space would break.
 */
function withTabsForSpaces(piece: Buffer): Buffer {
  return Buffer.from(piece.toString('latin1').replaceAll(' ', '\t'), 'latin1');
}

/**
 * Reads the whole input and decodes its one embedded photo, with a decoder from `createBody`. All
 * other text is ignored. Throws if there is no such photo, more than one, or a card with no END.
 */
export async function decodeVcard(
  reader: TextReader,
  createBody: () => BodyDecoder,
): Promise<void> {
  let cardCount = 0;
  let openCards = 0;
  let cardIndent = 0;
  let hasPhoto = false;
  let hasPhotoProperty = false;
  const blankLine = blankLinePatternFor(await reader.peek(FIRST_LINE_WITHIN));

  async function decodePhoto({ headLength, isUrl }: Photo, indent: number): Promise<void> {
    if (hasPhoto)
      throw reader.invalid(
        'a second photo',
        cardCount > 1 ? 'several vCards in one file, which must be split' : undefined,
      );
    hasPhoto = true;
    reader.skip(headLength);
    const body = createBody();
    const url = isUrl && new UrlBody('base64', reader.offset, (...run) => body.write(...run));
    await readValue(reader, indent, openCards > 0, blankLine, (piece) => {
      if (url) url.write(withTabsForSpaces(piece));
      else body.write(piece, 0, piece.length, reader.offset);
      body.flush();
    });
    if (url) url.finish();
    body.flush(true);
  }

  for (let ahead; (ahead = await reader.peek(CARD_WINDOW)) !== '';) {
    const begin = CARD_BEGIN.exec(ahead);
    if (begin) [cardCount, openCards, cardIndent] = [cardCount + 1, openCards + 1, begin[1].length];
    if (CARD_END.test(ahead)) openCards = Math.max(openCards - 1, 0);
    const indent = PHOTO.exec(ahead)?.[1].length;
    // Inside a card, a line that is indented further than the properties is a folded line of
    // another property, such as a note, even if it starts with "PHOTO:".
    const isPhoto = indent !== undefined && (openCards === 0 || indent <= cardIndent);
    hasPhotoProperty ||= isPhoto;
    const photo = isPhoto && photoIn(await reader.peek(LONGEST_HEADER), indent);
    await (photo ? decodePhoto(photo, indent) : skipLine(reader));
  }
  if (openCards > 0) throw reader.invalid('expected "END:VCARD"', 'a vCard that was cut short');
  if (!hasPhoto) {
    throw reader.invalid(
      'the file ends with no photo in Base64',
      hasPhotoProperty
        ? 'a vCard whose PHOTO is empty, or is not marked as Base64, as an address is not'
        : 'a vCard that has no PHOTO',
    );
  }
}
