// The photo in a vCard, or in a PHOTO line that was copied out of one. Versions 2.1 and 3.0 (RFC 2426)
// name its encoding in a parameter, and 4.0 (RFC 6350) writes a data: URL. All fold long lines, by
// indenting the lines that go on.
import { Buffer } from 'node:buffer';
import { UrlBody } from '../../data-url/body.js';
import { LONGEST_HEADER, readHeader } from '../../data-url/header.js';
import type { Body } from './body.js';
import { skipLine } from './headers.js';
import type { TextReader } from './text-reader.js';

const FIRST_LINE_WITHIN = 64 * 1024;
const WINDOW = 4096;

const FIRST_LINE = /^[ \t]*(?:BEGIN:VCARD[ \t]*$|(?:[\w-]+\.)?PHOTO[;:])/im;
// The line after BEGIN shows how far the whole card is indented.
const BEGIN = /^[ \t]*BEGIN:VCARD\s*[\r\n]([ \t]*)/i;
const END = /^[ \t]*END:VCARD/i;
const PHOTO = /^([ \t]*)(?:[\w-]+\.)?PHOTO[;:]/i;
const PROPERTY = /^[ \t]*[\w.-]+[;:]/;
const NAME_AND_PARAMETERS = /^(?:[^":]|"[^"]*")*:/;
const IS_BASE64 = /; *(?:ENCODING=)?"?(?:b|base64)"?[;:]/i;

/** Whether a vCard, or a PHOTO line, starts in the first 64 KiB. */
export async function hasVcard(reader: TextReader): Promise<boolean> {
  return FIRST_LINE.test(await reader.peek(FIRST_LINE_WITHIN));
}

/** Finds the break before a line that is indented no further than a property, and so is not folded. */
const unfoldedLine = (indent: number): RegExp =>
  new RegExp(`[\\r\\n][ \\t]{0,${indent}}[^ \\t\\r\\n]`);

/**
 * Makes a pattern for a blank line, which ends a value, from the start of the file. Some editors and
 * mailers put a blank line after every line, and in such a file it takes one more.
 */
function blankLineIn(start: string): RegExp {
  const [end, other] = start.includes('\n') ? ['\n', '\r'] : ['\r', '\n'];
  // The last break may have been cut in two.
  const breaks = (start.length < FIRST_LINE_WITHIN ? start : start.trimEnd()).match(/\s+/g) ?? [];
  const isDoubleSpaced = !breaks.some((each) => each.split(end).length === 2);
  return new RegExp(`${end}(?<=(?:${end}[ \\t${other}]*){${isDoubleSpaced ? 2 : 1}}${end})`);
}

interface Photo {
  /** The characters before its Base64. */
  readonly headLength: number;
  readonly isUrl: boolean;
}

/** Reads the start of a PHOTO property. Undefined if it holds no Base64, as when it is an address. */
function photoIn(ahead: string, indent: number): Photo | undefined {
  const end = ahead.search(unfoldedLine(indent));
  const folded = end < 0 ? ahead : ahead.slice(0, end);
  const line = folded.replace(/[\r\n]+[ \t]*/g, '');
  const name = NAME_AND_PARAMETERS.exec(line)?.[0];
  if (name === undefined) return undefined;
  const header = readHeader(line.slice(name.length));
  if (!(header ? header.isBase64 : IS_BASE64.test(name))) return undefined;
  let headLength = name.length + (header?.length ?? 0);
  for (const fold of folded.matchAll(/[\r\n]+[ \t]*/g)) {
    if (fold.index >= headLength) break;
    headLength += fold[0].length;
  }
  const value = ahead.slice(headLength).trimStart();
  const isEmpty = value === '' || PROPERTY.test(value);
  return isEmpty ? undefined : { headLength, isUrl: header !== undefined };
}

/** Gives `take` the rest of a property, a piece at a time, and stops at the line after it. */
async function readValue(
  reader: TextReader,
  indent: number,
  isInCard: boolean,
  blankLine: RegExp,
  take: (piece: Buffer) => void,
): Promise<void> {
  const unfolded = unfoldedLine(indent);
  for (let ahead; (ahead = await reader.peek(2 * WINDOW)) !== '';) {
    const at = ahead.search(unfolded);
    const isAtLine = at >= 0 && at < WINDOW;
    const length = isAtLine ? at + 1 : Math.min(ahead.length, WINDOW);
    // The search goes on to the next symbol, so that no window's edge hides a blank line.
    const blank = ahead.slice(0, length + ahead.slice(length).search(/\S|$/)).search(blankLine);
    const taken = blank < 0 ? length : blank;
    take(reader.inHand.subarray(0, taken));
    reader.skip(taken);
    if (blank < 0 && !isAtLine) continue;
    const next = ahead.slice(taken).trimStart();
    if (PROPERTY.test(next) || (next === '' && blank >= 0)) return;
    // Version 2.1 need not indent Base64. Outside a card, such a line may as well be other text.
    if (blank >= 0 || !isInCard) {
      throw reader.invalid(
        `${blank < 0 ? 'a line that is not indented' : 'text that follows a blank line'}, after a vCard's PHOTO line,`,
        'other text after the photo, or lines that were changed as they were copied',
      );
    }
  }
}

/** A URL's reader drops tabs, even inside an escape, so this unfolds the text and keeps its offsets. */
function withTabsForSpaces(piece: Buffer): Buffer {
  return Buffer.from(piece.toString('latin1').replaceAll(' ', '\t'), 'latin1');
}

/** Decodes the one embedded photo. A file with none, or with more, is an error. */
export async function decodeVcard(reader: TextReader, createBody: () => Body): Promise<void> {
  let openCards = 0;
  let cardIndent = 0;
  let hasPhoto = false;
  const blankLine = blankLineIn(await reader.peek(FIRST_LINE_WITHIN));

  async function decodePhoto({ headLength, isUrl }: Photo, indent: number): Promise<void> {
    if (hasPhoto)
      throw reader.invalid('a second photo', 'several vCards in one file, which must be split');
    hasPhoto = true;
    reader.skip(headLength);
    const body = createBody();
    const url = isUrl && new UrlBody(true, reader.offset, (...run) => body.write(...run));
    await readValue(reader, indent, openCards > 0, blankLine, (piece) => {
      if (url) url.write(withTabsForSpaces(piece));
      else body.write(piece, 0, piece.length, reader.offset);
      body.flush();
    });
    if (url) url.finish();
    body.flush(true);
  }

  for (let ahead; (ahead = await reader.peek(WINDOW)) !== '';) {
    const begin = BEGIN.exec(ahead);
    if (begin) [openCards, cardIndent] = [openCards + 1, begin[1].length];
    if (END.test(ahead)) openCards = Math.max(openCards - 1, 0);
    const indent = PHOTO.exec(ahead)?.[1].length;
    // A line that is indented further belongs to another property, such as a note.
    const isPhoto = indent !== undefined && (openCards === 0 || indent <= cardIndent);
    const photo = isPhoto && photoIn(await reader.peek(LONGEST_HEADER), indent);
    await (photo ? decodePhoto(photo, indent) : skipLine(reader));
  }
  if (openCards > 0) throw reader.invalid('expected "END:VCARD"', 'a vCard that was cut short');
  if (!hasPhoto) {
    throw reader.invalid(
      'the file ends with no photo in Base64',
      'a vCard that has no PHOTO, or only the address of one',
    );
  }
}
