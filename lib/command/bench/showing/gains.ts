// The first lines of `sextet --bench`, which say in words where a host would gain and where it would not.
import type { Figure } from '../figures.js';
import type { CallResult, CallTable, Results } from '../report.js';
import { sizeName } from '../sizes.js';
import { isGain, isLoss, ratioOf, ratioText } from './numbers.js';
import type { Block } from './page.js';
import { bestBuiltIn, figureIn, gainText, oursIn, spanText, tablesOf, WORKS } from './works.js';
import type { Measure, Work } from './works.js';

/** Returns how many times better `ours` is than the best of Node's own ways, if both were measured. */
export function gainIn(
  table: CallTable,
  ours: CallResult | undefined,
  measure: Measure,
): Figure | undefined {
  const best = bestBuiltIn(table, measure);
  return ours && best && ratioOf(figureIn(ours, measure), figureIn(best, measure));
}

/** The ratios for one size and heap: by the work's own measure, and by the clock. */
interface Outcome {
  readonly table: CallTable;
  readonly ratio: Figure;
  readonly byClock: Figure;
}

/** Says which of `all` the tables in `some` are, as in " at 4 MiB", or nothing if they are all. */
function conditionOf(some: CallTable[], all: CallTable[]): string {
  if (some.length === all.length) return '';
  const { heap } = some[0];
  if (all.every((table) => some.includes(table) === (table.heap === heap)))
    return ` in a ${heap} heap`;
  const parts = [...new Set(some.map(({ bytes }) => bytes))].map((size) => {
    const [ofSome, ofAll] = [some, all].map((tables) =>
      tables.filter(({ bytes }) => bytes === size),
    );
    return ` at ${sizeName(size)}${conditionOf(ofSome, ofAll)}`;
  });
  return parts.join(' and');
}

/**
 * Writes the CPU time that a call saves. A loop's ratio is not given, because a server also has other
 * work, and so gets a smaller ratio from the same saving.
 */
function savingText(gains: Outcome[]): string {
  const savings = gains.map(({ table }) => {
    const [ours, best] = [oursIn(table), bestBuiltIn(table, 'perCpuSecond')] as CallResult[];
    // A second for each gigabyte is a millisecond for each megabyte.
    return 1 / best.perCpuSecond - 1 / ours.perCpuSecond;
  });
  return `${spanText(savings)} ms less CPU for each MB`;
}

/** Returns a phrase for where one kind of call gains, and one for where it does not. Either may be absent. */
function verdictOn(report: Results, work: Work): { gain?: string; rest?: string } {
  const tables = tablesOf(report, work);
  const outcomes = tables.flatMap((table): Outcome[] => {
    const [ratio, byClock] = [work.measure, 'speed' as const].map((measure) =>
      gainIn(table, oursIn(table), measure),
    );
    return ratio && byClock ? [{ table, ratio, byClock }] : [];
  });
  const gains = outcomes.filter(({ ratio }) => isGain(ratio));
  const losses = outcomes.filter(({ ratio }) => isLoss(ratio));
  const mediansOf = (some: Outcome[]): number[] => some.map(({ ratio }) => ratio.median);
  const verdict: { gain?: string; rest?: string } = {};
  if (gains.length > 0) {
    const condition = conditionOf(
      gains.map(({ table }) => table),
      tables,
    );
    const caveat = gains.some(({ byClock }) => isLoss(byClock)) ? ', but it can take longer' : '';
    const amount =
      work.kind === 'calls' ? savingText(gains) : gainText(mediansOf(gains), work.measure);
    verdict.gain = `${work.name}${condition}: ${amount}${caveat}`;
  }
  if (gains.length < outcomes.length) {
    const worst = ratioText(1 / Math.min(...mediansOf(losses)));
    const unit = work.measure === 'speed' ? 'time' : 'CPU';
    const cost = losses.length > 0 ? ` (up to ${worst} times the ${unit})` : '';
    verdict.rest = `${work.name}${gains.length > 0 ? ' otherwise' : ''}${cost}`;
  }
  return verdict;
}

/** Returns the summary of a report. */
export function gainsOf(report: Results): Block[] {
  const verdicts = WORKS.map((work) => verdictOn(report, work));
  const gains = verdicts.flatMap(({ gain }) => gain ?? []);
  const rest = verdicts.flatMap((verdict) => verdict.rest ?? []);
  const blocks: Block[] = [];
  if (gains.length > 0)
    blocks.push("Over Node's own ways, sextet would gain on this host in:", { list: gains });
  if (rest.length > 0) {
    const subject = gains.length > 0 ? 'It' : 'On this host, sextet';
    blocks.push(`${subject} would gain nothing that shows above the noise in: ${rest.join('; ')}.`);
  }
  return blocks.length > 0 ? blocks : ["No whole call could be compared with Node's own."];
}
