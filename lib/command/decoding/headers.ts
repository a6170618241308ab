// Skips the "Name: value" header lines that may follow the BEGIN line of a PEM, OpenPGP or SSH2
// block, so that `sextet -d` does not decode them. armour.ts calls `skipHeaders`. The readers of
// vCards and of uuencode share `skipLine`.
import type { TextReader } from './text-reader.js';

/** The number of characters examined at a time, which is enough to tell a line's kind. */
const HEADER_LOOK_AHEAD = 256;

/**
 * Consumes the rest of the current line, however long, and its LF, CRLF or CR. Returns whether the
 * line ended in a backslash.
 */
export async function skipLine(reader: TextReader): Promise<boolean> {
  for (let last = ''; ;) {
    const ahead = await reader.peek(HEADER_LOOK_AHEAD);
    const length = ahead.search(/[\r\n]|$/);
    last = ahead[length - 1] ?? last;
    reader.skip(length);
    if (length === HEADER_LOOK_AHEAD) continue;
    reader.skip(/^\r?\n?/.exec(await reader.peek(2))?.[0].length ?? 0);
    return last === '\\';
  }
}

/**
 * Consumes the rest of a BEGIN line and any headers after it. The reader must be just past that
 * line's closing dashes. A header continues on the next line after a backslash in SSH2 (RFC 4716),
 * and otherwise on lines that are indented further than it is (RFC 1421).
 */
export async function skipHeaders(
  reader: TextReader,
  alphabet: string,
  isSsh2: boolean,
): Promise<void> {
  // If the alphabet has ":", Base64 can look like "Name:", so a header needs a space after that.
  const header = alphabet.includes(':') ? /^[!-9;-~]+: / : /^[!-9;-~]+:/;
  // If text follows on the BEGIN line, the block's line breaks were lost, and no headers are
  // sought.
  if (!/^[ \t]*[\r\n]/.test(await reader.peek(HEADER_LOOK_AHEAD))) return;
  await skipLine(reader);
  let headerIndent = Infinity;
  for (let wasContinued = false; ;) {
    const line = (await reader.peek(HEADER_LOOK_AHEAD)).split(/[\r\n]/, 1)[0];
    const content = line.trimStart();
    const indent = line.length - content.length;
    if (content === '') return;
    if (!isSsh2 && indent > headerIndent) {
      wasContinued = true;
    } else if (header.test(content)) {
      [headerIndent, wasContinued] = [indent, false];
    } else if (wasContinued) {
      // The lines that were skipped as the rest of a header may have been indented Base64. With no
      // blank line after the headers, there is no way to tell.
      throw reader.invalid('expected a blank line after the headers');
    } else {
      return;
    }
    while ((await skipLine(reader)) && isSsh2);
  }
}
