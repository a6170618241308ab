// Other libraries' own Base64 work, on one binary field. None of this calls sextet: the comparisons
// run it with `sextet/polyfill` and `sextet/register` loaded, and without.
import { Readable } from 'node:stream';
import type { BedrockRuntimeClient } from '@aws-sdk/client-bedrock-runtime';
import type { Type } from 'protobufjs';
import type { Operation } from './specs.js';

type LibraryWork = (data: Buffer) => Promise<Operation>;

/** Returns JSON text as one flat string, as it would come from a socket. */
const received = (value: unknown): string => Buffer.from(JSON.stringify(value)).toString();

async function protobufjsType(): Promise<Type> {
  const { default: protobuf } = await import('protobufjs');
  return protobuf.parse('syntax = "proto3"; message M { bytes data = 1; }').root.lookupType('M');
}

/** Returns a client that sends nothing, and is given `answer` for each request. */
async function bedrockClient(answer: object): Promise<BedrockRuntimeClient> {
  const { BedrockRuntimeClient } = await import('@aws-sdk/client-bedrock-runtime');
  const bytes = Buffer.from(JSON.stringify(answer));
  const headers = { 'content-type': 'application/json' };
  return new BedrockRuntimeClient({
    region: 'us-east-1',
    defaultsMode: 'standard',
    credentials: { accessKeyId: 'none', secretAccessKey: 'none' },
    requestHandler: {
      handle: () =>
        Promise.resolve({ response: { statusCode: 200, headers, body: Readable.from([bytes]) } }),
    },
  });
}

const imageOf = <Data>(bytes: Data): { image: { format: 'png'; source: { bytes: Data } } } => ({
  image: { format: 'png', source: { bytes } },
});

/** Returns an operation that sends `sent` as an image to Bedrock, and reads `answered` as one. */
async function conversing(sent: Buffer, answered: Buffer): Promise<Operation> {
  const { ConverseCommand } = await import('@aws-sdk/client-bedrock-runtime');
  const message = { role: 'assistant', content: [imageOf(answered.toString('base64'))] };
  const client = await bedrockClient({ output: { message } });
  const messages = [{ role: 'user' as const, content: [imageOf(sent)] }];
  return async () => {
    const { output } = await client.send(new ConverseCommand({ modelId: 'm', messages }));
    const length = output?.message?.content?.[0].image?.source?.bytes?.length;
    if (length !== answered.length) throw new Error('The SDK did not decode the answer');
  };
}

/** The works, by the names that the report shows. */
export const LIBRARY_WORKS = {
  async '@bufbuild/protobuf, toJsonString'(data) {
    const { create, toJsonString } = await import('@bufbuild/protobuf');
    const { BytesValueSchema } = await import('@bufbuild/protobuf/wkt');
    const message = create(BytesValueSchema, { value: data });
    return () => toJsonString(BytesValueSchema, message);
  },
  async '@bufbuild/protobuf, fromJsonString'(data) {
    const { fromJsonString } = await import('@bufbuild/protobuf');
    const { BytesValueSchema } = await import('@bufbuild/protobuf/wkt');
    const text = received(data.toString('base64'));
    return () => fromJsonString(BytesValueSchema, text);
  },
  async '@bufbuild/protobuf, fromJson of JSON.parse'(data) {
    const { fromJson } = await import('@bufbuild/protobuf');
    const { BytesValueSchema } = await import('@bufbuild/protobuf/wkt');
    const text = received(data.toString('base64'));
    return () => fromJson(BytesValueSchema, JSON.parse(text) as string);
  },
  async 'protobufjs, toJSON'(data) {
    const message = (await protobufjsType()).create({ data });
    return () => JSON.stringify(message);
  },
  async 'protobufjs, fromObject'(data) {
    const [type, text] = [await protobufjsType(), received({ data: data.toString('base64') })];
    return () => type.fromObject(JSON.parse(text) as object);
  },
  async 'nodemailer, an attachment'(content) {
    const { createTransport } = await import('nodemailer');
    const transport = createTransport({ streamTransport: true, buffer: true });
    const mail = { from: 'a@example.test', to: 'b@example.test', attachments: [{ content }] };
    return () => transport.sendMail(mail);
  },
  'AWS SDK, sending': (data) => conversing(data, Buffer.of(1)),
  'AWS SDK, receiving': (data) => conversing(Buffer.of(1), data),
} satisfies Record<string, LibraryWork>;
