import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE, ROOT, run } from './project.js';
import { build } from './toolchains.js';

/** Builds a commit of this repository, once, and returns its folder. */
export function buildCommit(revision: string): string {
  const commit = run('git', ['rev-parse', '--verify', `${revision}^{commit}`], {
    cwd: ROOT,
  }).trim();
  const cwd = join(CACHE, 'commits', commit);
  const entry = join(cwd, 'dist/index.js');
  if (!existsSync(entry)) {
    mkdirSync(cwd, { recursive: true });
    run('git', ['archive', '--output', join(cwd, 'source.tar'), commit], { cwd: ROOT });
    run('tar', ['xf', 'source.tar'], { cwd });
    if (!existsSync(join(cwd, 'node_modules')))
      symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'));
    build(cwd, { arch: process.arch, env: {}, emulator: [] });
    run('npm', ['run', 'compile'], { cwd });
  }
  return cwd;
}
