// One binary on older x86 CPUs, emulated.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { build, stage, TOOLCHAINS } from '../../scripts/toolchains.ts';
import { copyPackage } from '../support/package/package-copy.js';
import { needsLinuxWith, runModule, scratchFolder } from '../support/processes/run.js';

const SOURCE = `
  import { availableCodecs, mime } from 'sextet';
  const data = Buffer.from(Array.from({ length: 5000 }, (_, i) => i * 7));
  const works = (scheme) => scheme.decode(scheme.encodeToBuffer(data)).equals(data);
  const layouts = [{}, { lineLength: 0 }, { lineLength: 7, alphabet: 'prefs' }];
  const failing = availableCodecs().filter((codec) => !layouts.every((options) => works(mime.with({ ...options, codec }))));
  console.log(JSON.stringify({ best: mime.codec, codecs: availableCodecs(), failing }));`;

test.for([
  ['qemu64', 'scalar'],
  ['core2duo', 'ssse3'],
  ['Penryn', 'sse41'],
  ['SandyBridge', 'sse41'],
  ['Haswell', 'avx2'],
  // AVX2 is there, but the system has not enabled it.
  ['Haswell,-xsave', 'sse41'],
])('%s runs %s', ([cpu, best], context) => {
  needsLinuxWith(context, 'qemu-x86_64');
  expect(runModule(SOURCE, { prefix: ['qemu-x86_64', '-cpu', cpu] })).toMatchObject({
    best,
    failing: [],
  });
});

test('a build option leaves a codec out, in a build by clang', (context) => {
  needsLinuxWith(context, TOOLCHAINS.clang.env.CXX);
  const built = build(stage('without-codecs'), TOOLCHAINS.clang, [
    'with_avx512=0',
    'with_avx2=0',
    'with_ssse3=0',
  ]);
  const cwd = copyPackage(scratchFolder());
  cpSync(join(built, 'sextet.node'), join(cwd, 'build/Release/sextet.node'));
  expect(runModule(SOURCE, { cwd })).toEqual({
    best: 'sse41',
    codecs: ['sse41', 'scalar', 'js'],
    failing: [],
  });
});
