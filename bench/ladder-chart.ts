// The README's picture: what a server gains at each step of adopting sextet, in a small heap and a large one.
import { PUBLISHED_NODES, type Result } from './results.js';
import { label, panelOf, svgOf } from './svg.js';
import { bandName, HEAPS, LARGE } from './workload.js';

/** Each step's name in the report, its legend, and its colour. */
const STEPS = [
  ['fastReplies', '1. One line: fastReplies', '#56b4e9'],
  ['Buffers', '2. Buffers in the handlers', '#0072b2'],
];
const ROWS = ['Express', 'Fastify'].flatMap((server) =>
  HEAPS.map((heap) => `${server}, ${heap} heap`),
);
const PANELS = [...PUBLISHED_NODES].reverse();
const [LEFT, TOP, PANEL, WIDTH, BAR, ROW] = [160, 84, 270, 215, 15, 42];

/** Returns the picture as SVG, or undefined unless `results` has each bar. */
export function ladderChartOf(results: Result[]): string | undefined {
  const bars = PANELS.flatMap((node, panel) =>
    ROWS.flatMap((server, row) =>
      STEPS.map(([step, , colour], index) => {
        const title = `drop-in: ${step}, ${server}, ${bandName(LARGE)}, node ${node}`;
        const ratio = results.find((result) => result.title === title)?.cpu[0] ?? NaN;
        return { ratio, colour, x: LEFT + panel * PANEL, y: TOP + row * ROW + index * BAR };
      }),
    ),
  );
  const scale = WIDTH / Math.max(...bars.map(({ ratio }) => ratio));
  if (Number.isNaN(scale)) return undefined;
  const bottom = TOP + ROWS.length * ROW - 10;
  const heading = `A server that sends ${bandName(LARGE)} in JSON: how many times less CPU than without sextet`;
  return svgOf(heading, bottom + 24, [
    ...STEPS.flatMap(([, legend, colour], index) => [
      `<rect x="${12 + index * 190}" y="35" width="12" height="12" fill="${colour}"/>`,
      label(30 + index * 190, 45, legend),
    ]),
    ...ROWS.map((name, row) => label(12, TOP + row * ROW + BAR + 4, name)),
    ...bars.flatMap(({ ratio, colour, x, y }) => [
      `<rect x="${x}" y="${y}" width="${Math.round(ratio * scale)}" height="${BAR - 1}" fill="${colour}"/>`,
      label(Math.round(x + Math.max(ratio, 1) * scale) + 6, y + 11, `${ratio.toFixed(1)}×`),
    ]),
    ...PANELS.flatMap((node, panel) => panelOf(node, LEFT + panel * PANEL, scale, [TOP, bottom])),
  ]);
}
