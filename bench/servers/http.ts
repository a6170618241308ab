import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type * as Json from 'sextet/json';
import {
  BYTES,
  entryOf,
  handlerFor,
  recordMaker,
  type CreateServer,
  type Upload,
} from './routes.js';

type Take = (request: IncomingMessage, done: (upload: Upload) => void) => void;

function whole(parse: (body: Buffer) => Upload): Take {
  return (request, done) => {
    const chunks: Buffer[] = [];
    request.on('data', (chunk: Buffer) => chunks.push(chunk));
    request.on('end', () => done(parse(Buffer.concat(chunks))));
  };
}

export const create: CreateServer = async (spec) => {
  const json = await entryOf<typeof Json>(spec, 'json');
  const streamed =
    (options: Json.ReadJsonOptions): Take =>
    (request, done) =>
      void json.readJson<Upload>(request, options).then(done);
  const senders: Record<string, (response: ServerResponse, record: object) => unknown> = {
    usual: (response, record) => response.end(JSON.stringify(record)),
    writeJson: (response, record) => json.writeJson(response, record),
    encodeJson: (response, record) => response.end(json.encodeJson(record)),
  };
  const takers: Record<string, Take> = {
    usual: whole((body) => JSON.parse(body.toString()) as Upload),
    readJson: streamed(BYTES),
    when: streamed({ bytes: [{ path: 'data', when: ({ id }: { id: number }) => id === 42 }] }),
    '**': streamed({ bytes: ['**.data'] }),
    decodeJson: whole((body) => json.decodeJson<Upload>(body, BYTES)),
  };
  const [send, take, recordOf] = [senders[spec.way], takers[spec.way], recordMaker(spec)];
  const handle = handlerFor(spec);
  return createServer((request, response) => {
    if (spec.upload) return take(request, (upload) => handle(upload, (size) => response.end(size)));
    response.setHeader('Content-Type', 'application/json');
    send(response, recordOf(request.url?.slice(1)));
  });
};
