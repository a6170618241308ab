// What every server does. GET /SIZE sends { id, name, data }. A POST takes one, and answers with the
// size of its data, which the client checks.
import { randomBytes } from 'node:crypto';
import type { Server } from 'node:net';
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

const rowsOf = (bytes?: Buffer): { bytes?: Buffer }[] =>
  Array.from({ length: BUSY_OBJECTS }, (_, id) => ({ id, name: `row ${id}`, bytes }));

export function handlerFor({ isBusy }: ServerSpec): Handler {
  // V8 decides once, at their first collection, whether such rows are to be born old, which costs half as
  // much CPU again. Unless it has seen some die, that is a toss of a coin for each process.
  if (isBusy) for (let round = 0; round < DRY_RUNS; round++) rowsOf();
  return ({ data }, answer) => {
    const bytes = typeof data === 'string' ? Buffer.from(data, 'base64') : data;
    if (!isBusy) return answer(String(bytes.length));
    const rows = rowsOf(bytes);
    setTimeout(() => answer(String(rows[0].bytes?.length)), BUSY_MILLISECONDS);
  };
}

export function recordMaker({ band, way, variant }: ServerSpec): (size: unknown) => object {
  const noise = randomBytes(band[1]);
  const isText = way === 'usual' || variant === 'no binary field';
  return (size) => {
    const data = noise.subarray(0, Number(size));
    return { id: 42, name: 'scan.png', data: isText ? data.toString('base64') : data };
  };
}
