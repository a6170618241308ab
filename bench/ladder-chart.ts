// The README's picture: what one Express server gains at each step of adopting sextet.
import { PUBLISHED_NODES, type Result } from './results.js';
import { label, panelOf, svgOf } from './svg.js';
import { bandName, LARGE } from './workload.js';

/** Each row's step in the report, its heading, and what the step costs to adopt. */
const ROWS = [
  ['register', '1. sextet/register', 'one flag, no code change'],
  ['encode', '2. encode', "in place of toString('base64')"],
  ['sendJson', '3. sendJson', 'handlers give Buffers'],
  ['toBase64', 'Without sextet: toBase64', "Node's own, from Node 25"],
];
const PANELS = [...PUBLISHED_NODES].reverse();
const [LEFT, TOP, PANEL, WIDTH, BAR, ROW] = [200, 78, 250, 195, 24, 42];

/** Returns the picture as SVG, or undefined unless `results` has each of sextet's bars. */
export function ladderChartOf(results: Result[]): string | undefined {
  const bars = PANELS.flatMap((node, panel) =>
    ROWS.flatMap(([step], row) => {
      const title = `drop-in: ${step}, large heap, ${bandName(LARGE)}, node ${node}`;
      const ratio = results.find((result) => result.title === title)?.cpu[0] ?? NaN;
      const isOurs = step !== 'toBase64';
      if (!isOurs && Number.isNaN(ratio)) return [];
      const colour = isOurs ? '#0072b2' : '#999999';
      return { ratio, colour, x: LEFT + panel * PANEL, y: TOP + row * ROW };
    }),
  );
  const scale = WIDTH / Math.max(...bars.map(({ ratio }) => ratio));
  if (Number.isNaN(scale)) return undefined;
  const bottom = TOP + ROWS.length * ROW - 10;
  const heading = `An Express server that sends ${bandName(LARGE)} in JSON: how many times less CPU than before`;
  return svgOf(heading, bottom + 24, [
    label(12, 42, 'The server has a large heap, of a million live records.'),
    ...ROWS.flatMap(([, name, cost], row) => [
      label(12, TOP + row * ROW + 9, name, 'font-weight="bold"'),
      label(12, TOP + row * ROW + 23, cost),
    ]),
    ...bars.flatMap(({ ratio, colour, x, y }) => [
      `<rect x="${x}" y="${y}" width="${Math.round(ratio * scale)}" height="${BAR}" fill="${colour}"/>`,
      label(Math.round(x + Math.max(ratio, 1) * scale) + 6, y + 16, `${ratio.toFixed(1)}×`),
    ]),
    ...PANELS.flatMap((node, panel) => panelOf(node, LEFT + panel * PANEL, scale, [TOP, bottom])),
  ]);
}
