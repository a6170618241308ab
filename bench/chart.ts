// The README's chart: a server's CPU saving in each band, from the least to the most of the Node
// versions. Its bars are the README's figures.
import type { Result } from './results.js';
import { SERVER_BANDS } from './server-comparisons.js';
import { bandName } from './workload.js';

const COLOURS = { writeJson: '#0072b2', readJson: '#009e73', register: '#e69f00' };
const [LEFT, TOP, WIDTH, BAR, GAP] = [100, 62, 520, 18, 14];

function label(x: number, y: number, text: string, attributes = ''): string {
  return `<text x="${x}" y="${y}" ${attributes}>${text}</text>`;
}

function rangeOf(ratios: number[]): string {
  const show = (ratio: number): string => ratio.toFixed(ratio < 9.95 ? 1 : 0);
  return `${[...new Set([Math.min(...ratios), Math.max(...ratios)].map(show))].join('–')}×`;
}

/** Undefined unless `results` has every bar for `nodeCount` versions. */
export function chartOf(results: Result[], nodeCount: number): string | undefined {
  const ways = Object.entries(COLOURS);
  const bars = SERVER_BANDS.flatMap((band, row) =>
    ways.map(([way, colour], index) => ({
      band,
      colour,
      y: TOP + row * (ways.length * BAR + GAP) + index * BAR,
      isMiddle: index === 1,
      ratios: results
        .filter(({ title }) => title.startsWith(`server: ${way}, small heap, ${bandName(band)}`))
        .map(({ cpu }) => cpu),
    })),
  );
  if (bars.some(({ ratios }) => ratios.length < nodeCount)) return undefined;
  const scale = WIDTH / Math.max(...bars.flatMap(({ ratios }) => ratios));
  const bottom = bars[bars.length - 1].y + BAR;
  const bar = (y: number, ratio: number, paint: string): string =>
    `<rect x="${LEFT}" y="${y}" width="${Math.round(ratio * scale)}" height="${BAR - 3}" ${paint}/>`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 700 ${bottom + 12}" font-family="sans-serif" font-size="12" fill="#222">`,
    `<rect width="700" height="${bottom + 12}" fill="#fff"/>`,
    label(
      12,
      22,
      'How many times less CPU a server uses than with JSON and Buffer (small heap)',
      'font-size="15"',
    ),
    ...ways.map(([way, colour], i) =>
      label(LEFT + i * 90, 46, way, `fill="${colour}" font-weight="bold"`),
    ),
    label(LEFT + 280, 46, 'solid: the least of Node 20 to 26; pale: the most'),
    ...bars.flatMap(({ band, colour, y, isMiddle, ratios }) => [
      ...(isMiddle ? [label(LEFT - 8, y + 12, bandName(band), 'text-anchor="end"')] : []),
      bar(y, Math.max(...ratios), `fill="${colour}" opacity="0.35"`),
      bar(y, Math.min(...ratios), `fill="${colour}"`),
      label(Math.round(LEFT + Math.max(...ratios, 1) * scale) + 6, y + 12, rangeOf(ratios)),
    ]),
    `<path d="M${Math.round(LEFT + scale)} ${TOP - 4}V${bottom}" stroke="#333" stroke-dasharray="3"/>`,
    '</svg>\n',
  ].join('\n');
}
