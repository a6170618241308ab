// What the tables of applications share: sizes, and a record of all that an application's code is shown.
import { createHash } from 'node:crypto';
import { symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { seededBytes } from '../samples/data.js';
import { copyPackage } from '../package/package-copy.js';
import { ROOT, scratchFolder } from '../processes/run.js';

/** Each threshold in lib/json/ lies between two of these. */
export const BLOBS = [9, 600, 6145, 98_304, 200_000, 2_000_000].map((size, seed) =>
  seededBytes(size, seed),
);

export const hashOf = (data) => createHash('sha1').update(data).digest('hex');

/** Reads no getter, and tells a string from bytes, and a class from a plain object. */
function describe(value) {
  if (typeof value === 'string') return value.length < 100 ? value : `text ${hashOf(value)}`;
  if (Buffer.isBuffer(value)) return `bytes ${hashOf(value)}`;
  if (typeof value !== 'object' || value === null) return value;
  const members = Object.entries(Object.getOwnPropertyDescriptors(value))
    .filter(([, { enumerable }]) => enumerable)
    .map(([key, member]) => [key, member.get ? 'a getter' : describe(member.value)]);
  return [value.constructor?.name, ...members];
}

export function createWitness() {
  const [seen, kept] = [[], []];
  return {
    /** Notes a value as it is now, and returns it. */
    see: (value) => (seen.push(describe(value)), value),
    /** Keeps a whole body, to be read only after later ones have gone out. It may be text or bytes. */
    keep: (body) => (kept.push(body), body),
    record: () => ({ seen, kept: kept.map((body) => describe(body && `${body}`)) }),
  };
}

/** Loads from a copy of the package whose peer is that version of Express. */
export function installedWith(name) {
  const folder = copyPackage(scratchFolder({ shared: true }));
  symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules/express'), 'junction');
  symlinkSync(join(ROOT, 'build'), join(folder, 'build'), 'junction');
  return createRequire(join(folder, 'app.js'));
}
