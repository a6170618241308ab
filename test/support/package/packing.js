// The package as users get it, installed outside the project.
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { lazy } from '../../../lib/base/lazy.ts';
import { ROOT, run, scratchFolder } from '../processes/run.js';

export const NO_COMPILER = { CC: 'false', CXX: 'false' };
export const PRINT = `console.log(sextet.standard.codec, sextet.encodeToBuffer('ABC') + '')`;

/** The project's files, as a commit of the working tree would hold them. */
export function copyOfProject({ isBuilt = false, isInstalled = isBuilt } = {}) {
  const folder = scratchFolder();
  const files = run('git', ['ls-files', '--cached', '--others', '--exclude-standard'], {
    cwd: ROOT,
  })
    .trim()
    .split('\n');
  // Copied last, so that they are not stale.
  const built = isBuilt ? ['build/Release/sextet.node', 'dist', '.cache/dist.stamp'] : [];
  for (const file of [...files, ...built]) {
    if (!existsSync(join(ROOT, file))) continue;
    // A lock file that seemed new would have the copy reinstall the node_modules that it shares.
    const preserveTimestamps = file === 'package-lock.json';
    cpSync(join(ROOT, file), join(folder, file), { recursive: true, preserveTimestamps });
  }
  if (isInstalled) symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  return folder;
}

const BUILD_TOOLS = /^(?:typescript|rolldown|node-gyp|@types\/(?:node|express)|fastify)$/;

/** A copy that has yet to install anything. The packages that only tests use would take it a minute. */
export function freshClone() {
  const folder = copyOfProject();
  const path = join(folder, 'package.json');
  const manifest = JSON.parse(readFileSync(path, 'utf8'));
  const tools = Object.entries(manifest.devDependencies).filter(([name]) => BUILD_TOOLS.test(name));
  writeFileSync(path, JSON.stringify({ ...manifest, devDependencies: Object.fromEntries(tools) }));
  return folder;
}

/** Returns a function that packs a copy of the project, once, and gives the tarball's path. */
export function packer(copyOptions, env = {}) {
  const home = join(scratchFolder({ shared: true }), 'packed');
  return () => {
    if (!existsSync(home)) {
      const cwd = copyOfProject(copyOptions);
      mkdirSync(home);
      run('npm', ['pack', '--pack-destination', home], { cwd, env: { ...process.env, ...env } });
    }
    return join(home, readdirSync(home)[0]);
  };
}

export function emptyProject(folderOptions) {
  const cwd = scratchFolder(folderOptions);
  writeFileSync(join(cwd, 'package.json'), '{}');
  return cwd;
}

export function install(args, env = {}, cwd = emptyProject()) {
  run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', ...args], {
    cwd,
    env: { ...process.env, ...env },
  });
  return cwd;
}

/**
 * Links packages of this project into `cwd`, as if its user had installed them too. An entry is a
 * name, or `[name, alias]` for a package that this project has under an alias.
 */
export function linkPackages(cwd, entries) {
  for (const entry of entries) {
    const [name, alias = name] = [entry].flat();
    const path = join(cwd, 'node_modules', name);
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(name === 'sextet' ? ROOT : join(ROOT, 'node_modules', alias), path, 'junction');
  }
  return cwd;
}

/** Returns a function that gives one project for a whole test file, with the tarball installed and `packages` linked. */
export function installer(packages) {
  const tarball = packer({ isBuilt: true });
  const cwd = emptyProject({ shared: true });
  return lazy(() => linkPackages(install([tarball()], {}, cwd), packages));
}
