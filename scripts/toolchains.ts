// Builds with other compilers, each in a staging folder of its own so that build/ is left alone.
import { cpSync, existsSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CACHE, ROOT, run } from './project.js';

export interface Toolchain {
  arch: string;
  env: Record<string, string>;
  /** The command that runs this toolchain's programs here; empty if they run natively. */
  emulator: string[];
  /** The variable of that name in native/common.gypi. */
  cross?: 'mingw' | 'musl';
}

function gnu(triple: string, arch: string, qemu?: string): Toolchain {
  return {
    arch,
    env: {
      CC: `${triple}-gcc`,
      CXX: `${triple}-g++`,
      AR: `${triple}-ar`,
      STRIP: `${triple}-strip`,
    },
    emulator: qemu ? [qemu, '-L', `/usr/${triple}`] : [],
  };
}

/** Debian has musl's C library for each CPU, and no C++ library for it but LLVM's headers. */
function musl(cpu: string, arch: string, qemu?: string): Toolchain {
  const triple = `${cpu}-linux-musl`;
  const target = `--target=${triple} -nostdlibinc`;
  const headers = `-idirafter /usr/include/${triple}`;
  const gnuTools = gnu(`${cpu}-linux-gnu`, arch).env;
  return {
    arch,
    env: {
      ...gnuTools,
      CC: `clang-19 ${target} ${headers}`,
      CXX: `clang++-19 ${target} -isystem /usr/lib/llvm-19/include/c++/v1 ${headers} -D_LIBCPP_HAS_MUSL_LIBC`,
      LINK: `${gnuTools.CC} -nostdlib -nostartfiles -L/usr/lib/${triple} -Wl,--no-as-needed -lc`,
    },
    emulator: qemu ? [qemu] : [],
    cross: 'musl',
  };
}

export const TOOLCHAINS = {
  'linux-x64': gnu('x86_64-linux-gnu', 'x64'),
  'linux-arm64': gnu('aarch64-linux-gnu', 'arm64', 'qemu-aarch64'),
  'linux-arm': gnu('arm-linux-gnueabihf', 'arm', 'qemu-arm'),
  'linux-s390x': gnu('s390x-linux-gnu', 's390x', 'qemu-s390x'),
  'win32-x64': { ...gnu('x86_64-w64-mingw32', 'x64'), emulator: ['wine'], cross: 'mingw' },
  'linux-x64-musl': musl('x86_64', 'x64'),
  'linux-arm64-musl': musl('aarch64', 'arm64', 'qemu-aarch64'),
  musl: { arch: 'x64', env: { CC: 'musl-gcc', LINK: 'musl-gcc' }, emulator: [] },
  clang: { arch: 'x64', env: { CC: 'clang-19', CXX: 'clang++-19' }, emulator: [] },
} satisfies Record<string, Toolchain>;

/** A fresh copy of the native sources, with `gypFile` as its binding.gyp. Builds that may run at once need different names. */
export function stage(name: string, gypFile = 'binding.gypi'): string {
  const folder = join(CACHE, 'builds', name);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (const path of ['native', 'test/native', 'package.json']) {
    cpSync(join(ROOT, path), join(folder, path), { recursive: true });
  }
  cpSync(join(ROOT, gypFile), join(folder, 'binding.gyp'));
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  return folder;
}

export const NODE_GYP = join(ROOT, 'node_modules/.bin/node-gyp');

/** `variables` are those of native/common.gypi. */
export function buildEnvironment(toolchain: Toolchain, variables: string[]): NodeJS.ProcessEnv {
  const prefix = dirname(dirname(process.execPath));
  const headers = existsSync(join(prefix, 'include/node/node_api.h'))
    ? { npm_config_nodedir: prefix }
    : {};
  const defines = ['warnings_as_errors=1', ...variables];
  if (toolchain.cross) defines.push(`cross=${toolchain.cross}`);
  return {
    ...process.env,
    ...headers,
    ...toolchain.env,
    JOBS: 'max',
    GYP_DEFINES: defines.join(' '),
  };
}

/** Returns the folder that holds what was built. */
export function build(folder: string, toolchain: Toolchain, variables: string[] = []): string {
  run(NODE_GYP, ['rebuild', `--arch=${toolchain.arch}`], {
    cwd: folder,
    env: buildEnvironment(toolchain, variables),
  });
  return join(folder, 'build/Release');
}

/** Builds a program from test/native/, and returns its path. */
export function buildHarness(
  name: string,
  entry: string,
  toolchain: Toolchain,
  flags = '',
): string {
  const withFlags = { ...toolchain, env: { ...toolchain.env, CFLAGS: flags, LDFLAGS: flags } };
  return join(
    build(stage(name, 'test/native/harness.gyp'), withFlags, [`entry=${entry}`]),
    'harness',
  );
}

export const SANITIZERS = '-g -fsanitize=address,undefined -fno-sanitize-recover=all';

export function buildFuzzer(): string {
  return buildHarness('fuzz', 'fuzz.c', TOOLCHAINS.clang, `${SANITIZERS} -fsanitize=fuzzer`);
}
