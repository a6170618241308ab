// Counts the characters that kernels are given, so that no clock is involved. bench/ has the times.
import { describe, expect, test } from 'vitest';
import { isValid } from '../../lib/decoding/decode.ts';
import { createFormat } from '../../lib/format/format.ts';
import { STANDARD_SETTINGS } from '../../lib/format/options.ts';
import { MODES } from '../support/samples/schemes.js';

function kernelWork(settings, text) {
  const format = createFormat({ ...STANDARD_SETTINGS, ...settings });
  const work = { calls: 0, characters: 0 };
  const decodeOwned = (input, start, end, ...rest) => {
    work.calls++;
    work.characters += end - start;
    return format.kernel.decodeOwned(input, start, end, ...rest);
  };
  isValid({ ...format, kernel: { ...format.kernel, decodeOwned } }, text);
  return work;
}

describe.each(MODES)('%s', (decoding) => {
  test.each([
    ' ',
    '\xe9',
    '\u0141',
    'A\n',
    'QQ==',
    '=',
    `A${' '.repeat(3000)}`,
    `${'A'.repeat(602)}==`,
  ])('work on repeats of pattern %# is linear', (pattern) => {
    for (const size of [200_000, 2_000_000]) {
      const string = pattern.repeat(size / pattern.length);
      for (const text of [string, Buffer.from(string, 'latin1')]) {
        expect(kernelWork({ decoding, lineLength: 1 }, text).characters).toBeLessThan(17 * size);
      }
    }
  });

  test.each([0, 76, 75, 1])('ordinary text in lines of %i stays on the kernel', (lineLength) => {
    const text =
      lineLength === 0
        ? 'A'.repeat(960_000)
        : Array(12_000).fill('A'.repeat(lineLength)).join('\n');
    const { calls, characters } = kernelWork({ decoding, lineLength }, text);
    expect(calls).toBeLessThan(text.length / 10_000 + 3);
    expect(characters).toBeGreaterThan(text.length * 0.99);
  });
});

test('oversized text is refused without being read to its end', () => {
  expect(kernelWork({ maxBytes: 100 }, 'A'.repeat(10_000_000)).calls).toBe(1);
});
