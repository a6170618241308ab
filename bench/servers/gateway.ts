// The gateway of docs/gateways.md, and the same on `JSON.parse`, `Buffer.from` and `JSON.stringify`. The
// usual way forwards the strings that it parsed, so it never encodes. Each answers with its picture's size.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, request, type ClientRequest, type IncomingMessage } from 'node:http';
import { standard } from 'sextet';
import type * as Json from 'sextet/json';
import { builtInsOf } from '../built-ins.js';
import { entryOf, LIMIT, type CreateServer } from './routes.js';

interface Chat<Url> {
  messages: { content: { image_url: { url: Url } }[] }[];
}

/** The upstream is a process of its own, so that its CPU time is not counted. */
const UPSTREAM = `process.stdin.resume().on('end', process.exit);
  const server = http.createServer((request, response) => request.resume().on('end', () => response.end('{}')));
  server.keepAliveTimeout = 0;
  server.listen(0, '127.0.0.1', () => console.log(server.address().port));`;

const urlIn = <Url>(chat: Chat<Url>): Url => chat.messages[0].content[0].image_url.url;

function bodyOf(incoming: IncomingMessage): Promise<Buffer> {
  const chunks: Buffer[] = [];
  incoming.on('data', (chunk: Buffer) => chunks.push(chunk));
  return new Promise((resolve) => incoming.on('end', () => resolve(Buffer.concat(chunks))));
}

export const create: CreateServer = async (spec) => {
  const { readJson, writeJson } = await entryOf<typeof Json>(spec, 'json');
  const { decode } = builtInsOf(spec);
  const upstream = spawn(process.execPath, ['-e', UPSTREAM]);
  const port = Number(await once(upstream.stdout, 'data'));
  const pictures = {
    path: 'messages.*.content.*.image_url.url',
    when: (_: unknown, start: string) => !/^https?:/i.test(start),
    scheme: standard.with({ decoding: 'strict', maxBytes: 10_000_000 }),
  };

  async function forward(send: (forwarded: ClientRequest) => unknown): Promise<void> {
    const forwarded = request({ host: '127.0.0.1', port, method: 'POST' });
    const answering = once(forwarded, 'response') as Promise<[IncomingMessage]>;
    const [[answer]] = await Promise.all([answering, send(forwarded)]);
    await bodyOf(answer);
  }

  async function withSextet(incoming: IncomingMessage): Promise<number> {
    const chat = await readJson<Chat<{ data: Buffer }>>(incoming, {
      dataUrls: [pictures],
      limit: LIMIT,
    });
    await forward((forwarded) => writeJson(forwarded, chat, { asDataUrls: true }));
    return urlIn(chat).data.length;
  }

  async function asUsual(incoming: IncomingMessage): Promise<number> {
    const chat = JSON.parse((await bodyOf(incoming)).toString()) as Chat<string>;
    const url = urlIn(chat);
    const { length } = decode(url.slice(url.indexOf(',') + 1));
    await forward((forwarded) => forwarded.end(JSON.stringify(chat)));
    return length;
  }

  const handle = spec.way === 'usual' ? asUsual : withSextet;
  return createServer((incoming, response) => {
    void handle(incoming).then((size) => response.end(String(size)));
  });
};
