// The README's chart: the CPU that each framework saves, with the rival's page faults free.
import { PUBLISHED_NODE, type Result } from './results.js';
import { SERVER_BANDS } from './server-comparisons.js';
import { bandName } from './workload.js';

const ROWS = ['Express out', 'Express in', 'Fastify out', 'Fastify in', 'Hono out', 'Hono in'];
const COLOURS = ['#999999', '#56b4e9', '#0072b2'];
const [LEFT, TOP, WIDTH, BAR, GAP] = [100, 62, 540, 14, 10];

function label(x: number, y: number, text: string, attributes = ''): string {
  return `<text x="${x}" y="${y}" ${attributes}>${text}</text>`;
}

/** Undefined unless `results` has every bar. */
export function chartOf(results: Result[]): string | undefined {
  const bars = ROWS.flatMap((name, row) =>
    SERVER_BANDS.map((band, index) => {
      const title = `server: ${name}, small heap, ${bandName(band)}, node ${PUBLISHED_NODE}`;
      const ratio = results.find((result) => result.title === title)?.leastCpu ?? NaN;
      return { name, index, ratio, y: TOP + row * (SERVER_BANDS.length * BAR + GAP) + index * BAR };
    }),
  );
  const scale = WIDTH / Math.max(...bars.map(({ ratio }) => ratio));
  if (Number.isNaN(scale)) return undefined;
  const bottom = bars[bars.length - 1].y + BAR;
  const heading = `How many times less CPU than the framework's own JSON with Buffer (Node ${PUBLISHED_NODE})`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 700 ${bottom + 12}" font-family="sans-serif" font-size="12" fill="#222">`,
    `<rect width="700" height="${bottom + 12}" fill="#fff"/>`,
    label(12, 22, heading, 'font-size="15"'),
    ...SERVER_BANDS.map((band, index) =>
      label(LEFT + index * 100, 46, bandName(band), `fill="${COLOURS[index]}" font-weight="bold"`),
    ),
    label(LEFT + 290, 46, "the rival's page faults are counted as free"),
    ...bars.flatMap(({ name, index, ratio, y }) => [
      ...(index === 1 ? [label(LEFT - 8, y + 10, name, 'text-anchor="end"')] : []),
      `<rect x="${LEFT}" y="${y}" width="${Math.round(ratio * scale)}" height="${BAR - 2}" fill="${COLOURS[index]}"/>`,
      label(
        Math.round(LEFT + Math.max(ratio, 1) * scale) + 6,
        y + 10,
        `${ratio.toFixed(ratio < 9.95 ? 1 : 0)}×`,
      ),
    ]),
    `<path d="M${Math.round(LEFT + scale)} ${TOP - 4}V${bottom}" stroke="#333" stroke-dasharray="3"/>`,
    '</svg>\n',
  ].join('\n');
}
