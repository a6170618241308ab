// JSON bodies with no large binary field, and bodies built to be slow. `data` gives only the size.
import { Readable, Writable } from 'node:stream';
import { decodeJson, encodeJson, readJson, writeJson, type ReadJsonOptions } from 'sextet/json';
import type { BuiltIns } from './built-ins.js';
import type { Operation } from './specs.js';

const CHUNK = 64 * 1024;
const PATHS = { bytes: ['items.*.photo'] };

function recordsOf(size: number): object {
  const items = Array.from({ length: size / 130 }, (_, id) => ({
    id,
    name: `user ${id}`,
    email: `user${id}@example.test`,
    active: id % 2 === 0,
    tags: ['a', 'b'],
    address: { city: 'Oslo', zip: '0150' },
  }));
  return { items };
}

export function chunksOf(bytes: Buffer): Buffer[] {
  return Array.from({ length: Math.ceil(bytes.length / CHUNK) }, (_, index) =>
    bytes.subarray(index * CHUNK, (index + 1) * CHUNK),
  );
}

export const discard = (): Writable => new Writable({ write: (_chunk, _encoding, done) => done() });

function writing(write: (value: object) => unknown): (data: Buffer) => Operation {
  return (data) => write.bind(undefined, recordsOf(data.length));
}

function parsing(
  parse: (body: Buffer) => unknown,
  jsonOf = (size: number): string => JSON.stringify(recordsOf(size)),
): (data: Buffer) => Operation {
  return (data) => parse.bind(undefined, Buffer.from(jsonOf(data.length)));
}

const parseByEngine = (body: Buffer): unknown => JSON.parse(body.toString());

function reading(body: Buffer, options: ReadJsonOptions): Promise<unknown> {
  return readJson(Readable.from(chunksOf(body)), options);
}

/** With a sink, every body is scanned. */
function scanning(path: string, jsonOf: (size: number) => string): (data: Buffer) => Operation {
  return parsing((body) => reading(body, { bytes: [path], sink: () => undefined }), jsonOf);
}

/** As a WebSocket or a queue delivers it, with one field. */
function message(take: (body: Buffer) => Uint8Array): (data: Buffer) => Operation {
  return (data) =>
    take.bind(
      undefined,
      Buffer.from(JSON.stringify({ type: 'audio', id: 42, data: data.toString('base64') })),
    );
}

const nested = (size: number): string => '['.repeat(size / 2) + ']'.repeat(size / 2);

export const JSON_WORKS = {
  'JSON.stringify of records': writing((value) => Buffer.from(JSON.stringify(value))),
  'encodeJson of records': writing((value) => encodeJson(value)),
  'writeJson of records': writing((value) => writeJson(discard(), value)),
  'JSON.parse of records': parsing(parseByEngine),
  'decodeJson of records': parsing((body) => decodeJson(body, PATHS)),
  'readJson of records': parsing((body) => reading(body, PATHS)),
  'readJson of records, with a sink': parsing((body) =>
    reading(body, { ...PATHS, sink: () => undefined }),
  ),

  'decodeJson of a message': message(
    (body) => decodeJson<{ data: Buffer }>(body, { bytes: ['data'] }).data,
  ),
  'JSON.parse of a message': (data: Buffer, _: unknown, { decode }: BuiltIns): Operation =>
    message((body) => decode((parseByEngine(body) as { data: string }).data))(data),

  'deep nesting': scanning('*.a', nested),
  'deep nesting and **': scanning(
    '**.a.**.data',
    (size) => `${'{"a":'.repeat(size / 6)}1${'}'.repeat(size / 6)}`,
  ),
  'short fields in': scanning('*', (size) => `[${'"QQ",'.repeat(size / 5)}null]`),
  'all escapes': scanning('*', (size) => `["${'\\u0041\\/\\n\\u002B\\/'.repeat(size / 18)}"]`),
  'short fields out'(data: Buffer): Operation {
    const fields = Array<Buffer>(data.length >> 2).fill(data.subarray(0, 1));
    return () => encodeJson(fields);
  },
};
