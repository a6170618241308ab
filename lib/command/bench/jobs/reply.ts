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
import { durationsFor, takeSample, type Durations } from './sampling.js';
import { mixedInputs, stringCallsOf } from './ways.js';

const REPLY_DURATIONS = { short: [30, 80], small: [50, 100], large: [50, 150] } as const;

/**
 * The server first sends short replies for this long, because V8 compiles its code only after a thousand
 * requests or so, on threads whose CPU time counts.
 */
const COMPILING = { bytes: 32 * 1024, durations: [0, 280] } as const;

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

  function sample(bytes: number, durations: Durations): Promise<Sample> {
    const inputs = mixedInputs(bytes);
    let sent = 0;
    async function work(): Promise<number> {
      const data = inputs[sent++ % inputs.length];
      await reply(response, data);
      // The client asks again once it has read the whole reply, so all of the sending is timed.
      response = await nextResponse();
      return data.length;
    }
    return takeSample(work, durations);
  }
  await sample(COMPILING.bytes, COMPILING.durations);
  return ({ bytes }) => sample(bytes, durationsFor(bytes, heap, REPLY_DURATIONS));
}
