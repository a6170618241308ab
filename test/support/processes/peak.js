import { readFileSync } from 'node:fs';

/** This process's highest RSS. On Linux, `maxRSS` would start at that of the test runner. */
export function peakMebibytes() {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS / 1024;
  return /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1] / 1024;
}
