// Loads bench/server.ts over loopback, and measures the server's own CPU time.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect } from 'node:net';
import { LARGEST_ON_ONE_CORE, startChild } from './child.js';
import type { Measurement } from './results.js';
import { COUNTED_TURN, type ServerSpec, type Usage } from './specs.js';
import { sizesIn } from './workload.js';

const SIZES = 13;
// Short turns, so that a noisy moment hits every server. A busy one takes longer to meet as many collections.
const PLAIN = { connections: 4, turnMilliseconds: 60 };
const BUSY = { connections: 16, turnMilliseconds: 150 };
const COUNTED_TURNS = 12;

/**
 * Time for V8 to compile the server, on threads whose CPU time counts, and for its memory to level off.
 * Small bodies need many thousands of requests, since most of their cost is JavaScript. A busy
 * server takes fewer a second.
 */
function warmUpMilliseconds(specs: ServerSpec[]): number {
  const [{ band, isBusy }] = specs;
  if (band[1] < 100e3) return isBusy ? 12_000 : 2400;
  return band[1] < 1e6 ? 1200 : 600;
}

const inbox = Buffer.alloc(1024 * 1024);

interface Request {
  size: number;
  message: Buffer;
}

function requestsFor({ band, upload }: ServerSpec): Request[] {
  return sizesIn(band, SIZES).map((size) => {
    const head = `/${size} HTTP/1.1\r\nHost: localhost\r\n`;
    if (!upload) return { size, message: Buffer.from(`GET ${head}\r\n`) };
    const data = randomBytes(size).toString('base64');
    const json = JSON.stringify({ id: 42, name: 'scan.png', data });
    const body = upload === 'json' ? json : json.replaceAll('/', '\\/');
    const headers = `Content-Type: application/json\r\nContent-Length: ${body.length}\r\n`;
    return { size, message: Buffer.from(`POST ${head}${headers}\r\n${body}`) };
  });
}

/** Sends one request after another for a turn. The client reads into one buffer, to cost little. */
async function runConnection(
  port: number,
  next: () => Request,
  isUpload: boolean,
  milliseconds: number,
): Promise<void> {
  const deadline = performance.now() + milliseconds;
  let request = next();
  let unread = 0;
  function callback(count: number): boolean {
    if (unread === 0) {
      const start = inbox.toString('latin1', 0, Math.min(count, 512));
      const head = /^HTTP\/1\.1 200 .*?Content-Length: (\d+).*?\r\n\r\n/is.exec(start);
      if (!head || (isUpload ? !start.endsWith(`\n${request.size}`) : +head[1] < request.size)) {
        throw new Error('The server sent an unexpected response');
      }
      unread = head[0].length + Number(head[1]);
    }
    if ((unread -= count) > 0) return true;
    if (performance.now() < deadline) socket.write((request = next()).message);
    else socket.end();
    return true;
  }
  const socket = connect({
    port,
    host: '127.0.0.1',
    noDelay: true,
    onread: { buffer: inbox, callback },
  });
  socket.write(request.message);
  await once(socket, 'close');
}

export async function loadServers(node: string, specs: ServerSpec[]): Promise<Measurement[]> {
  const { connections, turnMilliseconds } = specs[0].isBusy ? BUSY : PLAIN;
  const servers = specs.map((spec) => ({
    child: startChild<Usage>(node, 'server.js', spec),
    isUpload: spec.upload !== undefined,
    requests: requestsFor(spec),
    sent: 0,
    total: { bytes: 0, seconds: 0, userSeconds: 0, systemSeconds: 0 },
    latest: undefined as Usage | undefined,
  }));
  try {
    await Promise.all(servers.map(({ child }) => child.ask()));
    // The second turn of warm-up is for waking from the first freeze.
    for (let turn = -2; turn < COUNTED_TURNS; turn++) {
      for (const server of servers) {
        const { child, requests, total, isUpload } = server;
        const next = (): Request => {
          const request = requests[server.sent++ % SIZES];
          if (turn >= 0) total.bytes += request.size;
          return request;
        };
        const milliseconds = turn === -2 ? warmUpMilliseconds(specs) : turnMilliseconds;
        const before = await child.ask(turn >= 0 ? COUNTED_TURN : undefined);
        const start = performance.now();
        await Promise.all(
          Array.from({ length: connections }, () =>
            runConnection(before.port, next, isUpload, milliseconds),
          ),
        );
        const after = await child.ask();
        child.freeze();
        if (turn === -2 && specs[0].band[1] <= LARGEST_ON_ONE_CORE) child.keepToOneCore();
        if (turn < 0) continue;
        total.seconds += (performance.now() - start) / 1000;
        total.userSeconds += after.userSeconds - before.userSeconds;
        total.systemSeconds += after.systemSeconds - before.systemSeconds;
        server.latest = after;
      }
    }
  } finally {
    await Promise.all(servers.map(({ child }) => child.close()));
  }
  return servers.map(({ total: { bytes, seconds, userSeconds, systemSeconds }, latest }) => ({
    speed: bytes / seconds / 1e9,
    cpu: (userSeconds + systemSeconds) / (bytes / 1e9),
    systemCpu: systemSeconds / (bytes / 1e9),
    peakBytes: (latest as Usage).peakBytes,
    delayMilliseconds: (latest as Usage).delayMilliseconds,
  }));
}
