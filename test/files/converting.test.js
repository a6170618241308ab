// `encodeFile` and `decodeFile` beside `encode` and `decode`.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { decodeFile, encodeFile, mime, pem, standard } from 'sextet';
import { describe, expect, test } from 'vitest';
import { LARGE_READ, MOST_LARGE_READERS, SMALL_READ } from '../../lib/io/sources/file.ts';
import { folderWith } from '../support/processes/files.js';
import { needsLinuxWith, run, runModule } from '../support/processes/run.js';
import { describeError, outcomeOf, seededBytes } from '../support/samples/data.js';
import {
  anyBytes,
  anyOptions,
  anyOptionsAndText,
  EVERY_CODEC,
} from '../support/samples/schemes.js';
import { failureOf } from '../support/streams/transfers.js';

const strict = standard.with({ decoding: 'strict' });
const around = (size) => [size - 1, size, size + 1];

const SAVED = {
  'UTF-8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
};

describe.each(EVERY_CODEC)('on %s', (_, base) => {
  test('the text is that of encode, for any scheme', async () => {
    const { from, to, expectOutput } = folderWith('');
    const property = fc.asyncProperty(anyOptions(), anyBytes, async (options, bytes) => {
      const scheme = base.with(options);
      const text = scheme.encode(bytes);
      fs.writeFileSync(from, bytes);
      expect(await scheme.encodeFile(from, to)).toEqual({
        read: bytes.length,
        written: text.length,
      });
      expectOutput(text);
    });
    await fc.assert(property, { numRuns: 20 });
  });

  test('the bytes and the errors are those of decode', async () => {
    const { from, to } = folderWith('');
    const property = fc.asyncProperty(anyOptionsAndText(), async ([options, text]) => {
      fc.pre(!text.startsWith('\ufeff') && !(options.decoding === 'strict' && text.endsWith('\n')));
      const scheme = base.with(options);
      fs.writeFileSync(from, text);
      const outcome = await scheme
        .decodeFile(from, to)
        .then(() => ({ hex: fs.readFileSync(to, 'hex') }), describeError);
      expect(outcome).toEqual(outcomeOf(() => scheme.decode(Buffer.from(text))));
    });
    await fc.assert(property, { numRuns: 40 });
  });

  test('a file of several reads goes there and back, in lines', async () => {
    const bytes = seededBytes(LARGE_READ + 100_001);
    const scheme = base.with({ lineLength: 76, lineEnding: '\r\n', decoding: 'strict' });
    const { from, to, expectOutput } = folderWith(bytes);
    await scheme.encodeFile(from, to);
    expectOutput(mime.encodeToBuffer(bytes));
    await scheme.decodeFile(to, to);
    expectOutput(bytes);
  });
});

test.each([0, 1, 2, ...around(SMALL_READ), ...around(LARGE_READ), 2 * LARGE_READ])(
  'a file of %i bytes, as data and as text',
  async (size) => {
    const bytes = seededBytes(size);
    const { from, to, expectOutput } = folderWith(bytes);
    await encodeFile(from, to);
    expectOutput(bytes.toString('base64'));
    const text = bytes.toString('base64').slice(0, size - (size % 4));
    fs.writeFileSync(from, text.padEnd(size));
    expect(await decodeFile(from, to)).toEqual({ read: size, written: (text.length / 4) * 3 });
    expectOutput(Buffer.from(text, 'base64'));
  },
);

test('more calls at once than get large reads each write their own bytes', async () => {
  const calls = Array.from({ length: MOST_LARGE_READERS + 8 }, (_, seed) => {
    const bytes = seededBytes(1_500_000 + seed, seed);
    return { bytes, ...folderWith(bytes) };
  });
  await Promise.all(calls.map(({ from, to }) => encodeFile(from, to)));
  for (const { bytes, expectOutput } of calls) expectOutput(bytes.toString('base64'));
});

test('calls at once with one output leave one of their results, whole', async () => {
  const { from, to, expectOutput } = folderWith('hi');
  await Promise.all(Array.from({ length: 20 }, () => encodeFile(from, to)));
  expectOutput('aGk=');
});

describe('text as people save it', () => {
  test.each(Object.keys(SAVED))('%s, with offsets in bytes of the file', async (name) => {
    const bytes = seededBytes(LARGE_READ / 2);
    const text = bytes.toString('base64');
    const { from, to, expectOutput } = folderWith(SAVED[name](`${text}\r\n`));
    await strict.decodeFile(from, to);
    expectOutput(bytes);
    fs.writeFileSync(from, SAVED[name](`${text.slice(0, -8)}\u{1f600}`));
    expect(await failureOf(decodeFile(from, to))).toMatchObject({
      code: 'ERR_BASE64_CHARACTER',
      offset: SAVED[name](text.slice(0, -8)).length,
      message: expect.stringContaining('U+1F600'),
    });
  });

  test('UTF-16 that ends in half a character is refused', async () => {
    const { from, to, expectUntouched } = folderWith(SAVED['UTF-16LE']('aGkhA').subarray(0, -1));
    expect(await failureOf(decodeFile(from, to))).toMatchObject({
      code: 'ERR_BASE64_TRUNCATED',
      offset: 10,
    });
    expectUntouched();
  });

  test.each([
    ['aGk=\n', true],
    ['aGk=\r\n', true],
    ['aGk=\r', false],
    ['aGk=\n\n', false],
    ['aGk\n', false],
    ['aG\nk=', false],
  ])('strict takes one last line break, and no other: %j', async (text, isTaken) => {
    const { from, to } = folderWith(text);
    expect((await failureOf(strict.decodeFile(from, to)))?.name).toBe(
      isTaken ? undefined : 'Base64Error',
    );
  });

  test('a line break at the end of a read counts, unless it is the last', async () => {
    const lines = standard.with({ lineLength: LARGE_READ - 1, lineEnding: '\r\n' });
    const bytes = seededBytes(LARGE_READ);
    const { from, to, expectOutput } = folderWith(`${lines.encode(bytes)}\n`);
    await lines.with({ decoding: 'strict' }).decodeFile(from, to);
    expectOutput(bytes);
    expect(await failureOf(strict.decodeFile(from, to))).toMatchObject({ offset: LARGE_READ - 1 });
  });

  test.each([
    '-----BEGIN CERTIFICATE-----\naGk=\n-----END CERTIFICATE-----\n',
    'begin-base64 644 a\naGk=\n====\n',
    'data:text/plain;base64,aGk=',
    SAVED['UTF-16BE']('data:,hi'),
  ])('armour and a data: URL are left to the command', async (text) => {
    const { from, to } = folderWith(text);
    await expect(pem.decodeFile(from, to)).rejects.toThrow(/data: URL, run `sextet -d`/);
  });
});

