import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../processes/run.js';

/** Copies what the package needs at run time, except for the addon, and the conformance program. */
export function copyPackage(folder) {
  for (const path of [
    'package.json',
    'addon.cjs',
    'dist',
    'node_modules/node-gyp-build',
    'test/support',
  ]) {
    cpSync(join(ROOT, path), join(folder, path), { recursive: true });
  }
  return folder;
}
