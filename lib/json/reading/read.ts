// Reads a body in one of two ways. Cutting fields out pays only for long ones, so a body that shows
// none goes to the engine whole, and its fields are decoded from the strings.
import { Buffer } from 'node:buffer';
import { bufferOver, type Characters } from '../../base/bytes.js';
import { Base64Error, wrongType } from '../../base/errors.js';
import { dataUrlFormat, readDataUrl } from '../../data-url/data-url.js';
import { decode } from '../../decoding/decode.js';
import type { Format } from '../../format/format.js';
import {
  checkUnread,
  isNodeSource,
  isServerRequest,
  isStreamed,
  openSource,
} from '../../io/sources.js';
import { Transfer } from '../../io/transfer.js';
import { Cutter, type Divert } from './cutter.js';
import { parseBody, stringOf } from './parse.js';
import { hasChildren, type PathNode } from './paths.js';
import { SinkField, type Sink } from './sink.js';
import { QUOTE } from './strings.js';

// Below this, cutting saves less than it costs. The strings of such bodies also keep V8's cheap young
// collections coming, without which dead Buffers pile up until they force a full one.
const SMALLEST_BODY_TO_CUT = 48 * 1024;
const LONG_STRING = 2048;
// A slow client's chunks are shorter than that, so this much with no quote counts at a chunk's end.
const SHORTEST_SIGN = 512;
// Each costs memory of its own, which a body sent a byte at a time would multiply.
const MOST_WAITING_CHUNKS = 4096;
// Well below the longest string, which would otherwise limit the body.
const LARGEST_WHOLE_BODY = 128 * 1024 * 1024;

/** It looks at one place in every LONG_STRING bytes, and finds any string of twice that. */
function hasLongString(chunk: Buffer): boolean {
  for (let at = 0; at + SHORTEST_SIGN <= chunk.length; at += LONG_STRING) {
    const quote = chunk.indexOf(QUOTE, at);
    if (quote < 0 || quote >= at + LONG_STRING) return true;
  }
  return false;
}

function isWorthCutting(paths: PathNode, chunk: Buffer, bodySoFar: number): boolean {
  if (bodySoFar < SMALLEST_BODY_TO_CUT || !(paths.field || hasChildren(paths))) return false;
  return bodySoFar > LARGEST_WHOLE_BODY || hasLongString(chunk);
}

function parseWhole(json: string, format: Format, paths: PathNode): unknown {
  let urlFormat: Format | undefined;
  return parseBody(json, paths, (text, kind) =>
    kind === 'bytes'
      ? decode(format, text)
      : readDataUrl((urlFormat ??= dataUrlFormat(format)), text),
  );
}

export function decodeBody(body: Characters, format: Format, paths: PathNode): unknown {
  if (typeof body === 'string') return parseWhole(body, format, paths);
  const bytes = bufferOver(body);
  if (!isWorthCutting(paths, bytes, bytes.length))
    return parseWhole(stringOf(bytes), format, paths);
  const cutter = new Cutter(format, paths);
  cutter.write(bytes, 0);
  return cutter.finish();
}

function tooLarge(limit: number): Base64Error {
  return new Base64Error(
    'ERR_BASE64_TOO_LARGE',
    0,
    `The body is over the limit of ${limit} bytes.`,
  );
}

function divertTo(sink: Sink, format: Format, transfer: Transfer): Divert {
  return (node, keys) => {
    const destination = sink([...keys]) ?? undefined;
    if (destination === undefined) return undefined;
    return new SinkField(format, destination, transfer, node, [...keys]);
  };
}

async function resume(
  cutter: Cutter,
  chunk: Buffer,
  at: number,
  transfer: Transfer,
): Promise<void> {
  while (cutter.pending !== undefined) {
    await cutter.pending;
    transfer.throwIfFailed();
    at = cutter.write(chunk, at);
  }
}

export function readBody(
  source: unknown,
  format: Format,
  paths: PathNode,
  limit: number,
  sink: Sink | undefined,
  signal: AbortSignal | undefined,
): Promise<unknown> {
  if (!isStreamed(source)) throw wrongType('source', 'an async iterable of bytes', source);
  checkUnread(source);
  const transfer = new Transfer();
  // A Node stream gives its chunks away. Other sources may fill the same memory again.
  const mayKeepChunks = isNodeSource(source);
  const waiting: Buffer[] = [];
  let cutter = sink && new Cutter(format, paths, divertTo(sink, format, transfer));
  let size = 0;

  function consume(bytes: Uint8Array): Promise<void> | undefined {
    const chunk = bufferOver(bytes);
    if ((size += chunk.length) > limit) throw tooLarge(limit);
    if (cutter === undefined) {
      if (waiting.length < MOST_WAITING_CHUNKS && !isWorthCutting(paths, chunk, size)) {
        waiting.push(mayKeepChunks ? chunk : Buffer.from(chunk));
        return undefined;
      }
      cutter = new Cutter(format, paths);
      for (const earlier of waiting.splice(0)) cutter.write(earlier, 0);
    }
    const at = cutter.write(chunk, 0);
    return cutter.pending && resume(cutter, chunk, at, transfer);
  }

  return transfer.run(signal, async () => {
    // Destroying a server's request would take the connection that the answer needs.
    const isRequest = isServerRequest(source);
    const read = openSource(source, transfer, !isRequest);
    if (isRequest && Number(source.headers['content-length']) > limit) throw tooLarge(limit);
    transfer.throwIfFailed();
    await read(consume);
    if (cutter !== undefined) return cutter.finish();
    const body = waiting.length === 1 ? waiting[0] : Buffer.concat(waiting, size);
    return parseWhole(stringOf(body), format, paths);
  });
}
