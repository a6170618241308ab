// A node:http server that sends or takes { id, name, data } in one of several ways.
import { randomBytes } from 'node:crypto';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { decodeJson, encodeJson, readJson, writeJson } from 'sextet/json';
import type { ServerSpec, Usage } from './server-load.js';
import { fillHeap, peakBytes } from './workload.js';

const spec = JSON.parse(process.argv[2]) as ServerSpec;
const noise = randomBytes(spec.band[1]);

type Handler = (request: IncomingMessage, response: ServerResponse) => void;

function sending(send: (response: ServerResponse, data: Buffer) => unknown): Handler {
  return (request, response) => {
    response.setHeader('Content-Type', 'application/json');
    send(response, noise.subarray(0, Number(request.url?.slice(1))));
  };
}

/** Answers with the size of what `take` found, which the client checks. */
function taking(take: (body: Buffer) => Buffer): Handler {
  return (request, response) => {
    const chunks: Buffer[] = [];
    request.on('data', (chunk: Buffer) => chunks.push(chunk));
    request.on('end', () => response.end(String(take(Buffer.concat(chunks)).length)));
  };
}

const record = (data: unknown): object => ({ id: 42, name: 'scan.png', data });
const options = { bytes: ['data'] };

const HANDLERS = {
  'JSON.stringify': sending((to, data) => to.end(JSON.stringify(record(data.toString('base64'))))),
  writeJson: sending((to, data) => writeJson(to, record(data))),
  encodeJson: sending((to, data) => to.end(encodeJson(record(data)))),
  'raw bytes out': sending((to, data) => to.end(data)),
  'JSON.parse': taking((body) =>
    Buffer.from((JSON.parse(body.toString()) as { data: string }).data, 'base64'),
  ),
  readJson: (request, response) =>
    void readJson<{ data: Buffer }>(request, options).then(({ data }) =>
      response.end(String(data.length)),
    ),
  decodeJson: taking((body) => decodeJson<{ data: Buffer }>(body, options).data),
  'raw bytes in': taking((body) => body),
} satisfies Record<string, Handler>;

export type HandlerName = keyof typeof HANDLERS;

fillHeap(spec.heap);
const server = createServer(HANDLERS[spec.handler]);
server.listen(0, '127.0.0.1', () => {
  process.stdin.on('end', () => process.exit());
  process.stdin.on('data', () => {
    const { userCPUTime, systemCPUTime } = process.resourceUsage();
    const { port } = server.address() as AddressInfo;
    const usage: Usage = {
      port,
      cpuSeconds: (userCPUTime + systemCPUTime) / 1e6,
      peakBytes: peakBytes(),
    };
    console.log(JSON.stringify(usage));
  });
});
