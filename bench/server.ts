// One server's process. It reports its use of CPU and memory each time a byte arrives on standard input.
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import type { CreateServer } from './servers/routes.js';
import type { ServerSpec, Usage } from './specs.js';
import { fillHeap, peakBytes } from './workload.js';

const spec = JSON.parse(process.argv[2]) as ServerSpec;
const { create } = (await import(`./servers/${spec.framework}.js`)) as { create: CreateServer };
const server = await create(spec);
fillHeap(spec.heap);
await once(server.listen(0, '127.0.0.1'), 'listening');

process.stdin.on('end', () => process.exit());
process.stdin.on('data', () => {
  const { userCPUTime, systemCPUTime } = process.resourceUsage();
  const usage: Usage = {
    port: (server.address() as AddressInfo).port,
    userSeconds: userCPUTime / 1e6,
    systemSeconds: systemCPUTime / 1e6,
    peakBytes: peakBytes(),
  };
  console.log(JSON.stringify(usage));
});
