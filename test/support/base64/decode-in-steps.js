import { decodeInput } from '../../../lib/command/decoding/decode-input.ts';
import { STANDARD_SETTINGS } from '../../../lib/format/options.ts';

/** Runs `sextet -d` in this process, from an input that gives `step` bytes at a time, as a slow pipe might. */
export async function decodeInSteps(file, step, parts = []) {
  let at = 0;
  const read = async (buffer, offset) => {
    const count = file.copy(buffer, offset, at, at + step);
    at += count;
    return count;
  };
  await decodeInput(
    STANDARD_SETTINGS,
    {},
    { read },
    { write: (bytes, length) => parts.push(Buffer.from(bytes.subarray(0, length))) },
  );
  return Buffer.concat(parts);
}
