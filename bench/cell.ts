// One cell's process. It runs its work for a turn each time a byte arrives on standard input, and
// waits by blocking, so a synchronous work never yields to the event loop.
import { randomBytes } from 'node:crypto';
import { readSync, writeSync } from 'node:fs';
import type * as Sextet from 'sextet';
import { builtInsOf } from './built-ins.js';
import type { CellSpec, Operation, Turn } from './specs.js';
import { fillHeap, peakBytes, sizesIn } from './workload.js';
import { WORKS, type WorkName } from './works.js';

const SIZES = 7;

const spec = JSON.parse(process.argv[2]) as CellSpec<WorkName>;
const { standard } = (await import(
  spec.build ? `${spec.build}/index.js` : 'sextet'
)) as typeof Sextet;
const scheme = standard.with(spec.options ?? {});
const sizes = sizesIn(spec.band, SIZES);
// A large heap's full collections are long and rare, and the turns together must meet many of them.
const turnMilliseconds = spec.heap === 'large' && spec.band[0] >= 100e3 ? 100 : 40;
const roundBytes = sizes.reduce((sum, size) => sum + size);

// Exported, so that it stays alive.
export let lastResult: unknown;

const noise = randomBytes(spec.band[1]);
const operations: Operation[] = [];
for (const size of sizes)
  operations.push(await WORKS[spec.work](noise.subarray(0, size), scheme, builtInsOf(spec)));
const isAsync = (lastResult = operations[0]()) instanceof Promise;
await lastResult;
fillHeap(spec.heap);

function repeat(rounds: number): void {
  let result;
  for (let i = 0; i < rounds; i++) for (let at = 0; at < SIZES; at++) result = operations[at]();
  lastResult = result;
}

// Reading the clock costs as much as a small call.
const batch = isAsync ? 1 : Math.min(Math.ceil(2 ** 20 / roundBytes), 256);

while (readSync(0, Buffer.alloc(1)) > 0) {
  const start = performance.now();
  let bytes = 0;
  do {
    if (isAsync) for (const operation of operations) await operation();
    else repeat(batch);
    bytes += batch * roundBytes;
  } while (performance.now() - start < turnMilliseconds);
  const { userCPUTime, systemCPUTime } = process.resourceUsage();
  const turn: Turn = {
    bytes,
    milliseconds: performance.now() - start,
    cpuMillisecondsSoFar: (userCPUTime + systemCPUTime) / 1000,
    peakBytes: peakBytes(),
  };
  writeSync(1, `${JSON.stringify(turn)}\n`);
}
