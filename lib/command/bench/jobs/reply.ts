// Times a real node:http server that sends data in JSON, because a loop shows gains that a server
// does not get. The parent process is the client, so its CPU time is not counted.
import type { Buffer } from 'node:buffer';
import { on, once } from 'node:events';
import { writeSync } from 'node:fs';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Settings } from '../../../format/options.js';
import type { Scheme } from '../../../scheme/api.js';
import { PORT_LINE, type Cell, type Job, type Sample } from './job.js';
import { durationsFor, takeSample } from './sampling.js';
import { mixedInputs, stringCallsOf } from './ways.js';

const REPLY_DURATIONS = { short: [150, 100], small: [130, 110], large: [130, 170] } as const;

/** The `writeJson` of sextet/json. */
export type WriteJson = (
  response: ServerResponse,
  value: object,
  options: { scheme: Scheme },
) => Promise<void>;

/** Starts the server, and returns a function that takes one sample of a cell. */
export async function startReplying(
  { maker, heap }: Job,
  settings: Settings,
  writeJson: WriteJson,
): Promise<(cell: Cell) => Promise<Sample>> {
  const { encode, scheme } = stringCallsOf(maker, settings);
  const recordOf = (data: Buffer | string): object => ({ id: 42, name: 'scan.png', data });
  function reply(response: ServerResponse, data: Buffer): unknown {
    response.setHeader('Content-Type', 'application/json');
    if (maker === 'sextet') return writeJson(response, recordOf(data), { scheme });
    return response.end(JSON.stringify(recordOf(encode(data))));
  }

  const server = createServer();
  const requests = on(server, 'request');
  const nextResponse = async (): Promise<ServerResponse> =>
    ((await requests.next()).value as [unknown, ServerResponse])[1];
  await once(server.listen(0, '127.0.0.1'), 'listening');
  writeSync(1, `\n${PORT_LINE}${(server.address() as AddressInfo).port}\n`);
  let response = await nextResponse();

  return ({ bytes }) => {
    const { inputs, total } = mixedInputs(bytes);
    async function work(): Promise<void> {
      for (const data of inputs) {
        await reply(response, data);
        // The client asks again once it has read the whole reply, so all of the sending is timed.
        response = await nextResponse();
      }
    }
    return takeSample(work, total, durationsFor(bytes, heap, REPLY_DURATIONS));
  };
}
