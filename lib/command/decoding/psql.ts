// Keeps `sextet -d` from decoding a table that PostgreSQL's psql has printed. `encode(x, 'base64')`
// breaks its text after 76 characters. psql usually indents each line by a space, and marks each break
// within a value with a "+". That is a symbol of Base64 too, so the text would give wrong bytes.
import type { BodyDecoder } from './body.js';
import type { TextReader } from './text-reader.js';

/** How many characters are examined at a time. */
const TABLE_WINDOW = 64 * 1024;

/** Matches a line that psql has marked as broken, and the indentation of the next. */
const BROKEN_LINE = /^[ \t]*[A-Za-z\d+/]{76}\+\r?\n[ \t]/m;
/**
 * Matches a value in a table with no border, and so no indentation: four marked lines, or at least two and
 * then whole groups. Lines of 77 characters seldom end like that, unless they hold nothing but "+".
 */
const UNINDENTED_VALUE =
  /^(?!\+{76})(?:[A-Za-z\d+/]{76}\+\r?\n){2}(?:(?:.{76}\+\r?\n){2}|(?:.{76}\+\r?\n)?(?:[A-Za-z\d+/=]{4})+ *\r?\n)/m;
/** Matches a line that is too long for such a table, and has no mark. */
const LONGER_LINE = /^[ \t]*[A-Za-z\d+/]{76}(?:[A-Za-z\d/=]|\+\S)/m;
/** Matches the start of a row. */
const ROW = /\n \S/;

/**
 * Decodes the rest of the input with `body`, and throws if it turns out to be such a table. Its first
 * rows may hold values that are too short to be broken, so it is watched for as long as it may be one.
 */
export async function decodeUnlessFromPsql(reader: TextReader, body: BodyDecoder): Promise<void> {
  for (;;) {
    const ahead = await reader.peek(TABLE_WINDOW);
    if (!/\+\r?\n|\n[ \t]/.test(ahead) || LONGER_LINE.test(ahead)) break;
    const broken = (BROKEN_LINE.exec(ahead) ?? UNINDENTED_VALUE.exec(ahead))?.index;
    if (broken !== undefined) {
      const cause = 'the table that psql prints. Run psql with -At, which prints the value alone';
      throw reader.invalid('a line with a "+" after its 76 characters', cause, broken);
    }
    // The last two lines are examined again, with what follows them.
    const length = ahead.lastIndexOf('\n', ahead.lastIndexOf('\n') - 1);
    if (ahead.length < TABLE_WINDOW || length <= 0 || !ROW.test(ahead)) break;
    body.decodeNext(length);
  }
  return body.decodeRest();
}
