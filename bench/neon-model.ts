// npm run neon-model: cycles for each block of 48 bytes in the NEON loops, as llvm-mca models them.
// It needs Debian's llvm-19, qemu-user and the ARM cross-compilers. Nothing is timed, so nothing is measured.
import { join } from 'node:path';
import { ROOT, run } from '../scripts/project.js';
import { TOOLCHAINS } from '../scripts/toolchains.js';
import { TRACED_BLOCKS, tracer } from './neon-trace.js';

const ITERATIONS = 200;
const CODECS = [
  {
    name: 'neon64',
    compiler: TOOLCHAINS['linux-arm64'].env.CC,
    flags: [],
    triple: 'aarch64',
    storesPerBlock: 1,
    cpus: ['neoverse-n1', 'neoverse-n2', 'neoverse-v1', 'neoverse-v2', 'cortex-a55'],
  },
  {
    name: 'neon32',
    compiler: TOOLCHAINS['linux-arm'].env.CC,
    flags: ['-marm', '-mfpu=neon'],
    triple: 'armv7',
    storesPerBlock: 2,
    cpus: ['cortex-a57'],
  },
];
const STORES = { encode: /^\s*v?st4/, decode: /^\s*v?st3/ };

/** The instructions from each label to a branch back to it. */
function loopsOf(assembly: string): string[][] {
  const lines = assembly.split('\n');
  return lines.flatMap((line, end) => {
    const start = lines.indexOf(`${/^\s*(?:b|cb|tb)\S*\s.*?(\.L\d+)$/.exec(line)?.[1]}:`);
    return start >= 0 && start < end
      ? [lines.slice(start, end + 1).filter((each) => /^\t[a-z]/.test(each))]
      : [];
  });
}

function cyclesOf(instructions: string[], triple: string, cpu: string, iterations: number): number {
  const model = [`-mtriple=${triple}`, `-mcpu=${cpu}`, `-iterations=${iterations}`];
  const brief = ['-instruction-info=false', '-resource-pressure=false'];
  const report = run('llvm-mca-19', [...model, ...brief], { input: instructions.join('\n') });
  return Number(/Total Cycles: +(\d+)/.exec(report)?.[1]) / iterations;
}

for (const { name, compiler, flags, triple, storesPerBlock, cpus } of CODECS) {
  const loops = loopsOf(
    run(compiler, ['-O3', ...flags, '-S', '-o', '-', join(ROOT, `native/codecs/${name}.c`)]),
  );
  for (const [direction, store] of Object.entries(STORES)) {
    const blocksIn = (loop: string[]): number =>
      loop.filter((line) => store.test(line)).length / storesPerBlock;
    // The loop for unbroken text is the one with the fewest instructions for each block.
    const [loop] = loops
      .filter(blocksIn)
      .sort((a, b) => a.length / blocksIn(a) - b.length / blocksIn(b));
    const cycles = cpus.map(
      (cpu) => `${cpu} ${(cyclesOf(loop, triple, cpu, ITERATIONS) / blocksIn(loop)).toFixed(1)}`,
    );
    console.log(
      `${name} ${direction}, ${loop.length / blocksIn(loop)} instructions; modelled cycles: ${cycles.join(', ')}`,
    );
  }
}

/** Times the cycles of one long line, from 60 to 76 columns, on the cores of servers. */
const MOST_FOR_LINES = 1.5;

const [{ triple, cpus }] = CODECS;
const trace = tracer();
function cyclesAt(columns: number, gapSize: 1 | 2): number[] {
  const call = trace(columns, gapSize);
  return cpus.map((cpu) => cyclesOf(call, triple, cpu, 1) / TRACED_BLOCKS);
}

const unwrapped = cyclesAt(0, 1);
const list = (values: number[], digits: number): string =>
  values.map((value) => value.toFixed(digits)).join(' / ');
console.log(`\nneon64 decode, a whole call; modelled cycles on ${cpus.join(' / ')}`);
console.log(`one line: ${list(unwrapped, 1)}`);
for (let columns = 60; columns <= 76; columns++) {
  for (const gapSize of [1, 2] as const) {
    const cycles = cyclesAt(columns, gapSize);
    const ratios = cycles.map((count, index) => count / unwrapped[index]);
    const verdict = ratios.every(
      (ratio, at) => ratio <= MOST_FOR_LINES || !cpus[at].startsWith('neoverse'),
    )
      ? ''
      : ` MISSES ${MOST_FOR_LINES}×`;
    console.log(
      `${columns} columns, ${gapSize === 1 ? 'LF' : 'CRLF'}: ${list(cycles, 1)}, or ${list(ratios, 2)} times one line${verdict}`,
    );
  }
}
