// `npm publish` runs this first. Without its prebuild, a platform's users would silently get `js`.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { CROSS_BUILT, OTHERS } from './prebuild.js';
import { ROOT } from './project.js';

const missing = [...Object.values(CROSS_BUILT), ...OTHERS].filter(
  (file) => !statSync(join(ROOT, 'prebuilds', file), { throwIfNoEntry: false })?.size,
);
if (missing.length > 0) {
  console.error(`These prebuilds are missing: ${missing.join(', ')}`);
  console.error('The release workflow builds them all, and publishes.');
  process.exitCode = 1;
}
