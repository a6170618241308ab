// The armour that `uuencode -m` writes (POSIX): "begin-base64 644 name", Base64, and a line of "====".
import type { Body } from './body.js';
import { skipLine } from './headers.js';
import type { TextReader } from './text-reader.js';

// GNU's `-e` adds "-encoded", and writes the name in Base64.
const BEGIN = /^begin-base64(?:-encoded)? +[0-7]+ /;
// A hyphen is no symbol, so this is found much faster in Base64 than "begin" is.
const KEY = '-base64';
const END = '====';
const END_LINE = /[\r\n][ \t]*====[ \t]*(?:[\r\n]|$)/;
const LOOK_AHEAD = 64;

/** Yields the index of everything in `text` that opens as a begin line does, and starts before `limit`. */
export function* uuencodeBeginsIn(text: Buffer, limit: number): Generator<number> {
  const start = text.subarray(0, limit + LOOK_AHEAD);
  for (let key = start.indexOf(KEY); key >= 0; key = start.indexOf(KEY, key + 1)) {
    const at = key - 'begin'.length;
    if (at >= 0 && at < limit && BEGIN.test(text.toString('latin1', at, at + LOOK_AHEAD))) yield at;
  }
}

/** Whether a line that starts in `text`, before `limit`, is an end line. `before` precedes `text`. */
export function hasEndLine(before: string, text: Buffer, limit: number): boolean {
  const lead = before.slice(-LOOK_AHEAD);
  const line = END_LINE.exec(lead + text.toString('latin1', 0, limit + LOOK_AHEAD));
  return line !== null && line.index < lead.length + limit;
}

/** Where the Base64 stops in `text`, before `limit`: at the end line, or at the next block if that was lost. */
function stopIn(text: Buffer, limit: number): number | undefined {
  const end = text.indexOf(END);
  const hasEnd = end >= 0 && end < limit;
  const [nextBegin] = uuencodeBeginsIn(text, hasEnd ? end : limit);
  return nextBegin ?? (hasEnd ? end : undefined);
}

/** Decodes the block whose begin line is next in `reader`. The file's name and mode are not used. */
export async function decodeUuencoded(reader: TextReader, createBody: () => Body): Promise<void> {
  await skipLine(reader);
  const body = createBody();
  for (;;) {
    const hasMore = await reader.fill(2 * LOOK_AHEAD);
    const limit = reader.available - (hasMore ? LOOK_AHEAD : 0);
    const stop = stopIn(reader.inHand, limit);
    const isLast = stop !== undefined || !hasMore;
    body.take(stop ?? limit, isLast);
    if (isLast) break;
  }
  if ((await reader.peek(END.length + 1)).trimEnd() !== END)
    throw reader.invalid(`expected a "${END}" line`, "uuencode's armour that was cut short");
  reader.skip(END.length);
}
