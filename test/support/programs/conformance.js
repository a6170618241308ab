// The conformance cases as a plain program, for runtimes that are too slow or too different for
// vitest: Node under qemu or wine, Bun and Deno. It runs beside a copy of the package, and writes the
// codecs that passed to the file that it is given.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { availableCodecs, nativeLoadError, standard } from 'sextet';
import { decodeJson, encodeJson } from 'sextet/json';
import { outcomeOf, seededBytes } from '../samples/data.js';
import { oracleEncode } from '../base64/oracle.js';
import { checkFiles } from './file-cases.js';

assert.ifError(nativeLoadError);
const { cases } = JSON.parse(
  readFileSync(new URL('../samples/decoding-cases.json', import.meta.url), 'utf8'),
);
const layouts = [
  {},
  { alphabet: 'url', padding: false },
  { lineLength: 76, lineEnding: '\r\n' },
  { alphabet: 'prefs', lineLength: 7 },
];
const samples = layouts.flatMap((options) =>
  [0, 1, 2, 47, 48, 49, 191, 192, 193, 1600].map((size) => {
    const bytes = seededBytes(size);
    return { options, bytes, text: oracleEncode(bytes, options) };
  }),
);
const large = seededBytes(6_500_001);
const largeText = large.toString('base64');

for (const codec of availableCodecs()) {
  const base = standard.with({ codec });
  for (const decoding of ['strict', 'forgiving', 'mime', 'buffer']) {
    const { decode } = base.with({ decoding });
    // After 400 characters, the same case meets the vector code.
    for (const groups of [0, 100]) {
      for (const { about, text, [decoding]: hex } of cases) {
        const expected = hex === null ? undefined : '414243'.repeat(groups) + hex;
        assert.equal(
          outcomeOf(() => decode('QUJD'.repeat(groups) + text)).hex,
          expected,
          `${codec}, ${decoding}: ${about}`,
        );
      }
    }
  }
  for (const { options, bytes, text } of samples) {
    const scheme = base.with({ ...options, decoding: 'strict' });
    assert.equal(scheme.encode(bytes), text);
    assert.ok(scheme.decode(text).equals(bytes));
  }
  const mixed = base.with({ decoding: 'either' }).decode('+/-_'.repeat(200));
  assert.equal(mixed.toString('hex'), 'fbffbf'.repeat(200));
  const lines = { scheme: base.with({ lineLength: 76 }) };
  const field = large.subarray(0, 100_000);
  assert.ok(
    decodeJson(encodeJson([field], lines), { bytes: ['0'], scheme: base })[0].equals(field),
  );
  assert.ok(base.encode(large) === largeText && (await base.encodeAsync(large)) === largeText);
  assert.ok(
    base.decode(largeText).equals(large) && base.decode(base.encodeToBuffer(large)).equals(large),
  );
}

// With CRLF before every character this text has 2^32 + 8, which a 32-bit size would take for 8.
if (process.arch === 'arm') {
  const { addon, createRawKernel } = await import('../base64/raw-addon.js');
  const kernel = createRawKernel(1, true);
  const huge = Buffer.allocUnsafeSlow(2 ** 30 - 1);
  const groups = huge.length / 3;
  assert.throws(
    () => kernel.encodeBytes(huge, groups, 0x3d3d5141, 1, Buffer.alloc(4096), 0),
    RangeError,
  );
  assert.throws(() => kernel.encodeString(huge, groups, 0x3d3d5141), RangeError);
  assert.throws(() => addon.createBuilder(2 ** 32 + 8), RangeError);
}

await checkFiles(large);

const worker = new Worker(new URL('busy-worker.js', import.meta.url));
await new Promise((resolve, reject) => worker.once('message', resolve).once('error', reject));
await worker.terminate();

writeFileSync(process.argv[2], JSON.stringify(availableCodecs()));
