// Sizes past the string limit, 2^31 and 2^32.
import { constants } from 'node:buffer';
import { totalmem } from 'node:os';
import { expect, test } from 'vitest';
import { needs, runModule } from './support/processes/run.js';

const needsMemory = (context) => needs(context, '12 GiB of memory', totalmem() > 12 * 2 ** 30);

test('a result over the string limit is an error that points elsewhere', (context) => {
  needsMemory(context);
  const { longest, errors } = runModule(`
    import { constants } from 'node:buffer';
    import { standard, toDataUrl } from 'sextet';
    const data = Buffer.alloc(Math.floor(constants.MAX_STRING_LENGTH / 4) * 3 + 1);
    const calls = [standard.encode, standard.encodeAsync, standard.with({ codec: 'js' }).encode, (bytes) => toDataUrl(bytes.subarray(3), 'a/b')];
    const errors = await Promise.all(calls.map((call) => (async () => (await call(data)).length)().catch((e) => e.code + e.message)));
    console.log(JSON.stringify({ longest: standard.encode(data.subarray(1)).length, errors }));`);
  expect(longest).toBe(Math.floor(constants.MAX_STRING_LENGTH / 4) * 4);
  expect(errors).toEqual(
    Array(4).fill(expect.stringMatching(/^ERR_BASE64_TOO_LARGE.*encodeToBuffer.*stream/)),
  );
});

test('bytes encode and decode beyond 2 GiB', (context) => {
  needsMemory(context);
  const result = runModule(`
    import { mime, standard } from 'sextet';
    // Untouched zeros cost no memory, and the marks show that each part is in its place.
    const data = Buffer.alloc(2 ** 31 + 1000);
    const marks = Array.from({ length: 42 }, (_, i) => data.length - 1 - i * 50_000_017);
    for (const at of marks) data[at] = (at % 255) + 1;
    const lastLine = data.subarray(data.length - (data.length % 57));
    const endsRight = (text) => text.toString('latin1', text.length - mime.encodedLength(lastLine.length)) === lastLine.toString('base64');

    const text = mime.encodeToBuffer(data);
    const bytes = mime.decode(text);
    const checks = [endsRight(text), bytes.equals(data)];

    // The js codec reuses that memory, which is far quicker than touching more.
    const js = standard.with({ codec: 'js' });
    for (const at of marks) bytes[at] = 0;
    const unwrapped = text.subarray(0, js.encodeInto(data, text));
    checks.push(endsRight(unwrapped), js.decodeInto(unwrapped, bytes).written === data.length, bytes.equals(data));

    unwrapped[unwrapped.length - 5] = 42;
    try { standard.decodedLength(unwrapped); } catch (error) { checks.push(error.offset === unwrapped.length - 5); }
    console.log(JSON.stringify(checks));`);
  expect(result).toEqual(Array(6).fill(true));
});

test('offsets in a stream, and sizes, go past 2^32', (context) => {
  needsMemory(context);
  const result = runModule(`
    import { createDecoder, encodeInto, encodedLength } from 'sextet';
    const outcome = (call) => { try { call(); } catch (error) { return error.offset ?? error.name; } };
    const decoder = createDecoder();
    const chunk = Buffer.alloc(65536, 'A');
    for (let i = 0; i < 65536; i++) decoder.update(chunk);
    // Its text is 4 characters longer than 2^32.
    const data = Buffer.alloc(3 * 2 ** 30 + 3);
    console.log(JSON.stringify([outcome(() => decoder.update('AA%')), encodedLength(data.length), outcome(() => encodeInto(data, chunk))]));`);
  expect(result).toEqual([2 ** 32 + 2, 2 ** 32 + 4, 'RangeError']);
});
