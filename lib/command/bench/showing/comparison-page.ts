// What `sextet --compare` prints: tables with a column for each host, in which every figure has its
// ratio to the first host's. Hosts may differ in codecs and sizes, so a table has the rows of them all.
import type { Figure } from '../figures.js';
import type { Results } from '../report.js';
import { exactSizeName } from '../sizes.js';
import { leadersOf } from './leaders.js';
import { mayBeTie, NOISE_MARK, ratioCell, ratioOf, speedText } from './numbers.js';
import type { Block, Section } from './page.js';
import { counted, cpuIdentityText, figureIn, formatText, tablesOf } from './works.js';
import { WORKS, type Host, type Measure } from './works.js';

/** A host's figure in one row. Rows with the same `label` and `order` are one row, and `order` sorts them. */
interface Entry {
  readonly label: string;
  readonly order: number[];
  readonly figure: Figure;
}

/** The facts that describe a host. Each is empty where its file does not say. */
const HOST_FACTS: [name: string, (report: Results) => string][] = [
  ['CPU', ({ cpu }) => cpu],
  ['CPU type', cpuIdentityText],
  ['system', ({ platform, arch, cores }) => `${platform} ${arch}, ${counted(cores, 'core')}`],
  ['Node', ({ node }) => node],
  ['sextet', ({ version }) => version],
  ['runs on', ({ codec, threads }) => `${codec}, ${counted(threads, 'thread')}`],
  ['date', ({ date }) => date?.slice(0, 10) ?? ''],
];

/** What two runs may differ in that a reader could take for a difference between their machines. */
const CONDITIONS: [name: string, (report: Results) => string][] = [
  ['format, so their figures are for different work', formatText],
  ["sextet's version", ({ version }) => version],
  ["Node's version", ({ node }) => node],
];

const MEASURE_TITLES: [Measure, string][] = [
  ['perCpuSecond', 'GB of data for each second of CPU'],
  ['speed', 'GB/s of data by the clock'],
];

/** Returns a sentence for each condition in which the runs differ. */
function differencesBetween(hosts: Host[]): string[] {
  return CONDITIONS.flatMap(([condition, textOf]) => {
    const texts = [...new Set(hosts.map(({ report }) => textOf(report)))];
    const parts = texts.map((text) => {
      const names = hosts.filter(({ report }) => textOf(report) === text).map(({ name }) => name);
      return `${text} (${names.join(', ')})`;
    });
    return texts.length > 1 ? `The runs differ in ${condition}: ${parts.join('; ')}.` : [];
  });
}

/** Lists a report's whole calls: Node's own ways if `areBuiltIn`, and otherwise sextet's. */
function callEntries(report: Results, measure: Measure, areBuiltIn: boolean): Entry[] {
  return WORKS.flatMap((work, place) =>
    tablesOf(report, work).flatMap(({ bytes, heap, results }) =>
      results
        .filter(({ builtIn }) => builtIn === areBuiltIn)
        .map((result) => {
          const way = result.name.replace(/^sextet/, '').trim();
          const words = [work.name, exactSizeName(bytes), work.kind === 'files' ? '' : heap, way];
          return {
            label: words.filter((word) => word !== '').join(' '),
            order: [place, bytes, Number(heap === 'large')],
            figure: figureIn(result, measure),
          };
        }),
    ),
  );
}

/** Lists a report's codecs. The one in use is listed first too, since ARM and x86 share no SIMD codec. */
function codecEntries({ sizes, codec }: Results): Entry[] {
  return sizes.flatMap(({ bytes, results }) =>
    (['encode', 'decode'] as const).flatMap((direction, place) =>
      results.flatMap((result) => {
        const entryFor = (name: string, rank: number): Entry => ({
          label: `${direction} ${exactSizeName(bytes)} ${name}`,
          order: [bytes, place, rank],
          figure: figureIn(result, direction),
        });
        if (result.allocates) return entryFor(`${result.name} (allocates)`, 2);
        const own = entryFor(result.name, result.name === 'memcpy' ? 3 : 1);
        return result.name === codec ? [entryFor('(the codec in use)', 0), own] : own;
      }),
    ),
  );
}

function byOrder(a: Entry, b: Entry): number {
  return (
    a.order.map((value, at) => value - b.order[at]).find((difference) => difference !== 0) ?? 0
  );
}

/** Returns a table of what `entriesOf` lists for each host. */
function sideBySide(hosts: Host[], corner: string, entriesOf: (report: Results) => Entry[]): Block {
  const keyOf = ({ label, order }: Entry): string => `${order.join()} ${label}`;
  const columns = hosts.map(
    ({ report }) => new Map(entriesOf(report).map((entry) => [keyOf(entry), entry])),
  );
  const entries = [...new Map(columns.flatMap((column) => [...column])).values()].sort(byOrder);
  const rows = entries.map((entry) => {
    const figures = columns.map((column) => column.get(keyOf(entry))?.figure);
    const cells = figures.map((figure, at) => {
      const speed = (figure ? speedText(figure.median) : '-').padStart(4);
      if (at === 0 || !figure || !figures[0]) return speed;
      const ratio = ratioOf(figure, figures[0]);
      return `${speed}  ×${ratioCell(ratio, mayBeTie(ratio)).trimStart()}`;
    });
    return [entry.label, ...cells];
  });
  return { table: [[corner, ...hosts.map(({ name }) => name)], ...rows] };
}

/** Returns the page that compares two or more hosts. */
export function comparisonPage(hosts: Host[]): Section[] {
  const facts = HOST_FACTS.map(([name, textOf]) => [
    name,
    ...hosts.map(({ report }) => textOf(report) || '-'),
  ]);
  const skipped = hosts.flatMap(({ name, report }) =>
    report.skipped.map((sentence) => `On ${name}: ${sentence}`),
  );
  const legend =
    `Higher is better. After × come a figure's ratio to that of ${hosts[0].name}, and the ratio's range. ` +
    `A ${NOISE_MARK} marks a ratio that is too noisy to rank, since its range reaches 1. A dash stands ` +
    'for what a host did not measure. A large heap holds a million records.';
  const callSections = (areBuiltIn: boolean): Section[] =>
    MEASURE_TITLES.map(([measure, title]) => ({
      title: `${areBuiltIn ? "Node's own ways" : 'With sextet'}: ${title}`,
      blocks: [
        sideBySide(hosts, 'call, size, heap', (report) => callEntries(report, measure, areBuiltIn)),
      ],
    }));
  return [
    { blocks: [{ table: [['host', ...hosts.map(({ name }) => name)], ...facts] }] },
    { blocks: [...differencesBetween(hosts), ...skipped] },
    {
      blocks: [
        'With sextet, by the geometric mean over the sizes and heaps below:',
        { list: leadersOf(hosts) },
      ],
    },
    { blocks: [legend] },
    ...callSections(false),
    ...callSections(true),
    {
      title: 'Codecs: GB/s of data, from one buffer to another',
      blocks: [sideBySide(hosts, 'direction, size, codec', codecEntries)],
    },
  ].filter(({ blocks }) => blocks.length > 0);
}
