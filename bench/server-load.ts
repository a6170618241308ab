// Loads bench/server.ts over loopback, and measures the server's own CPU time.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect } from 'node:net';
import { LARGEST_ON_ONE_CORE, startChild, type Child } from './child.js';
import type { Measurement } from './results.js';
import { COUNTED_TURN, type ServerSpec, type Usage } from './specs.js';
import { sizesIn } from './workload.js';

const SIZES = 13;
// Short turns, so that a noisy moment hits every server. A busy one takes longer to meet as many collections.
const PLAIN = { connections: 4, turnMilliseconds: 60 };
const BUSY = { connections: 16, turnMilliseconds: 150 };

/** A large heap's full collections are long and rare, and the turns together must meet several. */
function countedTurns({ heap, band, isBusy }: ServerSpec): number {
  return heap === 'large' && band[0] >= 100e3 && !isBusy ? 24 : 12;
}

/** A busy server's clients wait this long after each megabyte, or less, that they read. */
const SLOW_READ_MILLISECONDS = 2;

// V8 compiles on threads whose CPU time counts, so a server is warmed up until it is steady: until two
// turns in a row have cost no less for each byte than the best before them, to within the noise.
const WARM_UP = { turnMilliseconds: 200, steadyTurns: 2, noise: 0.05, mostTurns: 150 };

/** Small bodies need many thousands of requests, since most of their cost is JavaScript. */
function fewestWarmUpRequests({ band, isBusy, reply }: ServerSpec): number {
  if (reply === 'records') return 1000;
  if (band[1] < 100e3) return isBusy ? 10_000 : 30_000;
  return band[1] < 1e6 ? 1000 : 100;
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
    const content = [{ type: 'image_url', image_url: { url: `data:image/png;base64,${data}` } }];
    const chat = { model: 'any', messages: [{ role: 'user', content }] };
    const json = JSON.stringify(upload === 'chat' ? chat : { id: 42, name: 'scan.png', data });
    const body = upload === 'escaped json' ? json.replaceAll('/', '\\/') : json;
    const headers = `Content-Type: application/json\r\nContent-Length: ${body.length}\r\n`;
    return { size, message: Buffer.from(`POST ${head}${headers}\r\n${body}`) };
  });
}

/** Sends one request after another for a turn. The client reads into one buffer, to cost little. */
async function runConnection(
  port: number,
  next: () => Request,
  { upload: isUpload, isBusy }: ServerSpec,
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
    if ((unread -= count) > 0) {
      if (isBusy) setTimeout(() => socket.resume(), SLOW_READ_MILLISECONDS);
      return !isBusy;
    }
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

/** What a server did in one turn, and its state at the end. */
interface Turn {
  requests: number;
  bytes: number;
  seconds: number;
  userSeconds: number;
  systemSeconds: number;
  usage: Usage;
}

/** Starts a server. `load` gives it a turn, and leaves it running. */
function startServer(node: string, spec: ServerSpec): { child: Child<Usage>; load: Load } {
  const child = startChild<Usage>(node, 'server.js', spec);
  const messages = requestsFor(spec);
  let sent = 0;
  const load: Load = async (milliseconds, isCounted) => {
    let [requests, bytes] = [0, 0];
    const next = (): Request => {
      const request = messages[sent++ % SIZES];
      requests++;
      bytes += request.size;
      return request;
    };
    const before = await child.ask(isCounted ? COUNTED_TURN : undefined);
    const start = performance.now();
    const { connections } = spec.isBusy ? BUSY : PLAIN;
    await Promise.all(
      Array.from({ length: connections }, () =>
        runConnection(before.port, next, spec, milliseconds),
      ),
    );
    const usage = await child.ask();
    return {
      requests,
      bytes,
      seconds: (performance.now() - start) / 1000,
      userSeconds: usage.userSeconds - before.userSeconds,
      systemSeconds: usage.systemSeconds - before.systemSeconds,
      usage,
    };
  };
  return { child, load };
}

type Load = (milliseconds: number, isCounted: boolean) => Promise<Turn>;

async function warmUp(load: Load, spec: ServerSpec): Promise<void> {
  let [requests, steadyTurns, best] = [0, 0, Infinity];
  for (let turns = 0; turns < WARM_UP.mostTurns; turns++) {
    const turn = await load(WARM_UP.turnMilliseconds, false);
    const cost = (turn.userSeconds + turn.systemSeconds) / turn.bytes;
    steadyTurns = cost < best * (1 - WARM_UP.noise) ? 0 : steadyTurns + 1;
    best = Math.min(best, cost);
    requests += turn.requests;
    if (steadyTurns >= WARM_UP.steadyTurns && requests >= fewestWarmUpRequests(spec)) return;
  }
  console.error(`This server was not steady after its warm-up: ${JSON.stringify(spec)}`);
}

function summarise(turns: Turn[]): Measurement {
  const sum = (key: Exclude<keyof Turn, 'usage'>): number =>
    turns.reduce((total, turn) => total + turn[key], 0);
  const [gigabytes, cpuSeconds] = [sum('bytes') / 1e9, sum('userSeconds') + sum('systemSeconds')];
  const { peakBytes, delayMilliseconds } = turns[turns.length - 1].usage;
  return {
    speed: gigabytes / sum('seconds'),
    cpu: cpuSeconds / gigabytes,
    systemCpu: sum('systemSeconds') / gigabytes,
    microseconds: (cpuSeconds / sum('requests')) * 1e6,
    peakBytes,
    delayMilliseconds,
  };
}

export async function loadServers(node: string, specs: ServerSpec[]): Promise<Measurement[]> {
  const { turnMilliseconds } = specs[0].isBusy ? BUSY : PLAIN;
  const servers = specs.map((spec) => ({ ...startServer(node, spec), spec, turns: [] as Turn[] }));
  try {
    await Promise.all(servers.map(({ child }) => child.ask()));
    for (const { child, load, spec } of servers) {
      await warmUp(load, spec);
      child.freeze();
      if (spec.band[1] <= LARGEST_ON_ONE_CORE) child.keepToOneCore();
    }
    // The first turn is for waking from the freeze.
    for (let turn = -1; turn < countedTurns(specs[0]); turn++) {
      for (const { child, load, turns } of servers) {
        const outcome = await load(turnMilliseconds, turn >= 0);
        child.freeze();
        if (turn >= 0) turns.push(outcome);
      }
    }
  } finally {
    await Promise.all(servers.map(({ child }) => child.close()));
  }
  return servers.map(({ turns }) => summarise(turns));
}
