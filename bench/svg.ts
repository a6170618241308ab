// The parts that the README's bar chart is drawn with.

/** Returns a piece of text at a place. */
export function label(x: number, y: number, text: string, attributes = ''): string {
  return `<text x="${x}" y="${y}" ${attributes}>${text}</text>`;
}

/** Returns the heading of one Node version's bars, and a line where a ratio of 1, which is `scale` wide, ends. */
export function panelOf(
  node: number,
  left: number,
  scale: number,
  [top, bottom]: [number, number],
): string[] {
  const tie = Math.round(left + scale);
  return [
    label(left, top - 12, `Node ${node}`, 'font-size="14" font-weight="bold"'),
    `<path d="M${tie} ${top - 4}V${bottom + 4}" stroke="#333" stroke-dasharray="3"/>`,
    label(tie - 8, bottom + 16, '1×: no gain', 'font-size="11"'),
  ];
}

/** Returns a whole picture, on white. */
export function svgOf(heading: string, height: number, parts: string[]): string {
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 700 ${height}" font-family="sans-serif" font-size="12" fill="#222">`,
    `<rect width="700" height="${height}" fill="#fff"/>`,
    label(12, 22, heading, 'font-size="15"'),
    ...parts,
    '</svg>\n',
  ].join('\n');
}
