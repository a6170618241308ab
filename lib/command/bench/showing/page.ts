// Lays out the reports of `sextet --bench` and `--compare`, for a terminal or as Markdown. Much of their
// text comes from files and their names, so all text is escaped here, and nowhere else.

/** A paragraph, the items of a list, or a table whose first row is its header. */
export type Block = string | { list: string[] } | { table: string[][] };

/** Blocks that belong together, and are shown with no blank line between them on a terminal. */
export interface Section {
  readonly title?: string;
  readonly blocks: Block[];
}

const TERMINAL_COLUMNS = 80;

/** Matches what a terminal acts on or does not show: controls, line separators and marks of direction. */
const UNPRINTABLE = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu;

/**
 * Matches what can start or end Markdown's inline syntax, as GitHub extends it: emphasis, code, links,
 * HTML, entities, cells, maths, mentions, emoji and bare addresses.
 */
const MARKDOWN_SYNTAX = /[\\`*_~[\]<>&|$#@]|:(?=\S)|(?<=www)\./gi;

/** Replaces each character that is not plain text with its code, as in `\u{1b}`. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (found) => `\\u{${found.codePointAt(0)?.toString(16)}}`);
}

/** Breaks `text` between words. The first line starts with `lead`, and the others are indented as far. */
function wrapWords(text: string, lead = ''): string[] {
  const lines: string[] = [];
  for (const word of printable(text).split(' ')) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + word.length < TERMINAL_COLUMNS) lines[last] += ` ${word}`;
    else lines.push((last < 0 ? lead : ' '.repeat(lead.length)) + word);
  }
  return lines;
}

function alignColumns(table: string[][]): string[] {
  const rows = table.map((row) => row.map(printable));
  const widths = rows[0].map((_, at) =>
    rows.reduce((most, row) => Math.max(most, row[at].length), 0),
  );
  const withGap = (gap: string): string[] =>
    rows.map((row) =>
      row
        .map((cell, at) => cell.padEnd(widths[at]))
        .join(gap)
        .trimEnd(),
    );
  const fits = (lines: string[]): boolean =>
    lines.every(({ length }) => length <= TERMINAL_COLUMNS);
  const [wide, narrow] = ['  ', ' '].map(withGap);
  return fits(wide) || !fits(narrow) ? wide : narrow;
}

function terminalLines({ title, blocks }: Section): string[] {
  const linesOf = (block: Block): string[] => {
    if (typeof block === 'string') return wrapWords(block);
    if ('table' in block) return alignColumns(block.table);
    return block.list.flatMap((item) => wrapWords(item, '- '));
  };
  return [...(title === undefined ? [] : [title]), ...blocks].flatMap(linesOf);
}

function escapeMarkdown(text: string): string {
  return printable(text).replace(MARKDOWN_SYNTAX, '\\$&').replace(/ +/g, ' ').trim();
}

/** Every paragraph and item starts with our own words, so none can open a list, a quote or a heading. */
function markdownOf(block: Block): string {
  if (typeof block === 'string') return escapeMarkdown(block);
  if ('list' in block) return block.list.map((item) => `- ${escapeMarkdown(item)}`).join('\n');
  const [header, ...rows] = block.table.map((row) => row.map(escapeMarkdown));
  return [header, header.map(() => '---'), ...rows]
    .map((row) => `| ${row.join(' | ')} |`)
    .join('\n');
}

function markdownParts({ title, blocks }: Section): string[] {
  const heading = title === undefined ? [] : [`### ${escapeMarkdown(title)}`];
  return [...heading, ...blocks.map(markdownOf)];
}

/** Returns the text of a page: Markdown if `isMarkdown`, and otherwise lines for a terminal. */
export function render(page: Section[], isMarkdown = false): string {
  const parts = isMarkdown
    ? page.flatMap(markdownParts)
    : page.map((section) => terminalLines(section).join('\n'));
  return `${parts.join('\n\n')}\n`;
}
