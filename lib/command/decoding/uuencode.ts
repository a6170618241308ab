// Lets `sextet -d` decode the blocks that `uuencode -m` writes (POSIX): a begin line such as
// "begin-base64 644 name", then Base64, then an end line of "====". armour.ts uses this file to
// find such blocks among other text, and to decode them.
import type { BodyDecoder } from './body.js';
import { skipLine } from './headers.js';
import type { TextReader } from './text-reader.js';

/**
 * Matches a begin line up to the file's name. GNU's `uuencode -e` adds "-encoded", and writes the
 * name in Base64. POSIX allows the mode in octal, or in the symbols of `chmod`.
 */
const BEGIN =
  /^begin-base64(?:-encoded)? +(?:[0-7]+|(?:[ugoa]+[-+=]|[-+=][rwxXst])[-+=,ugoarwxXst]*) /;
/**
 * Matches a begin line whose next line is Base64: a long run of symbols, or whole groups that are
 * padded, or are two or more. Shorter lines count if they lead to the end line.
 */
const BLOCK =
  /^[^\r\n]*[\r\n]\s*(?:[\w+/]{24}|(?:[\w+/]{4})*[\w+/]{2}(?:[\w+/]{6}|[\w+/=]=)\s|(?:\S+[ \t]*[\r\n]\s*)*====(?!\S))/;
/** The number of characters that are examined to tell a block from prose. */
const BLOCK_LOOK_AHEAD = 2048;
/**
 * The part of a begin line that is searched for. Standard Base64 has no hyphen, so a search through
 * it is much faster for this than for "begin".
 */
const SEARCH_KEY = '-base64';
const END = '====';
const END_LINE = /[\r\n][ \t]*====[ \t]*(?:[\r\n]|$)/;
/** The number of characters that are examined to recognise a begin line or an end line. */
const BOUNDARY_LOOK_AHEAD = 64;

/**
 * Yields each index before `limit` at which `text` reads like the start of a begin line. The caller
 * checks, if it needs to, that the index is at the start of a line.
 */
export function* uuencodeBeginsIn(text: Buffer, limit: number): Generator<number> {
  const start = text.subarray(0, limit + BOUNDARY_LOOK_AHEAD);
  for (let key = start.indexOf(SEARCH_KEY); key >= 0; key = start.indexOf(SEARCH_KEY, key + 1)) {
    const at = key - 'begin'.length;
    if (at >= 0 && at < limit && BEGIN.test(text.toString('latin1', at, at + BOUNDARY_LOOK_AHEAD)))
      yield at;
  }
}

/** Whether the begin line at `text[at]` has a block after it, and is no mere line of prose. */
export function opensBlock(text: Buffer, at: number): boolean {
  return BLOCK.test(text.toString('latin1', at, at + BLOCK_LOOK_AHEAD));
}

/**
 * Whether an end line starts in `text` before `limit`. `before` is the input that precedes `text`,
 * which may hold the line break in front of that line.
 */
export function hasEndLine(before: string, text: Buffer, limit: number): boolean {
  const lead = before.slice(-BOUNDARY_LOOK_AHEAD);
  const line = END_LINE.exec(lead + text.toString('latin1', 0, limit + BOUNDARY_LOOK_AHEAD));
  return line !== null && line.index < lead.length + limit;
}

/**
 * Returns the index at which a block's Base64 stops: at "====", or at the next begin line if the
 * end line was lost. Returns undefined if neither starts before `limit`.
 */
function endOfBase64In(text: Buffer, limit: number): number | undefined {
  const end = text.indexOf(END);
  const hasEnd = end >= 0 && end < limit;
  const [nextBegin] = uuencodeBeginsIn(text, hasEnd ? end : limit);
  return nextBegin ?? (hasEnd ? end : undefined);
}

/**
 * Decodes the block whose begin line is next in `reader`, and throws if its end line is missing.
 * The file name and mode on the begin line are not used.
 */
export async function decodeUuencoded(
  reader: TextReader,
  createBody: () => BodyDecoder,
): Promise<void> {
  await skipLine(reader);
  const body = createBody();
  for (;;) {
    const hasMore = await reader.fill(2 * BOUNDARY_LOOK_AHEAD);
    const limit = reader.available - (hasMore ? BOUNDARY_LOOK_AHEAD : 0);
    const stop = endOfBase64In(reader.buffered, limit);
    const isLast = stop !== undefined || !hasMore;
    body.decodeNext(stop ?? limit, isLast);
    if (isLast) break;
  }
  if ((await reader.peek(END.length + 1)).trimEnd() !== END)
    throw reader.invalid(`expected a "${END}" line`, "uuencode's armour that was cut short");
  reader.skip(END.length);
}
