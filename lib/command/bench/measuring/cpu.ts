// Finds what tells this CPU from another of the same name. Two generations both call themselves
// "AMD EPYC" in a virtual machine, and on ARM Node often reports no name at all.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import type { CpuIdentity } from '../report.js';

/** The code of Arm itself, among the implementers of cores. */
const ARM_LIMITED = 0x41;

/**
 * The cores of servers and of small boards, by implementer and then by part number. The numbers are
 * those of the MIDR register, as Linux lists them in arch/arm64/include/asm/cputype.h.
 */
const ARM_CORES: Partial<Record<number, Partial<Record<number, string>>>> = {
  [ARM_LIMITED]: {
    0xc07: 'Cortex-A7',
    0xc09: 'Cortex-A9',
    0xd03: 'Cortex-A53',
    0xd05: 'Cortex-A55',
    0xd07: 'Cortex-A57',
    0xd08: 'Cortex-A72',
    0xd09: 'Cortex-A73',
    0xd0b: 'Cortex-A76',
    0xd0c: 'Neoverse-N1',
    0xd40: 'Neoverse-V1',
    0xd41: 'Cortex-A78',
    0xd49: 'Neoverse-N2',
    0xd4f: 'Neoverse-V2',
    0xd84: 'Neoverse-V3',
    0xd8e: 'Neoverse-N3',
  },
  0x6d: { 0xd49: 'Azure Cobalt 100' },
  0xc0: { 0xac3: 'Ampere-1', 0xac4: 'Ampere-1A' },
};

/** Returns a core's name, or its numbers if it is not in the list. */
function coreName(implementer: number, part: number): string {
  const [maker, design] = [implementer, part].map((number) => `0x${number.toString(16)}`);
  return ARM_CORES[implementer]?.[part] ?? `implementer ${maker}, part ${design}`;
}

/** Returns the name of each kind of core in a system's description of an ARM CPU. */
function armCoresIn(description: string): string[] {
  const onLinux = description.matchAll(/^CPU implementer\s*: (\w+)[^]*?^CPU part\s*: (\w+)/gm);
  // Windows gives no implementer's code, but the part numbers of Arm's own cores are recognisable.
  const onWindows = description.matchAll(/^ARM.* Model ([\dA-F]+)/g);
  const onMacos = description.matchAll(/^machdep\.cpu\.brand_string: (.+)/gm);
  return [
    ...Array.from(onLinux, ([, implementer, part]) => coreName(Number(implementer), Number(part))),
    ...Array.from(
      onWindows,
      ([, part]) => ARM_CORES[ARM_LIMITED]?.[Number(`0x${part}`)] ?? `part 0x${part.toLowerCase()}`,
    ),
    ...Array.from(onMacos, ([, name]) => name),
  ];
}

/**
 * Reads a CPU's identity from a system's description of it: Linux's /proc/cpuinfo, the output of
 * macOS's `sysctl machdep.cpu`, or Windows's PROCESSOR_IDENTIFIER.
 */
export function cpuIdentityIn(description: string, arch: string): CpuIdentity {
  if (arch.startsWith('arm')) {
    const cores = [...new Set(armCoresIn(description))];
    return cores.length > 0 ? { cpuCore: cores.join(' + ') } : {};
  }
  const [family, model] = ['family', 'model'].map(
    (word) => new RegExp(`\\b${word}\\s*:? (\\d+)\\b`, 'i').exec(description)?.[1],
  );
  return family && model ? { cpuFamily: Number(family), cpuModel: Number(model) } : {};
}

function describeThisCpu(): string {
  if (process.platform === 'win32') return process.env.PROCESSOR_IDENTIFIER ?? '';
  if (process.platform !== 'darwin') return readFileSync('/proc/cpuinfo', 'latin1');
  return execFileSync('/usr/sbin/sysctl', ['machdep.cpu'], { encoding: 'latin1', stdio: 'pipe' });
}

/** Returns this CPU's identity, which is empty if the system does not tell. */
export function identifyCpu(): CpuIdentity {
  try {
    return cpuIdentityIn(describeThisCpu(), process.arch);
  } catch {
    return {};
  }
}
