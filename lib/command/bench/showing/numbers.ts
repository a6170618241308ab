// Rounds and writes the figures of `sextet --bench` and `--compare`. Whether a figure is too noisy is
// decided after rounding, so that a reader can check each mark against the range beside it.
import type { Figure } from '../figures.js';

/** Follows a figure that is too noisy to rank. */
export const NOISE_MARK = '?';

/** Writes a speed to one decimal place, or with two significant digits below 1, or whole from 100. */
export function speedText(speed: number): string {
  return speed < 0.995 ? speed.toPrecision(2) : speed.toFixed(speed < 99.95 ? 1 : 0);
}

/** Writes a ratio with two significant digits, or whole from 10. Below 0.1 it has one, to fit its column. */
export function ratioText(ratio: number): string {
  if (ratio < 0.095) return ratio.toPrecision(1);
  return ratio.toFixed(ratio < 0.995 ? 2 : ratio < 9.95 ? 1 : 0);
}

/** Returns `figure` with the values that `write` would show. */
export function asShown({ median, spread }: Figure, write: (value: number) => string): Figure {
  const [shown, low, high] = [median, ...spread].map((value) => Number(write(value)));
  return { median: shown, spread: [low, high] };
}

/** Returns the ratio of two figures as it is shown. Its range is the widest that theirs allow. */
export function ratioOf(figure: Figure, base: Figure): Figure {
  const [[low, high], [baseLow, baseHigh]] = [figure.spread, base.spread];
  const median = figure.median / base.median;
  return asShown({ median, spread: [low / baseHigh, high / baseLow] }, ratioText);
}

/** Whether noise may account for a ratio, because its range includes 1. */
export const mayBeTie = ({ spread: [low, high] }: Figure): boolean => low <= 1 && high >= 1;

/**
 * The ratios over Node's own way that count as level with it. Two processes that run the same whole call
 * can differ by nearly as much, and three samples of each do not always show that.
 */
export const LEVEL_RATIOS = [0.83, 1.2] as const;

/** Whether all of a ratio's range is a gain over Node's own way. */
export const isGain = ({ spread: [low] }: Figure): boolean => low > LEVEL_RATIOS[1];

/** Whether all of it is a loss. */
export const isLoss = ({ spread: [, high] }: Figure): boolean => high < LEVEL_RATIOS[0];

/** Writes a median so that those of a column line up, with the mark if it `isNoisy`. */
export const markedText = (median: string, isNoisy = false): string =>
  median.padStart(4) + (isNoisy ? NOISE_MARK : ' ');

/** Writes a ratio, the mark if it `isNoisy`, and its range. */
export function ratioCell(ratio: Figure, isNoisy: boolean): string {
  const range = ratio.spread.map(ratioText).join('-');
  return `${markedText(ratioText(ratio.median), isNoisy)} ${range}`;
}
