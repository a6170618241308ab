// Wrapped decoding on neon64 runs through several loops, so this follows a whole call under qemu, and
// gives llvm-mca every instruction that ran. That takes branches as predicted, and memory as cached.
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE, ROOT, run } from '../scripts/project.js';
import { TOOLCHAINS } from '../scripts/toolchains.js';

const FOLDER = join(CACHE, 'neon-trace');
const PROGRAM = join(FOLDER, 'decode');
const SOURCES = ['codecs/neon64', 'decode', 'encode', 'lines', 'tables'];

/** In the traced call, of 48 bytes each. */
export const TRACED_BLOCKS = 512;

/** An instruction as llvm-mca takes it. It would charge a call 100 cycles, so each is a plain jump. */
function forModel(instruction: string): string {
  return instruction
    .replace(/\s*\/\/.*/, '')
    .replace(/0x[\da-f]+ <.*>/, 'target')
    .replace(/^bl(r?)\b/, 'b$1');
}

/** Builds the program, and returns a way to list the instructions that one call runs. */
export function tracer(): (columns: number, gapSize: 1 | 2) => string[] {
  mkdirSync(FOLDER, { recursive: true });
  const sources = ['bench/neon-trace.c', ...SOURCES.map((name) => `native/${name}.c`)];
  const flags = ['-O3', '-fno-tree-slp-vectorize', '-static'];
  run(TOOLCHAINS['linux-arm64'].env.CC, [...flags, ...sources, '-o', PROGRAM], { cwd: ROOT });
  const listing = run('llvm-objdump-19', ['-d', '--no-show-raw-insn', PROGRAM]);
  const mark = Number.parseInt(/^(\w+) <trace_mark>:/m.exec(listing)?.[1] ?? '', 16);
  const instructions = new Map(
    Array.from(listing.matchAll(/^ +([\da-f]+):\s+(.*)/gm), ([, address, instruction]) => [
      Number.parseInt(address, 16),
      forModel(instruction),
    ]),
  );

  return (columns, gapSize) => {
    const log = join(FOLDER, 'log');
    const tracing = ['-cpu', 'neoverse-n1', '-singlestep', '-d', 'exec,nochain', '-D', log];
    run('qemu-aarch64', [
      ...tracing,
      PROGRAM,
      ...[TRACED_BLOCKS * 48, columns, gapSize].map(String),
    ]);
    const addresses = Array.from(
      readFileSync(log, 'latin1').matchAll(/\[\w+\/(\w+)\//g),
      ([, address]) => Number.parseInt(address, 16),
    );
    const call = addresses.slice(addresses.indexOf(mark), addresses.lastIndexOf(mark));
    if (call.length === 0) throw new Error('The trace has no marks');
    return call.map((address) => instructions.get(address) as string);
  };
}
