// What every server does. GET /SIZE sends { id, name, data }. A POST takes one, and answers with the
// size of its data, which the client checks.
import { randomBytes } from 'node:crypto';
import type { Server } from 'node:net';
import { builtInsOf } from '../built-ins.js';
import type { ServerSpec } from '../specs.js';

export type CreateServer = (spec: ServerSpec) => Server | Promise<Server>;

/**
 * An entry of the build under measurement. An earlier one is loaded beside this one: V8 starts no early
 * collections in a heap under 8 MB, so a smaller build would otherwise gain what no real server does.
 */
export async function entryOf<Entry>({ build }: ServerSpec, name: string): Promise<Entry> {
  const own = (await import(`sextet/${name}`)) as Entry;
  return build ? ((await import(`${build}/${name}.js`)) as Entry) : own;
}

export const LIMIT = 50e6;
export const BYTES = { bytes: ['data'] };

/** The field is bytes for sextet, and Base64 text for the usual way. */
export type Upload = { data: Buffer | string };

const BUSY_OBJECTS = 1000;
const BUSY_MILLISECONDS = 20;
const DRY_RUNS = 20;

/** Calls back with the size of the upload's data. */
export type Handler = (upload: Upload, answer: (size: string) => void) => void;

const rowsOf = <Data>(data?: Data): { data?: Data }[] =>
  Array.from({ length: BUSY_OBJECTS }, (_, id) => ({ id, name: `row ${id}`, data }));

/** Returns a function that hands data on. A busy server first makes objects, and holds the data for a while. */
export function holderFor({
  isBusy,
}: ServerSpec): <Data>(data: Data, use: (data: Data) => void) => void {
  if (!isBusy) return (data, use) => use(data);
  // V8 decides once, at their first collection, whether such rows are to be born old, which costs half as
  // much CPU again. Unless it has seen some die, that is a toss of a coin for each process.
  for (let round = 0; round < DRY_RUNS; round++) rowsOf();
  return (data, use) => {
    const rows = rowsOf(data);
    setTimeout(() => use(rows[0].data as typeof data), BUSY_MILLISECONDS);
  };
}

export function handlerFor(spec: ServerSpec): Handler {
  const [{ decode }, hold] = [builtInsOf(spec), holderFor(spec)];
  return ({ data }, answer) =>
    hold(typeof data === 'string' ? decode(data) : data, ({ length }) => answer(String(length)));
}

/** Whether the server's handlers are those of the usual way. */
export const leavesHandlers = ({ way }: ServerSpec): boolean =>
  way === 'usual' || way === 'fastReplies';

export function recordMaker(spec: ServerSpec): (size: unknown) => object {
  const noise = randomBytes(spec.band[1]);
  const { encode } = builtInsOf(spec);
  const isText = spec.isText ?? (leavesHandlers(spec) || spec.variant === 'no binary field');
  if (spec.reply === 'records') {
    const records = Array.from({ length: spec.band[1] }, (_, id) => ({ id, name: `row ${id}` }));
    return () => ({ id: 42, records });
  }
  return (size) => {
    const data = noise.subarray(0, Number(size));
    return { id: 42, name: 'scan.png', data: isText ? encode(data) : data };
  };
}
