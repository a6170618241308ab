// Installs and builds whatever is missing or stale, then runs a tool if one is named:
//   node scripts/setup.js [bench/main [ARGUMENT]...]
// With --for-packing, it also makes this machine's addon the package's prebuild.
// It is JavaScript because it runs before anything is installed, and it writes only to standard error.
import { spawnSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const [tool, ...args] = process.argv.slice(2);
const isPacking = tool === '--for-packing';

const ADDON = 'build/Release/sextet.node';
const ADDON_SOURCES = ['binding.gypi', 'native'];

/** @type {(path: string) => number} */
function changedAt(path) {
  const status = statSync(join(root, path), { throwIfNoEntry: false });
  const entries = status?.isDirectory() ? readdirSync(join(root, path)) : [];
  return Math.max(status?.mtimeMs ?? 0, ...entries.map((name) => changedAt(join(path, name))));
}

/** @type {(product: string, sources: string[]) => boolean} */
function isStale(product, sources) {
  return changedAt(product) < Math.max(...sources.map(changedAt));
}

/**
 * Shows the command's output only if it fails.
 * @type {(what: string, command: string, args: string[], env?: object) => boolean}
 */
function attempt(what, command, args, env) {
  console.error(`sextet: ${what}`);
  // On Windows npm is a batch file.
  const shell = command === 'npm' && process.platform === 'win32';
  const result = spawnSync(command, args, {
    cwd: root,
    shell,
    env: { ...process.env, ...env },
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  if (result.status !== 0) console.error(result.error?.message ?? result.stdout + result.stderr);
  return result.status === 0;
}

/** @type {(output: string, sources: string[], npmArgs: string[]) => void} */
function compile(output, sources, npmArgs) {
  const stamp = `.cache/${basename(output)}.stamp`;
  if (existsSync(join(root, output)) && !isStale(stamp, [...sources, 'tsconfig.json'])) return;
  for (const path of [output, stamp]) rmSync(join(root, path), { recursive: true, force: true });
  if (!attempt(`compiling ${output}`, 'npm', npmArgs)) process.exit(1);
  mkdirSync(join(root, '.cache'), { recursive: true });
  writeFileSync(join(root, stamp), '');
}

function install() {
  const isComplete = existsSync(join(root, 'node_modules/typescript'));
  // When packing, a package manager may be in the middle of its own install.
  if (
    isComplete &&
    (isPacking || !isStale('node_modules/.package-lock.json', ['package-lock.json']))
  )
    return;
  const args = [
    'ci',
    '--include=dev',
    '--ignore-scripts',
    '--dry-run=false',
    '--no-audit',
    '--no-fund',
    '--loglevel=warn',
  ];
  if (!attempt('installing dependencies', 'npm', args)) process.exit(1);
}

function buildAddon() {
  if (!isStale(ADDON, ADDON_SOURCES)) return;
  const mustBuild = process.env.CI && !isPacking;
  const env = {
    npm_config_node_gyp: join(root, 'node_modules/node-gyp/bin/node-gyp.js'),
    GYP_DEFINES: `prebuild=1 warnings_as_errors=${mustBuild ? 1 : 0} ${process.env.GYP_DEFINES ?? ''}`,
  };
  if (attempt('building the addon', process.execPath, ['dist/cli.cjs', '--rebuild'], env)) return;
  if (mustBuild) process.exit(1);
  console.error('sextet: the addon did not build, so the js codec takes over');
}

/** A prebuild that is up to date stays, because it may be one that a release has tested. */
function packAddon() {
  const { platform, arch, config } = process;
  const armVersion = arch === 'arm' ? `.armv${Object(config.variables).arm_version}` : '';
  const libc = platform !== 'linux' ? '' : existsSync('/etc/alpine-release') ? '.musl' : '.glibc';
  const prebuild = `prebuilds/${platform}-${arch}/sextet${armVersion}${libc}.node`;
  if (!isStale(prebuild, ADDON_SOURCES)) return;
  rmSync(join(root, prebuild), { force: true });
  buildAddon();
  if (!isStale(ADDON, ADDON_SOURCES)) cpSync(join(root, ADDON), join(root, prebuild));
}

install();
compile(
  'dist',
  ['lib', 'rolldown.config.js', 'scripts/declarations.js', 'package.json'],
  ['run', 'compile'],
);
if (isPacking) packAddon();
else buildAddon();

if (tool !== undefined && !isPacking) {
  compile('.cache/tools', ['scripts', 'bench'], ['exec', '--', 'tsc', '-p', 'scripts']);
  const script = join(root, tool.endsWith('.js') ? tool : `.cache/tools/${tool}.js`);
  process.exitCode =
    spawnSync(process.execPath, [script, ...args], { stdio: 'inherit' }).status ?? 1;
}
