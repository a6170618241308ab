// Times `encode` and `decode` in a loop, with their allocation and garbage collection.
import type { Buffer } from 'node:buffer';
import type { Settings } from '../../../format/options.js';
import { callsPerBatch } from '../timing.js';
import type { Cell, Job, Sample } from './job.js';
import { durationsFor, takeSample } from './sampling.js';
import { mixedInputs, stringCallsOf, type StringCalls } from './ways.js';

const LOOP_DURATIONS = { short: [10, 30], small: [60, 50], large: [70, 110] } as const;

/**
 * Returns a function that makes one call on `data`, or on its Base64. An encoded string is also
 * copied into a buffer, as it would be when a program writes it to a socket or a file.
 */
function operationFor(
  { encode, decode, scheme }: StringCalls,
  { direction }: Cell,
  data: Buffer,
): () => unknown {
  const ascii = scheme.encodeToBuffer(data);
  if (direction === 'encode') return () => ascii.write(encode(data), 'latin1');
  const text = ascii.toString('latin1');
  return () => decode(text);
}

/** Takes one sample of `cell` on random data. */
export function sampleLoop({ maker, heap }: Job, settings: Settings, cell: Cell): Promise<Sample> {
  const calls = stringCallsOf(maker, settings);
  const inputs = mixedInputs(cell.bytes);
  const operations = inputs.map((data) => operationFor(calls, cell, data));
  const batch = callsPerBatch(cell.bytes);
  let at = 0;
  function work(): number {
    let bytes = 0;
    for (let count = 0; count < batch; count++, at = (at + 1) % inputs.length) {
      operations[at]();
      bytes += inputs[at].length;
    }
    return bytes;
  }
  return takeSample(work, durationsFor(cell.bytes, heap, LOOP_DURATIONS));
}
