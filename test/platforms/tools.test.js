// The packed package under test runners, bundlers, tracers, type checkers and sandboxes.
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { nodeFileTrace } from '@vercel/nft';
import { buildSync } from 'esbuild';
import { standard } from 'sextet';
import { beforeEach, describe, expect, test } from 'vitest';
import webpack from 'webpack';
import { bun, deno, DENO_ENV, nodeOf } from '../../scripts/runtimes.ts';
import { install, linkPackages, packer, PRINT } from '../support/package/packing.js';
import { needsLinuxWith, ROOT, run, runProgram, scratchFolder } from '../support/processes/run.js';

const tarball = packer({ isBuilt: true });
const ON_SIMD = `${standard.codec} QUJD\n`;

// Reaches every entry point, and every file that is loaded on demand.
const USE = `
  if (json.decodeJson(json.encodeJson([sextet.fromDataUrl('data:,a').data]))[0] !== sextet.standard.with({ codec: 'js' }).encode('a')) process.exit(1);
  sextet.createEncodeStream();
  ${PRINT};
  if (sextet.nativeLoadError) console.log(sextet.nativeLoadError.message);`;
const PROGRAMS = {
  'app.mjs': `import 'sextet/register'; import 'sextet/polyfill'; import * as sextet from 'sextet'; import * as json from 'sextet/json'; ${USE}`,
  'app.cjs': `require('sextet/register'); require('sextet/polyfill'); const sextet = require('sextet'), json = require('sextet/json'); ${USE}`,
};

function projectWith(files = PROGRAMS) {
  const cwd = install([tarball()]);
  for (const [name, source] of Object.entries(files)) writeFileSync(join(cwd, name), source);
  return cwd;
}

function expectToPass(cwd, tool, ...args) {
  const { status, stdout, stderr } = runProgram(join(ROOT, 'node_modules/.bin', tool), args, '', {
    cwd,
  });
  expect(status, `${stdout}${stderr}`).toBe(0);
}

beforeEach((context) => needsLinuxWith(context, 'git'));

test('`require` needs no support for ES modules, and shares one instance with `import`', () => {
  const cwd = projectWith();
  const node = (...args) =>
    run(process.execPath, ['--no-experimental-require-module', ...args], { cwd });
  expect(node('app.cjs')).toBe(ON_SIMD);
  const same = `Promise.all(['sextet', 'sextet/json'].map(async (name) => {
    const imported = await import(name), required = require(name);
    return Object.keys(required).every((key) => key in imported && imported[key] === required[key]);
  })).then(console.log)`;
  expect(node('-e', same)).toBe('[ true, true ]\n');
});

test('a first call loads no stream, and none of the files that are for later', () => {
  const cwd = projectWith({
    'first.cjs': `const sextet = require('sextet'); sextet.decode(sextet.encode('a'.repeat(5000)));
      const loaded = [...process.moduleLoadList, ...Object.keys(require.cache)];
      console.log(loaded.filter((name) => /NativeModule stream$|dist/.test(name)).map((name) => name.split('/').pop()).join());`,
  });
  expect(run(process.execPath, ['first.cjs'], { cwd })).toBe('index.cjs,chunk-core.cjs\n');
});

test("Jest's defaults", () => {
  const cwd = projectWith({
    'a.test.js': `const sextet = require('sextet'), { readJson, writeJson } = require('sextet/json');
      const { PassThrough } = require('node:stream');
      test('it runs', async () => {
        expect([sextet.standard.codec, sextet.nativeLoadError]).toEqual(['${standard.codec}', undefined]);
        const data = Buffer.alloc(200000, 'abc'), pipe = new PassThrough();
        const [read] = await Promise.all([readJson(pipe, { bytes: ['*'] }), writeJson(pipe, [data, new Uint8Array(data).buffer])]);
        expect(read.map((bytes) => bytes.equals(data))).toEqual([true, true]);
        expect(() => sextet.decode('%')).toThrow(sextet.Base64Error);
      });`,
  });
  expectToPass(cwd, 'jest');
});

describe.each(Object.keys(PROGRAMS))('%s', (entry) => {
  test('@vercel/nft traces all that it needs', async () => {
    const base = projectWith();
    const deployed = scratchFolder();
    const { fileList } = await nodeFileTrace([join(base, entry)], { base });
    for (const file of fileList) cpSync(join(base, file), join(deployed, file));
    expect(run(process.execPath, [entry], { cwd: deployed })).toBe(ON_SIMD);
  });

  const byEsbuild =
    (format, filename) =>
    (entryPoint, folder, external = []) => {
      const outfile = join(folder, filename);
      const { warnings } = buildSync({
        entryPoints: [entryPoint],
        bundle: true,
        platform: 'node',
        format,
        external,
        outfile,
      });
      expect(warnings).toEqual([]);
      return outfile;
    };

  async function byWebpack(entryPoint, path, external = []) {
    const externals = ({ request }, done) =>
      done(null, external.includes(request.split('/')[0]) ? `commonjs ${request}` : undefined);
    const stats = await promisify(webpack)({
      entry: entryPoint,
      target: 'node',
      mode: 'production',
      externals,
      output: { path },
    });
    expect(stats.toString('errors-warnings')).not.toMatch(/error|warning/i);
    return join(path, 'main.js');
  }

  test.each([
    ['esbuild, as an ES module', byEsbuild('esm', 'bundle.mjs')],
    ['esbuild, as CommonJS', byEsbuild('cjs', 'bundle.cjs')],
    ['webpack', byWebpack],
  ])('%s finds an installed copy, or says that there is none', async (name, bundle) => {
    const project = projectWith();
    const runBundle = async (...args) =>
      run(process.execPath, [await bundle(join(project, entry), ...args)], { cwd: '/' });
    expect(await runBundle(join(project, 'out'))).toBe(ON_SIMD);
    expect(await runBundle(scratchFolder())).toMatch(/^js QUJD\n.*bundled, and no installed copy/);
    // An ES module has no `require` for what is left out of it.
    if (entry === 'app.mjs' || !name.includes('ES module'))
      expect(await runBundle(project, ['sextet'])).toBe(ON_SIMD);
  });
});

