// The addon where something that it likes to have is missing.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { copyPackage } from '../support/package/package-copy.js';
import { needsLinuxWith, ROOT, run, runProgram, scratchFolder } from '../support/processes/run.js';

const EXTERNAL_STRING = 'node_api_create_external_string_latin1';

function runWithAddon(binary, source, env = {}) {
  const folder = copyPackage(scratchFolder());
  mkdirSync(join(folder, 'build/Release'), { recursive: true });
  if (binary !== undefined) writeFileSync(join(folder, 'build/Release/sextet.node'), binary);
  const result = runProgram(process.execPath, ['--input-type=module'], source, {
    cwd: folder,
    env: { ...process.env, ...env },
  });
  expect(result).toMatchObject({ status: 0 });
  return { output: JSON.parse(result.stdout), log: result.stderr };
}

/** Runs with one of the addon's imports renamed, to a function of test/native/shim.c or to none. */
function runWithImport(context, name, replacement, source) {
  needsLinuxWith(context, 'cc');
  const shim = join(scratchFolder(), 'shim.so');
  run('cc', [
    '-Wall',
    '-Wextra',
    '-Werror',
    '-shared',
    '-fPIC',
    '-o',
    shim,
    join(ROOT, 'test/native/shim.c'),
  ]);
  const original = readFileSync(join(ROOT, 'build/Release/sextet.node'), 'latin1');
  expect(original).toContain(`\0${name}\0`);
  const renamed = Buffer.from(original.replaceAll(`\0${name}\0`, `\0${replacement}\0`), 'latin1');
  return runWithAddon(renamed, source, { LD_PRELOAD: shim, SEXTET_THREADS: '2' });
}

const ROUND_TRIPS = `
  import { standard, mime } from 'sextet';
  const inputs = [1, 2, 3].map((fill) => Buffer.alloc(7e6 + fill, fill));
  const texts = [...inputs.map(standard.encode), ...(await Promise.all(inputs.map(mime.encodeAsync)))];
  const isRight = texts.every((text, i) => mime.decode(text).equals(inputs[i % 3]));
  console.log(JSON.stringify({ isRight, codec: standard.codec }));`;

test.for([
  ['external strings', EXTERNAL_STRING, EXTERNAL_STRING.replace('node', 'none'), /^$/],
  [
    'an engine that keeps external strings',
    EXTERNAL_STRING,
    EXTERNAL_STRING.replace('node', 'copy'),
    /copied/,
  ],
  ['working external strings', EXTERNAL_STRING, EXTERNAL_STRING.replace('node', 'fail'), /refused/],
  ['huge pages', 'madvise', 'no_huge', /no huge pages/],
  ['threads', 'pthread_create', 'no_new_threads', /no threads/],
])('everything works without %s', ([, name, replacement, logged], context) => {
  const { output, log } = runWithImport(context, name, replacement, ROUND_TRIPS);
  expect(output).toEqual({ isRight: true, codec: expect.not.stringMatching(/^js$/) });
  expect(log).toMatch(logged);
});

test('a failed allocation is a RangeError, and smaller calls go on working', (context) => {
  const source = `
    import { encode, encodeAsync } from 'sextet';
    // A shorter string may go on the heap, which needs no mapping of ours.
    const large = Buffer.alloc(7e6);
    const errors = await Promise.all([async () => encode(large), () => encodeAsync(large)].map((call) => call().catch(String)));
    console.log(JSON.stringify([...errors, encode('ABC')]));`;
  const failure = 'RangeError: Not enough memory for the result';
  expect(runWithImport(context, 'mmap64', 'no_map', source).output).toEqual([
    failure,
    failure,
    'QUJD',
  ]);
});

test.each([
  ['missing', undefined, /No native build was found/],
  ['damaged', 'not a library', /sextet\.node/],
])('with the addon %s, js takes over and says why', (_, binary, reason) => {
  const source = `import { standard, nativeLoadError } from 'sextet';
    console.log(JSON.stringify([standard.codec, standard.encode('ABC'), nativeLoadError.message]));`;
  expect(runWithAddon(binary, source).output).toEqual([
    'js',
    'QUJD',
    expect.stringMatching(reason),
  ]);
});
