// The C code alone: under sanitizers, against guard pages, and on other CPUs and C libraries.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { availableCodecs } from 'sextet';
import { expect, test } from 'vitest';
import { buildFuzzer, buildHarness, SANITIZERS, TOOLCHAINS } from '../../scripts/toolchains.ts';
import {
  needs,
  needsLinuxWith,
  ROOT,
  run,
  runProgram,
  scratchFolder,
} from '../support/processes/run.js';

const NATIVE = availableCodecs().slice(0, -1);

test.for([
  ['sanitizers', 'clang', SANITIZERS, NATIVE],
  ['x64', 'linux-x64', '', NATIVE],
  ['musl', 'musl', '', NATIVE],
  ['arm64', 'linux-arm64', '', ['neon64', 'scalar']],
  ['armv7', 'linux-arm', '', ['neon32', 'scalar']],
  ['big-endian', 'linux-s390x', '', ['scalar']],
])('every codec passes between guard pages: %s', ([name, target, flags, codecs], context) => {
  const toolchain = TOOLCHAINS[target];
  needsLinuxWith(context, toolchain.env.CC, ...toolchain.emulator.slice(0, 1));
  const [command, ...args] = [
    ...toolchain.emulator,
    buildHarness(name, 'harness.c', toolchain, flags),
  ];
  expect(run(command, args).trim().split('\n')).toEqual(codecs);
  // An ARMv7 CPU need not have NEON.
  if (name === 'armv7') expect(run(command, ['-cpu', 'cortex-r5f', ...args])).toBe('scalar\n');
});

// qemu cannot emulate AVX-512, so on a machine without it nothing else runs that codec.
test('avx512 passes on any CPU, through SIMDe', (context) => {
  needsLinuxWith(context, 'clang-19');
  needs(context, 'libsimde-dev', existsSync('/usr/include/simde'));
  const harness = join(scratchFolder(), 'harness');
  const core = [
    'codecs/avx512',
    'codecs/scalar',
    'decode',
    'dispatch',
    'encode',
    'json',
    'lines',
    'parallel',
    'tables',
    'system/helpers',
    'system/pages',
    'system/posix',
  ];
  const sources = [
    ...core.map((name) => `native/${name}.c`),
    ...['harness', 'oracle', 'simde/cpu'].map((name) => `test/native/${name}.c`),
  ];
  const flags = [
    '-O2',
    '-Wno-psabi',
    '-DSEXTET_HAS_AVX512',
    '-Inative',
    '-Itest/native/simde',
    '-pthread',
  ];
  run('clang-19', [...flags, ...sources, '-o', harness], { cwd: ROOT });
  expect(run('objdump', ['-d', harness])).not.toContain('%zmm');
  expect(run(harness, [])).toBe('avx512\nscalar\n');
});

test('a missing CPU feature, or register state that the system leaves off, rules its codecs out', (context) => {
  needsLinuxWith(context, TOOLCHAINS['linux-x64'].env.CC);
  expect(run(buildHarness('detection', 'detection.c', TOOLCHAINS['linux-x64']), [])).toMatch(
    /^\d+ machines/,
  );
});

test('ThreadSanitizer finds no race in the pool of blocks or the helper threads', (context) => {
  needsLinuxWith(context, 'clang-19');
  const program = buildHarness('races', 'races.c', TOOLCHAINS.clang, '-g -fsanitize=thread');
  const options = { env: { ...process.env, TSAN_OPTIONS: 'halt_on_error=1' } };
  expect(run(program, [], options)).toBe('no races\n');
  expect(runProgram(program, ['racy'], '', options).stderr).toMatch(/data race[^]*unguarded_count/);
});

test('a short fuzzing run finds nothing', (context) => {
  needsLinuxWith(context, 'clang-19');
  const args = ['-seed=4648', '-runs=40000', '-max_len=1024', '-len_control=0'];
  const result = runProgram(buildFuzzer(), args, '', { cwd: scratchFolder() });
  expect(result).toMatchObject({ status: 0, stderr: expect.stringMatching(/Done 40000 runs/) });
});
