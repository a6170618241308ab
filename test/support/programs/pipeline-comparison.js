// Crosses every kind of source with every kind of destination and disturbance, and holds each call to
// what `stream.pipeline` does there. It is a plain program, so that Bun and Deno run it too:
//   pipeline-comparison.js [SHARE [PATTERN]]
// It prints its faults as JSON. SHARE is the part of the cases that the seed picks.
import { createWriteStream, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { writeEncoded } from 'sextet';
import { readJson, writeJson } from 'sextet/json';
import { seededBytes } from '../samples/data.js';
import { gatedFile, openLinks } from '../streams/links.js';

const [share = 1, pattern = ''] = process.argv.slice(2);
const PATIENCE_MILLISECONDS = Number(process.env.SEXTET_TEST_PATIENCE ?? 20_000);
const folder = mkdtempSync(join(tmpdir(), 'sextet-'));
const noise = seededBytes(450_000);
const { links, close: closeServers } = await openLinks();
const ignore = () => {};

let state = Number(process.env.SEXTET_TEST_SEED ?? 4648);
const random = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
let files = 0;
const newPath = () => join(folder, `${files++}`);

/** Each source gives the start of `bytes` at once, and the rest only after `gate`. */
const SOURCES = {
  'a file': (bytes, gate) => ({ source: gatedFile(newPath(), bytes, gate) }),
  'a Blob': (bytes) => ({ source: new Blob([bytes]), isUngated: true }),
  'an async generator': (bytes, gate) => ({ source: halves(bytes, gate) }),
  'Readable.from': (bytes, gate) => ({ source: Readable.from(halves(bytes, gate)) }),
};
const DESTINATIONS = {
  'a file'() {
    const path = newPath();
    return { destination: createWriteStream(path), received: () => readFileSync(path) };
  },
};

async function* halves(bytes, gate) {
  yield bytes.subarray(0, 1001);
  await gate;
  for (let at = 1001; at < bytes.length; at += 50_000) yield bytes.subarray(at, at + 50_000);
}

async function feed(writable, chunks) {
  const writer = writable.getWriter?.() ?? writable.on('error', ignore);
  // A web stream's writes wait their turn by themselves.
  for await (const chunk of chunks) Promise.resolve(writer.write(chunk)).catch(ignore);
  await (writable.getWriter ? writer.close() : writer.end());
}

async function collect(readable, isSlow) {
  const chunks = [];
  for await (const chunk of readable) if (chunks.push(chunk) < 4 && isSlow) await sleep(2);
  return Buffer.concat(chunks);
}

for (const [name, open] of Object.entries(links)) {
  SOURCES[name] = async (bytes, gate) => {
    const { writable, readable, close } = await open();
    feed(writable, halves(bytes, gate)).catch(ignore);
    return { source: readable, close };
  };
  DESTINATIONS[name] = async (isSlow) => {
    const { writable, readable, close } = await open();
    if (readable !== writable) readable.on?.('error', ignore);
    const all = collect(readable, isSlow).catch(ignore);
    return { destination: writable, received: () => all, close };
  };
}

const copyTo = (copy) => (chunk) => copy.push(chunk);

/**
 * `before` runs before the call, and `during` while its source is at the gate. Those with `on` need a
 * Node stream there. `pipeline` never settles under one that `stalls`, so there it runs undisturbed.
 */
const DISTURBANCES = {
  none: {},
  'a data listener': {
    copies: true,
    on: 'source',
    before: ({ source, copy }) => source.on('data', copyTo(copy)),
  },
  'a second pipe': {
    copies: true,
    on: 'source',
    before: ({ source, copy }) => source.pipe(new PassThrough().on('data', copyTo(copy))),
  },
  'a reader that pulls': {
    copies: true,
    on: 'source',
    before: ({ source, copy }) =>
      source.on('readable', () => {
        for (let chunk; (chunk = source.read()) !== null;) copy.push(chunk);
      }),
  },
  'a slow `for await`': {
    copies: true,
    on: 'source',
    before: ({ source, copy }) =>
      (async () => {
        for await (const chunk of source) if (copy.push(chunk) < 3) await sleep(3);
      })().catch(ignore),
  },
  'an idle readable listener': {
    on: 'source',
    stalls: true,
    before: ({ source }) => source.on('readable', ignore),
  },
  'a stray resume': {
    on: 'source',
    before: ({ source }) => source.resume(),
    during: ({ source }) => source.resume(),
  },
  'a stray pause': {
    on: 'source',
    stalls: true,
    before: ({ source }) => source.pause(),
    during: ({ source }) => source.pause(),
  },
  'a source that closes early': {
    on: 'source',
    fails: true,
    during: ({ source }) => source.destroy(),
  },
  'a source that fails': {
    on: 'source',
    fails: true,
    during: ({ source }) => source.destroy(new Error('source')),
  },
  'a destination that ends early': {
    on: 'destination',
    fails: true,
    during: ({ destination }) => destination.on('error', ignore).end(),
  },
  'a destination that fails': {
    on: 'destination',
    fails: true,
    during: ({ destination }) => destination.on('error', ignore).destroy(new Error('destination')),
  },
  'an abort': { fails: true, during: ({ controller }) => controller.abort() },
  'a slow reader': { isSlow: true },
};

// More than a chunk of text, so that the source has to wait its turn.
const first = noise.subarray(0, 400_000);
const firstText = first.toString('base64');

const CALLS = {
  writeJson: (bytes) => ({
    input: bytes,
    output: Buffer.from(JSON.stringify([firstText, bytes.toString('base64')])),
    run: (from, to, signal) => writeJson(to, [first, from], { signal }),
  }),
  writeEncoded: (bytes) => ({
    input: bytes,
    output: Buffer.from(bytes.toString('base64')),
    run: (from, to, signal) => writeEncoded(to, from, { signal }),
  }),
  readJson: (bytes) => ({
    input: Buffer.from(JSON.stringify({ a: bytes.toString('base64') })),
    output: bytes,
    run: (from, to, signal) => readJson(from, { bytes: ['a'], sink: () => to, signal }),
  }),
};
const byPipeline = (bytes) => ({
  input: bytes,
  output: bytes,
  run: (from, to, signal) => pipeline(from instanceof Blob ? from.stream() : from, to, { signal }),
});

async function inTime(promise, milliseconds) {
  let timer;
  const late = new Promise(
    (resolve) => (timer = setTimeout(resolve, milliseconds, 'never settles')),
  );
  return Promise.race([promise, late]).finally(() => clearTimeout(timer));
}

/** Undefined if the disturbance does not apply. */
async function outcomeOf(
  { input, output, run },
  openSource,
  openDestination,
  disturbance,
  patience,
) {
  let openGate;
  const gate = new Promise((resolve) => (openGate = resolve));
  const to = await openDestination(disturbance.isSlow);
  const from = await openSource(input, gate);
  const scene = { ...from, ...to, copy: [], controller: new AbortController() };
  try {
    if (disturbance.on && typeof scene[disturbance.on].on !== 'function') return undefined;
    disturbance.before?.(scene);
    const settled = run(scene.source, scene.destination, scene.controller.signal).then(
      async () => {
        if (!output.equals((await to.received()) ?? Buffer.alloc(0))) return 'loses bytes';
        await nextTurn();
        const isCopied = !disturbance.copies || Buffer.concat(scene.copy).equals(input);
        return isCopied ? 'resolves' : 'starves a reader';
      },
      () => 'rejects',
    );
    if (!from.isUngated) await nextTurn();
    disturbance.during?.(scene);
    openGate();
    return await inTime(settled, patience);
  } finally {
    scene.source.on?.('error', ignore);
    scene.destination.on?.('error', ignore);
    from.close?.();
    to.close?.();
  }
}

// There, `pause` stops a socket under any reader, and only `resume` starts it again.
const NOT_ON_DENO = /from a (socket|child process) .* stray pause/;

const faults = [];
let title;
let isOurs = false;
for (const event of ['uncaughtException', 'unhandledRejection']) {
  process.on(event, (error) => isOurs && faults.push(`${title}: ${event}, ${error?.stack}`));
}

let compared = 0;
for (const [sourceName, openSource] of Object.entries(SOURCES)) {
  for (const [destinationName, openDestination] of Object.entries(DESTINATIONS)) {
    for (const [name, disturbance] of Object.entries(DISTURBANCES)) {
      const [callName, call] = Object.entries(CALLS)[Math.floor(random() * 3)];
      const bytes = noise.subarray(0, 70_000 + Math.floor(random() ** 2 * 380_000));
      title = `${callName} from ${sourceName} to ${destinationName}, with ${name}`;
      if (random() >= share || !new RegExp(pattern).test(title)) continue;
      if (globalThis.Deno && NOT_ON_DENO.test(title)) continue;
      const ends = [openSource, openDestination];
      isOurs = true;
      const ours = await outcomeOf(call(bytes), ...ends, disturbance, PATIENCE_MILLISECONDS);
      isOurs = false;
      if (ours === undefined) continue;
      const wait = disturbance.fails ? 100 : PATIENCE_MILLISECONDS;
      const reference = disturbance.stalls ? {} : disturbance;
      const theirs = await outcomeOf(byPipeline(bytes), ...ends, reference, wait);
      // Where `pipeline` itself hangs or loses bytes, we must do better.
      const right = disturbance.fails ? 'rejects' : 'resolves';
      const expected = theirs === 'resolves' || theirs === 'rejects' ? theirs : right;
      if (ours !== expected) faults.push(`${title}: ${ours}, where pipeline ${theirs}`);
      compared++;
    }
  }
}
closeServers();
rmSync(folder, { recursive: true });
process.stdout.write(JSON.stringify({ compared, faults }, null, 1), () => process.exit());
