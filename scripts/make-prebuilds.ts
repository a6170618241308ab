// npm run prebuilds
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { CROSS_BUILT, prebuild, type CrossTarget } from './prebuild.js';
import { ROOT } from './project.js';

rmSync(join(ROOT, 'prebuilds'), { recursive: true, force: true });
for (const [target, file] of Object.entries(CROSS_BUILT)) {
  prebuild(target as CrossTarget, ROOT);
  console.log(`prebuilds/${file}`);
}
