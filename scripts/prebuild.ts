// Cross-builds the binaries that ship in the package. It needs the Debian packages in .ci/run.
import { join } from 'node:path';
import { ROOT, run } from './project.js';
import { buildEnvironment, NODE_GYP, stage, TOOLCHAINS } from './toolchains.js';

/** Each file that ships, under prebuilds/. The release workflow builds the others on their own systems. */
export const CROSS_BUILT = {
  'linux-x64': 'linux-x64/sextet.glibc.node',
  'linux-arm64': 'linux-arm64/sextet.glibc.node',
  'linux-arm': 'linux-arm/sextet.armv7.glibc.node',
  'linux-x64-musl': 'linux-x64/sextet.musl.node',
  'linux-arm64-musl': 'linux-arm64/sextet.musl.node',
  'win32-x64': 'win32-x64/sextet.node',
};
export const OTHERS = [
  'darwin-arm64/sextet.node',
  'darwin-x64/sextet.node',
  'win32-arm64/sextet.node',
];

export type CrossTarget = keyof typeof CROSS_BUILT;

/** Writes the target's file under `packageRoot`. */
export function prebuild(target: CrossTarget, packageRoot: string): void {
  const toolchain = TOOLCHAINS[target];
  const [platform, arch, libc = 'glibc'] = target.split('-');
  const folder = stage(`prebuild-${target}`);
  const args = ['--napi', '--strip', '--platform', platform, '--arch', arch, '--out', packageRoot];
  args.push(
    '--strip-bin',
    toolchain.env.STRIP,
    '--node-gyp',
    NODE_GYP,
    '--target',
    process.version,
  );
  if (platform === 'linux') args.push('--libc', libc, '--tag-libc');
  if (arch === 'arm') args.push('--armv', '7', '--tag-armv');
  run(join(ROOT, 'node_modules/.bin/prebuildify'), args, {
    cwd: folder,
    env: buildEnvironment(toolchain, ['prebuild=1']),
  });
}