describe('paths', () => {
  test('a Buffer and a file: URL are paths too, and the output may be the input', async () => {
    const { to, expectOutput } = folderWith('');
    await encodeFile(Buffer.from(to), pathToFileURL(to));
    expectOutput('b2xk');
    await decodeFile(pathToFileURL(to), Buffer.from(to));
    expectOutput('old');
  });

  test('a name need not be UTF-8', async (context) => {
    needsLinuxWith(context);
    const { folder, from } = folderWith('hi');
    const path = Buffer.from(join(folder, 'é'), 'latin1');
    await encodeFile(from, path);
    expect(fs.readFileSync(path, 'latin1')).toBe('aGk=');
    fs.unlinkSync(path);
  });

  test('a link stays a link, even to a file that is new, and permissions are kept', async (context) => {
    needsLinuxWith(context);
    const { folder, from, to, expectOutput } = folderWith('hi');
    fs.chmodSync(to, 0o640);
    fs.mkdirSync(join(folder, 'a/b'), { recursive: true });
    for (const [target, link] of [
      ['to', 'link'],
      ['a/b', 'deep'],
      ['deep/../new', 'dangling'],
    ])
      fs.symlinkSync(target, join(folder, link));
    await encodeFile(from, join(folder, 'link'));
    expectOutput('aGk=');
    expect(fs.statSync(to).mode & 0o777).toBe(0o640);
    await encodeFile(from, join(folder, 'dangling'));
    expect(fs.readFileSync(join(folder, 'a/new'), 'latin1')).toBe('aGk=');
  });

  test('a change of the working directory in mid-call does no harm', () => {
    const { folder, expectOutput } = folderWith('hi');
    const source = `import { encodeFile } from 'sextet';
      process.chdir(${JSON.stringify(folder)});
      const result = await encodeFile('from', 'to', { onProgress: () => process.chdir('..') });
      console.log(JSON.stringify([result.written, process.listenerCount('SIGINT')]));`;
    expect(runModule(source)).toEqual([4, 0]);
    expectOutput('aGk=');
  });

  test.for(['/proc/version', '/sys/devices/system/cpu/online'])(
    '%s is read whole, though its size is false',
    async (path, context) => {
      needsLinuxWith(context);
      const { to, expectOutput } = folderWith('');
      await encodeFile(path, to);
      expectOutput(fs.readFileSync(path, 'base64'));
    },
  );

  test('standard output is written, and not replaced', (context) => {
    needsLinuxWith(context);
    const { from } = folderWith('IjEi');
    const source = `import { decodeFile } from 'sextet'; await decodeFile('${from}', '/dev/stdout');`;
    expect(runModule(source)).toBe('1');
  });

  test('both paths may be pipes, whose reads are short', async (context) => {
    needsLinuxWith(context, 'mkfifo');
    const bytes = seededBytes(400_000);
    const { folder, to, expectOutput } = folderWith('');
    const [first, second] = [join(folder, 'first'), join(folder, 'second')];
    run('mkfifo', [first, second]);
    const sizes = [];
    const calls = [
      strict.decodeFile(first, second, { onProgress: ({ size }) => sizes.push(size) }),
      encodeFile(second, to),
    ];
    const saved = SAVED['UTF-16BE'](`${bytes.toString('base64')}\r\n`);
    const writer = await fs.promises.open(first, 'w');
    const cuts = [
      0,
      1,
      3,
      300,
      301,
      saved.length - 3,
      saved.length - 2,
      saved.length - 1,
      saved.length,
    ];
    for (let at = 1; at < cuts.length; at++) {
      await writer.writeFile(saved.subarray(cuts[at - 1], cuts[at]));
      await sleep(5);
    }
    await writer.close();
    await Promise.all(calls);
    expectOutput(bytes.toString('base64'));
    expect(new Set(sizes)).toEqual(new Set([undefined]));
  });
});

test('onProgress is called now and then, and once at the end', async () => {
  const { from, to } = folderWith('hi');
  const calls = [];
  await encodeFile(from, to, { onProgress: (progress) => calls.push(progress) });
  expect(calls.at(-1)).toEqual({ read: 2, written: 4, size: 2 });
  if (process.platform === 'win32') return;

  const [controller, times] = [new AbortController(), []];
  const onProgress = () => times.push(performance.now()) === 3 && controller.abort();
  await failureOf(encodeFile('/dev/zero', '/dev/null', { onProgress, signal: controller.signal }));
  expect(times).toHaveLength(3);
  expect(times[2] - times[0]).toBeGreaterThan(450);
});
