// The chart of docs/performance.md: the CPU that each framework saves in a large heap, leaving out the
// baseline's extra page faults.
import { PUBLISHED_NODES, type Result } from './results.js';
import { SERVER_BANDS } from './server-comparisons.js';
import { label, panelOf, svgOf } from './svg.js';
import { bandName } from './workload.js';

const ROWS = ['Express out', 'Express in', 'Fastify out', 'Fastify in', 'Hono out', 'Hono in'];
const PANELS = [...PUBLISHED_NODES].reverse();
const COLOURS = ['#999999', '#56b4e9', '#0072b2'];
const [LEFT, TOP, PANEL, WIDTH, BAR, GAP] = [100, 88, 300, 245, 14, 10];

const leftOf = (panel: number): number => LEFT + panel * PANEL;
const topOf = (row: number, band: number): number =>
  TOP + row * (SERVER_BANDS.length * BAR + GAP) + band * BAR;

/** Undefined unless `results` has every bar. */
export function chartOf(results: Result[]): string | undefined {
  const bars = PANELS.flatMap((node, panel) =>
    ROWS.flatMap((name, row) =>
      SERVER_BANDS.map((band, index) => {
        const title = `server: ${name}, large heap, ${bandName(band)}, node ${node}`;
        const ratio = results.find((result) => result.title === title)?.leastCpu[0] ?? NaN;
        return { ratio, colour: COLOURS[index], x: leftOf(panel), y: topOf(row, index) };
      }),
    ),
  );
  const scale = WIDTH / Math.max(...bars.map(({ ratio }) => ratio));
  if (Number.isNaN(scale)) return undefined;
  const bottom = bars[bars.length - 1].y + BAR;
  const heading =
    "How many times less CPU than the framework's JSON with Node's best Base64, in a large heap";
  return svgOf(heading, bottom + 24, [
    ...SERVER_BANDS.map((band, index) =>
      label(LEFT + index * 100, 46, bandName(band), `fill="${COLOURS[index]}" font-weight="bold"`),
    ),
    label(leftOf(1), 46, "the baseline's extra page faults are left out"),
    ...ROWS.map((name, row) => label(LEFT - 8, topOf(row, 1) + 10, name, 'text-anchor="end"')),
    ...bars.flatMap(({ ratio, colour, x, y }) => [
      `<rect x="${x}" y="${y}" width="${Math.round(ratio * scale)}" height="${BAR - 2}" fill="${colour}"/>`,
      label(
        Math.round(x + Math.max(ratio, 1) * scale) + 6,
        y + 10,
        `${ratio.toFixed(ratio < 9.95 ? 1 : 0)}×`,
      ),
    ]),
    ...PANELS.flatMap((node, panel) => panelOf(node, leftOf(panel), scale, [TOP, bottom])),
  ]);
}
