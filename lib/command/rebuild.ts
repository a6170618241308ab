// sextet --rebuild: builds the addon from the sources in the package, for a platform with no prebuild.
import { spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';

const NODE_FOLDER = dirname(process.execPath);
const IN_NPM = 'node_modules/npm/node_modules/node-gyp/bin/node-gyp.js';

function findNodeGyp(): string {
  const found = [
    // Package managers set this for what they run.
    process.env.npm_config_node_gyp,
    join(NODE_FOLDER, '../lib', IN_NPM),
    join(NODE_FOLDER, IN_NPM),
  ].find((path) => path?.endsWith('.js') && existsSync(path));
  if (found === undefined) throw new Error('node-gyp was not found. Run: npx sextet --rebuild');
  return found;
}

export function rebuild(): void {
  // Node 26 for Windows is built with options of LLVM's, which node-gyp before 13 hands on to MSVC's
  // linker (LNK1117).
  const args = [findNodeGyp(), 'rebuild', '--jobs=max', '--enable-thin-lto=false', '--lto-jobs='];
  // The headers that came with this Node save a download.
  const prefix = dirname(NODE_FOLDER);
  if (existsSync(join(prefix, 'include/node/node_api.h'))) args.push(`--nodedir=${prefix}`);
  // The package has no binding.gyp, and must not be left with one: package managers would build it.
  const cwd = dirname(__dirname);
  const gypFile = join(cwd, 'binding.gyp');
  const isLent = !existsSync(gypFile);
  if (isLent) copyFileSync(`${gypFile}i`, gypFile);
  const { status } = spawnSync(process.execPath, args, { cwd, stdio: ['ignore', 2, 2] });
  if (isLent) rmSync(gypFile);
  if (status !== 0)
    throw new Error('the addon did not build. It needs Python, make and a C++ compiler');
}
