// The longest that an async call on 256 MiB holds the event loop, in each of several runs.
import { randomBytes } from 'node:crypto';
import { decodeAsync, encode, encodeAsync, encodeToBuffer } from 'sextet';
import { figure, median, spreadOf } from './results.js';

const TARGET_MILLISECONDS = 10;
const RUNS = 7;

async function longestHold(call: () => Promise<unknown>): Promise<number> {
  let longest = 0;
  let last = performance.now();
  let ticker: NodeJS.Immediate;
  const tick = (): void => {
    longest = Math.max(longest, performance.now() - last);
    last = performance.now();
    ticker = setImmediate(tick);
  };
  tick();
  await call();
  clearImmediate(ticker!);
  return Math.max(longest, performance.now() - last);
}

const data = randomBytes(256 * 1024 * 1024);
const [string, bytes] = [encode(data), encodeToBuffer(data)];
const calls = {
  encodeAsync: () => encodeAsync(data),
  'decodeAsync of a string': () => decodeAsync(string),
  'decodeAsync of bytes': () => decodeAsync(bytes),
};
for (const [name, call] of Object.entries(calls)) {
  const holds = [];
  for (let run = 0; run < RUNS; run++) {
    // Freeing the previous result is not this call's work.
    globalThis.gc?.();
    await new Promise((resolve) => setTimeout(resolve, 200));
    holds.push(await longestHold(call));
  }
  const typical = median(holds);
  const miss = typical >= TARGET_MILLISECONDS ? `  MISSES target ${TARGET_MILLISECONDS} ms` : '';
  console.log(`${name}: median ${figure(typical)} ms (${spreadOf(holds)})${miss}`);
}
