// The packed package in Next.js, on workerd, and in a build for browsers.
import { spawn } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { buildSync } from 'esbuild';
import { standard } from 'sextet';
import { build } from 'vite';
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { nodeOf, runtime } from '../../scripts/runtimes.ts';
import { BLOBS, exchange, freePort } from '../support/servers/client.js';
import { FRAMEWORK_RECIPES, SHRINK } from '../support/package/manual.js';
import { install, packer } from '../support/package/packing.js';
import { needsLinuxWith, ROOT, run, runProgram } from '../support/processes/run.js';

const tarball = packer({ isBuilt: true });

function write(folder, files) {
  for (const [name, source] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), source);
  }
  return folder;
}

beforeEach((context) => needsLinuxWith(context, 'git'));

test('Next.js runs its recipe, and by default names serverExternalPackages', async () => {
  const cwd = write(install([tarball(), 'next@16.5.2', 'react@19.3.1', 'react-dom@19.3.1']), {
    'app/scans/route.js': FRAMEWORK_RECIPES['Next.js'],
    'app/scans/shrink.js': SHRINK,
    'app/codec/route.js': `import { nativeLoadError, standard } from 'sextet';
      export const POST = () => new Response(standard.codec + ' ' + nativeLoadError?.message);`,
  });
  const next = join(cwd, 'node_modules/next/dist/bin/next');
  const env = { ...process.env, NODE_ENV: 'production', NEXT_TELEMETRY_DISABLED: '1' };
  for (const [config, codec] of [
    [{}, /^js .*serverExternalPackages\.$/],
    [{ serverExternalPackages: ['sextet'] }, `${standard.codec} undefined`],
  ]) {
    write(cwd, { 'next.config.js': `module.exports = ${JSON.stringify(config)}` });
    run(process.execPath, [next, 'build'], { cwd, env });
    const port = await freePort();
    const args = [next, 'start', '-H', '127.0.0.1', '-p', port];
    const server = spawn(process.execPath, args, { cwd, env, stdio: 'ignore' });
    onTestFinished(() => server.kill());
    const post = (path, body) => exchange(`http://127.0.0.1:${port}/${path}`, { body });
    expect((await vi.waitFor(() => post('codec'), 60_000)).body).toMatch(codec);
    const statuses = [];
    for (const content of [BLOBS[2].toString('base64'), '%', 'A'.repeat(6e6)]) {
      statuses.push((await post('scans', JSON.stringify({ content }))).status);
    }
    expect(statuses).toEqual([200, 400, 413]);
    expect((await post('scans', '{"content":"AQID"}')).body).toBe('{"preview":"AgM="}');
    server.kill();
  }
});

test.each(['2024-09-23', '2026-01-01'])('workerd at the date %s runs the js codec', (date) => {
  const cwd = write(install([tarball()]), {
    'worker.js': `import { decode, encode, standard } from 'sextet';
      import { jsonResponse, readJson } from 'sextet/json';
      export default { async test() {
        const data = new Uint8Array(1_200_000).fill(7), bytes = ['*'];
        const read = await readJson(jsonResponse([data, new Blob([data])]), { bytes });
        console.log('result', standard.codec, encode(decode('QUJD')), read.every((each) => each.equals(data)));
      } };`,
    'config.capnp': `using Workerd = import "/workerd/workerd.capnp";
      const config :Workerd.Config = (services = [(name = "main", worker = (
        modules = [(name = "main", esModule = embed "bundle.js")],
        compatibilityDate = "${date}", compatibilityFlags = ["nodejs_compat"]))]);`,
  });
  // As Wrangler does, it turns each \`require\` of Node's modules into an import.
  const names = ['buffer', 'module', 'stream', 'timers', 'util'];
  const js = `${names.map((name) => `import * as node_${name} from 'node:${name}';`).join('')}
    const require = (name) => ({ ${names.map((name) => `'node:${name}': node_${name}`)} })[name];`;
  const [entryPoints, outfile] = [[join(cwd, 'worker.js')], join(cwd, 'bundle.js')];
  buildSync({
    entryPoints,
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    banner: { js },
  });
  const workerd = runtime('@cloudflare/workerd-linux-64@1.20261211.1', 'bin/workerd');
  const { status, stdout, stderr } = runProgram(workerd, ['test', 'config.capnp'], '', { cwd });
  expect([status, `${stdout}${stderr}`]).toEqual([
    0,
    expect.stringContaining('result js QUJD true'),
  ]);
  expect(`${stdout}${stderr}`).not.toContain('slower js codec');
});

test.each(['sextet', 'sextet/json'])(
  '%s in a Vite build says that it is not for browsers',
  async (name) => {
    const root = write(install([tarball()]), {
      'index.html': '<script type="module" src="./main.js"></script>',
      'main.js': `import * as all from '${name}'; console.log(all);`,
    });
    await build({ root, configFile: false, logLevel: 'silent', build: { modulePreload: false } });
    const assets = join(root, 'dist/assets');
    const bundle = readFileSync(join(assets, readdirSync(assets)[0]), 'utf8');
    expect(() => runInNewContext(bundle, { console })).toThrow(
      /not in browsers.*Uint8Array\.fromBase64/,
    );
  },
);

test("a library that follows the manual's advice bundles for browsers, and uses sextet on Node", () => {
  const page = readFileSync(join(ROOT, 'docs/limits.md'), 'utf8');
  const cwd = write(install([tarball()]), {
    'package.json': /```json\n(.*?)```/s.exec(page)[1],
    'base64-node.js': "export { encode } from 'sextet';",
    'base64-web.js': 'export const encode = (bytes) => bytes.toBase64();',
    'main.js': "import { encode } from '#base64'; console.log(encode(Uint8Array.of(104, 105)));",
    'direct.js': "import 'sextet';",
  });
  const forBrowsers = (name) =>
    buildSync({ entryPoints: [join(cwd, name)], bundle: true, write: false, logLevel: 'silent' });
  expect(() => forBrowsers('direct.js')).toThrow(/Could not resolve "node:/);
  const [{ text }] = forBrowsers('main.js').outputFiles;
  expect(text).not.toContain('sextet.node');
  expect(run(nodeOf(26), ['-e', text])).toBe('aGk=\n');
  expect(run(process.execPath, ['main.js'], { cwd })).toBe('aGk=\n');
});
