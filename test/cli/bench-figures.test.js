// How sextet --bench sums up its samples, and names its host. platforms/bench-command.test.js runs the command itself.
import { expect, test } from 'vitest';
import { figureOf, unrankedGroups } from '../../lib/command/bench/figures.ts';
import { cpuIdentityIn } from '../../lib/command/bench/measuring/cpu.ts';
import { readSize } from '../../lib/command/bench/sizes.ts';

test('a spread leaves out the outliers, if there are samples enough', () => {
  expect(figureOf([9, 1, 5])).toEqual({ median: 5, spread: [1, 9] });
  expect(figureOf([100, 4, 5, 6, 0.1])).toEqual({ median: 5, spread: [4, 6] });
});

test('two neighbours are not ranked if their spreads overlap', () => {
  const rows = { slow: [1, 2, 3], fast: [8, 9, 10], near: [4, 7, 8], next: [4, 4, 5] };
  const figures = Object.entries(rows).map(([name, samples]) => [name, figureOf(samples)]);
  expect(unrankedGroups(figures)).toEqual([['fast', 'near', 'next']]);
});

test('a size is in bytes, or in K, M or G of 1,024', () => {
  expect(['1', '4096', '64K', '5m', '1.5M', '1G'].map(readSize)).toEqual([
    1,
    4096,
    65_536,
    5_242_880,
    1_572_864,
    2 ** 30,
  ]);
});

const armCore = (implementer, part) =>
  `processor\t: 0\nCPU implementer\t: ${implementer}\nCPU architecture: 8\nCPU part\t: ${part}\n\n`;

test.each([
  [
    'x64',
    'cpu family\t: 26\nmodel\t\t: 2\nmodel name\t: AMD EPYC 9',
    { cpuFamily: 26, cpuModel: 2 },
  ],
  ['x64', 'Intel64 Family 6 Model 143 Stepping 8, GenuineIntel', { cpuFamily: 6, cpuModel: 143 }],
  [
    'x64',
    'machdep.cpu.family: 6\nmachdep.cpu.model: 158\nmachdep.cpu.extmodel: 9',
    { cpuFamily: 6, cpuModel: 158 },
  ],
  ['arm64', armCore('0x41', '0xd4f').repeat(2), { cpuCore: 'Neoverse-V2' }],
  [
    'arm',
    armCore('0x41', '0xd05') + armCore('0x41', '0xd0b'),
    { cpuCore: 'Cortex-A55 + Cortex-A76' },
  ],
  ['arm64', armCore('0x51', '0x001'), { cpuCore: 'implementer 0x51, part 0x1' }],
  ['arm64', 'ARMv8 (64-bit) Family 8 Model D49 Revision 0, MICROSOFT', { cpuCore: 'Neoverse-N2' }],
  [
    'arm64',
    'machdep.cpu.core_count: 3\nmachdep.cpu.brand_string: Apple M1',
    { cpuCore: 'Apple M1' },
  ],
  ['arm64', '', {}],
  ['x64', '', {}],
])('on %s, the CPU of %j is told from others', (arch, description, identity) => {
  expect(cpuIdentityIn(description, arch)).toEqual(identity);
});
