// One server's process. It reports its use of CPU and memory each time a byte arrives on standard input.
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { createHistogram } from 'node:perf_hooks';
import type { CreateServer } from './servers/routes.js';
import { COUNTED_TURN, type ServerSpec, type Usage } from './specs.js';
import { fillHeap, peakBytes } from './workload.js';

const spec = JSON.parse(process.argv[2]) as ServerSpec;
if (spec.isRegistered) await import('sextet/register');
const { create } = (await import(`./servers/${spec.framework}.js`)) as { create: CreateServer };
const server = await create(spec);
fillHeap(spec.heap);
await once(server.listen(0, '127.0.0.1'), 'listening');

// Node's own monitor would count the time for which the process is frozen.
const delays = createHistogram();
let timer: NodeJS.Timeout | undefined;
function watchDelays(): NodeJS.Timeout {
  let last = performance.now();
  return setInterval(() => {
    const now = performance.now();
    delays.record(Math.max(Math.round((now - last - 1) * 1000), 1));
    last = now;
  }, 1);
}

process.stdin.on('end', () => process.exit());
process.stdin.on('data', (byte) => {
  clearInterval(timer);
  if (byte.toString() === COUNTED_TURN) timer = watchDelays();
  const { userCPUTime, systemCPUTime } = process.resourceUsage();
  const usage: Usage = {
    port: (server.address() as AddressInfo).port,
    userSeconds: userCPUTime / 1e6,
    systemSeconds: systemCPUTime / 1e6,
    delayMilliseconds: delays.percentile(99) / 1000,
    peakBytes: peakBytes(),
  };
  console.log(JSON.stringify(usage));
});
