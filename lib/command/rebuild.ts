// `sextet --rebuild`: compiles the native addon from the sources in the package, on a platform that
// has no prebuilt binary. cli.ts calls this file without loading the addon.
import { spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';

const NODE_FOLDER = dirname(process.execPath);
/** The path of npm's own copy of node-gyp, from the folder where Node keeps global packages. */
const NODE_GYP_IN_NPM = 'node_modules/npm/node_modules/node-gyp/bin/node-gyp.js';

/** Returns the path of node-gyp's script: the package manager's, or else the one in npm. */
function findNodeGyp(): string {
  const found = [
    // Package managers set this variable for the programs that they run.
    process.env.npm_config_node_gyp,
    join(NODE_FOLDER, '../lib', NODE_GYP_IN_NPM),
    join(NODE_FOLDER, NODE_GYP_IN_NPM),
  ].find((path) => path?.endsWith('.js') && existsSync(path));
  if (found === undefined) throw new Error('node-gyp was not found. Run: npx sextet --rebuild');
  return found;
}

/**
 * Runs node-gyp in the package's folder, with its output on standard error, and waits for it.
 * Throws if node-gyp is missing or the build fails.
 */
export function rebuild(): void {
  // Node 26 for Windows is built with LLVM's options for link-time optimisation (LTO). node-gyp
  // before version 13 passes them on to MSVC's linker, which fails with LNK1117. The last two
  // arguments turn those options off.
  const args = [findNodeGyp(), 'rebuild', '--jobs=max', '--enable-thin-lto=false', '--lto-jobs='];
  // If this Node was installed with its C headers, using them saves node-gyp a download.
  const prefix = dirname(NODE_FOLDER);
  if (existsSync(join(prefix, 'include/node/node_api.h'))) args.push(`--nodedir=${prefix}`);
  // node-gyp needs a binding.gyp, but package managers compile any package that has one when they
  // install it. So the package ships binding.gypi, which is copied to that name only for the build.
  // This code runs from dist/, whose parent is the package's folder.
  const cwd = dirname(__dirname);
  const gypFile = join(cwd, 'binding.gyp');
  const needsTemporaryGypFile = !existsSync(gypFile);
  if (needsTemporaryGypFile) copyFileSync(`${gypFile}i`, gypFile);
  const { status } = spawnSync(process.execPath, args, { cwd, stdio: ['ignore', 2, 2] });
  if (needsTemporaryGypFile) rmSync(gypFile);
  if (status !== 0)
    throw new Error('the addon did not build. It needs Python, make and a C++ compiler');
}