test.each([['es2023,dom'], ['es2023']])(
  'results compile where web APIs want them, with lib %s',
  (lib) => {
    const source = `
    import { createWriteStream, createReadStream, openAsBlob } from 'node:fs';
    import type { ClientRequest, IncomingMessage, ServerResponse } from 'node:http';
    import type { Http2ServerResponse } from 'node:http2';
    import * as sextet from 'sextet';
    import { asDataUrl, encodeJson, readJson, writeJson } from 'sextet/json';
    export async function use(request: IncomingMessage, to: ServerResponse | ClientRequest | Http2ServerResponse) {
      const results = [sextet.decode(''), sextet.encodeToBuffer(''), await sextet.decodeAsync(''), sextet.fromDataUrl('').data,
        sextet.createEncoder().update(''), sextet.createDecoder().final(), encodeJson(1)];
      const exact: Buffer<ArrayBuffer>[] = results;
      new Blob(results);
      const response = new Response(results[0]);
      await crypto.subtle.digest('SHA-256', exact[0]);
      await writeJson(to, asDataUrl(await openAsBlob(''), ''));
      await sextet.writeEncoded(new WritableStream<Uint8Array>(), createReadStream(''));
      await readJson(response.body!);
      const { content } = await readJson<{ content: number }>(request, { bytes: ['content', [0]], sink: () => createWriteStream('') });
      // @ts-expect-error
      sextet.decode(content);
    }`;
    const cwd = projectWith({ 'a.mts': source, 'b.cts': source });
    linkPackages(cwd, ['@types/node']);
    expectToPass(
      cwd,
      'tsc',
      '--strict',
      '--noEmit',
      '--module',
      'node16',
      '--types',
      'node',
      '--lib',
      lib,
      'a.mts',
      'b.cts',
    );
  },
);

test.each([20, 24, 26])(
  "under Node %i's permission model it works, or names what was denied",
  (major) => {
    const cwd = projectWith();
    const flag = major === 20 ? '--experimental-permission' : '--permission';
    const node = (...args) => run(nodeOf(major), [flag, ...args, 'app.cjs'], { cwd });
    expect(node('--allow-fs-read=*', '--allow-addons')).toBe(ON_SIMD);
    expect(node('--allow-fs-read=*')).toMatch(/^js QUJD\n.*--allow-addons/);
    const confined = [`--allow-fs-read=${cwd}`, '--allow-addons'];
    expect(node(...confined)).toMatch(/^js QUJD\n.*FileSystemRead \/etc\/alpine-release/);
    expect(node(...confined, '--allow-fs-read=/etc/alpine-release')).toBe(ON_SIMD);
  },
);

test("so it does under Deno's", () => {
  const cwd = projectWith();
  const withFlags = (...flags) => run(deno(), ['run', ...flags, 'app.mjs'], { cwd, env: DENO_ENV });
  expect(withFlags()).toMatch(/^js QUJD\n.*--allow-(env|read)/);
  expect(withFlags('--allow-read', '--allow-ffi')).toMatch(/^js QUJD\n.*--allow-env/);
  expect(withFlags('--allow-read', '--allow-env')).toMatch(/^js QUJD\n.*--allow-ffi/);
  expect(withFlags('--allow-read', '--allow-env', '--allow-ffi')).toBe(ON_SIMD);
});

test.each([
  ['Bun', () => [bun()]],
  ['Deno', () => [deno(), 'run', '-A']],
])('on %s, a loop that never yields stays near the memory of Buffer', (_, commandLine) => {
  const cwd = projectWith({
    'loop.mjs': `import { encode } from 'sextet';
      const data = Buffer.alloc(1.5e6, 1);
      let peak = 0;
      for (let i = 0; i < 500; i++) {
        process.argv[2] === 'sextet' ? encode(data) : data.toString('base64');
        peak = Math.max(peak, process.memoryUsage().rss / 2 ** 20);
      }
      console.log(String(peak));`,
  });
  const [command, ...args] = commandLine();
  const peakOf = (way) => Number(run(command, [...args, 'loop.mjs', way], { cwd, env: DENO_ENV }));
  expect(peakOf('sextet')).toBeLessThan(1.25 * peakOf('Buffer') + 128);
});

test('a single executable says how to get the addon, and that works', () => {
  const folder = scratchFolder();
  const config = { main: 'bundle.mjs', mainFormat: 'module', output: join(folder, 'app') };
  const cwd = projectWith({ ...PROGRAMS, 'sea.json': JSON.stringify(config) });
  // An ES module is the harder case: it has no __filename.
  buildSync({
    entryPoints: [join(cwd, 'app.mjs')],
    bundle: true,
    platform: 'node',
    format: 'esm',
    outfile: join(cwd, config.main),
  });
  run(nodeOf(26), ['--build-sea', 'sea.json'], { cwd });
  const runFrom = (PATH) => run('app', [], { cwd: '/', env: { PATH } });
  expect(runFrom(folder)).toMatch(
    /^js QUJD\n.*single executable.*`npm install sextet` in the executable's folder\.\n$/,
  );
  // That command has run in the project's folder.
  cpSync(config.output, join(cwd, 'app'));
  expect(runFrom(cwd)).toBe(ON_SIMD);
});
