// Reads a file that `sextet --bench` saved, for `--compare`. The file may be anything, so each value
// that will be shown is checked first.
import { Buffer } from 'node:buffer';
import { savedEncodingOf } from '../../io/files/byte-order.js';
import { READ_BYTES, type CommandInput } from '../input.js';
import type { Results } from './report.js';

/** A result takes some tens of kilobytes, so a larger file than this is not read to its end. */
const LARGEST_SAVED_BYTES = 16 * 2 ** 20;
/** A longer name than this is not one of ours, and would widen every line of its table. */
const LONGEST_NAME = 1000;

type Check = (value: unknown) => boolean;

const isSentence: Check = (value) => typeof value === 'string';
const isName: Check = (value) => typeof value === 'string' && value.length <= LONGEST_NAME;
const isFlag: Check = (value) => typeof value === 'boolean';
const isCount: Check = (value) => Number.isSafeInteger(value) && (value as number) >= 0;
const isSpeed: Check = (value) => Number.isFinite(value) && (value as number) > 0;
const isSpread: Check = (value) =>
  Array.isArray(value) && value.length === 2 && value.every(isSpeed);

const optional =
  (check: Check): Check =>
  (value) =>
    value === undefined || check(value);
const oneOf =
  (...choices: unknown[]): Check =>
  (value) =>
    choices.includes(value);
const arrayOf =
  (check: Check): Check =>
  (value) =>
    Array.isArray(value) && value.every(check);

const failingKey = (shape: Record<string, Check>, value: unknown): string | undefined =>
  Object.keys(shape).find((key) => !shape[key]((Object(value) as Record<string, unknown>)[key]));
const objectOf =
  (shape: Record<string, Check>): Check =>
  (value) =>
    failingKey(shape, value) === undefined;

/** Checks the rows of a table, each of which has a name, and two figures with their spreads. */
const resultsWith = (first: string, second: string, more: Record<string, Check>): Check =>
  arrayOf(
    objectOf({
      name: isName,
      [first]: isSpeed,
      [second]: isSpeed,
      spread: objectOf({ [first]: isSpread, [second]: isSpread }),
      ...more,
    }),
  );

const areCallTables = arrayOf(
  objectOf({
    direction: oneOf('encode', 'decode'),
    bytes: isCount,
    heap: oneOf('small', 'large'),
    results: resultsWith('speed', 'perCpuSecond', { builtIn: isFlag }),
  }),
);

const SAVED_SHAPE: Record<string, Check> = {
  unit: oneOf('GB/s'),
  date: optional(isName),
  cpu: isName,
  cpuFamily: optional(isCount),
  cpuModel: optional(isCount),
  cpuCore: optional(isName),
  arch: isName,
  platform: isName,
  cores: isCount,
  node: isName,
  version: isName,
  codec: isName,
  threads: isCount,
  format: objectOf({
    alphabet: isName,
    padding: isFlag,
    lineLength: isCount,
    lineEnding: oneOf('\n', '\r\n'),
    decoding: isName,
  }),
  sizes: arrayOf(objectOf({ bytes: isCount, results: resultsWith('encode', 'decode', {}) })),
  calls: areCallTables,
  replies: optional(areCallTables),
  files: optional(areCallTables),
  skipped: arrayOf(isSentence),
};

/** Returns the text of a file, which PowerShell's `>` writes with a byte-order mark or in UTF-16. */
function textOfFile(bytes: Buffer): string {
  const { unit, lowByte } = savedEncodingOf(bytes.toString('latin1', 0, 3));
  const charset = unit === 1 ? 'utf-8' : lowByte === 0 ? 'utf-16le' : 'utf-16be';
  return new TextDecoder(charset).decode(bytes);
}

/** Reads all of `input` as a result. If it is none, this throws an error that calls it `name`. */
export async function readSavedReport(input: CommandInput, name: string): Promise<Results> {
  const refusal = (reason: string): Error =>
    new Error(`${name}: This is not a result of sextet --bench --save or --json, since ${reason}`);
  const bytes = Buffer.allocUnsafeSlow(LARGEST_SAVED_BYTES + READ_BYTES);
  let length = 0;
  for (let count; (count = await input.read(bytes, length)) > 0;) {
    if ((length += count) > LARGEST_SAVED_BYTES) throw refusal('it is too large');
  }
  if (length === 0) throw refusal('it is empty');
  let value: unknown;
  try {
    value = JSON.parse(textOfFile(bytes.subarray(0, length)));
  } catch {
    // The parser's message is left out, because it quotes the file.
    throw refusal('it is not JSON');
  }
  const key = failingKey(SAVED_SHAPE, value);
  if (key !== undefined) throw refusal(`its "${key}" is missing or wrong`);
  return value as Results;
}
