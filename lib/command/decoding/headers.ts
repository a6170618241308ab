// The "Name: value" lines that may open a block of armour.
import type { TextReader } from './text-reader.js';

// Enough to tell what kind of line it is.
const LOOK_AHEAD = 256;

/** Skips to the start of the next line. Returns whether this one ended in a backslash. */
export async function skipLine(reader: TextReader): Promise<boolean> {
  for (let last = ''; ;) {
    const ahead = await reader.peek(LOOK_AHEAD);
    const length = ahead.search(/[\r\n]|$/);
    last = ahead[length - 1] ?? last;
    reader.skip(length);
    if (length === LOOK_AHEAD) continue;
    reader.skip(/^\r?\n?/.exec(await reader.peek(2))?.[0].length ?? 0);
    return last === '\\';
  }
}

/** Starts right after the BEGIN line's dashes. A header goes on after a backslash in RFC 4716, and on indented lines in RFC 1421. */
export async function skipHeaders(
  reader: TextReader,
  alphabet: string,
  isSsh2: boolean,
): Promise<void> {
  // Where ":" is a symbol, only the space after it marks a header.
  const header = alphabet.includes(':') ? /^[!-9;-~]+: / : /^[!-9;-~]+:/;
  if (!/^[ \t]*[\r\n]/.test(await reader.peek(LOOK_AHEAD))) return;
  await skipLine(reader);
  let headerIndent = Infinity;
  for (let wasContinued = false; ;) {
    const line = (await reader.peek(LOOK_AHEAD)).split(/[\r\n]/, 1)[0];
    const content = line.trimStart();
    const indent = line.length - content.length;
    if (content === '') return;
    if (!isSsh2 && indent > headerIndent) {
      wasContinued = true;
    } else if (header.test(content)) {
      [headerIndent, wasContinued] = [indent, false];
    } else if (wasContinued) {
      // Those lines may have been indented data.
      throw reader.invalid('expected a blank line after the headers', 'armour that was edited');
    } else {
      return;
    }
    while ((await skipLine(reader)) && isSsh2);
  }
}
