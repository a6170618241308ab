// Makes the body of a Fastify reply that has long strings. Without sextet that body is a string, so all
// other code must still get one, and only Node's own `end` is given the bytes.
//
// An `onSend` hook gets the pieces concatenated, which V8 joins only if the hook reads them. If that
// string comes through every hook unchanged, a last hook of ours puts the bytes in its place.
import type { FastifyReply } from 'fastify';
import type { LogLine, Reason } from '../../base/log.js';
import type { Part } from '../../io/send.js';
import { readFormat } from '../../json/options.js';
import { joinParts, joinPartsAsString } from '../../json/writing/join.js';
import { lendBody } from '../../memory/bodies.js';
import { whyWriteIsReplaced } from '../../memory/reuse.js';
import { appendHook, whyOnSendSeesBody, whyTrailersNeedString } from './internals.js';
import { hookOf } from './pass-on.js';

/** The body of each reply that is on its way through the `onSend` hooks. */
const waiting = new WeakMap<
  FastifyReply,
  { text: string; parts: Part[]; line: LogLine | undefined }
>();

/** Node writes the headers as UTF-8 in front of a string, and as Latin-1 in front of bytes. */
function whyHeadersNeedString(reply: FastifyReply): Reason | undefined {
  const values = [
    ...Object.values(reply.getHeaders()),
    'stream' in reply.raw ? '' : reply.raw.statusMessage,
  ];
  // Any other value is left for Node to convert, which may run the application's code, or throw.
  const isAscii = (value: unknown): boolean =>
    typeof value === 'string'
      ? !/[^\0-\x7f]/.test(value)
      : typeof value === 'number' || typeof value === 'boolean' || value === undefined;
  return values.flat().every(isAscii) ? undefined : 'because a header is not ASCII';
}

/** Returns the body as bytes, or else undefined, if Fastify's last step needs the string. */
function bytesFor(
  reply: FastifyReply,
  parts: Part[],
  line: LogLine | undefined,
): Buffer | undefined {
  const whyNot =
    whyTrailersNeedString(reply) ?? whyWriteIsReplaced(reply.raw) ?? whyHeadersNeedString(reply);
  line?.asStrings(whyNot);
  if (whyNot !== undefined) return undefined;
  const { allocate } = readFormat({}).kernel;
  return joinParts(parts, (size) => lendBody(reply.raw, size, line) ?? allocate(size), line);
}

const swapInBytes = hookOf((reply, payload) => {
  const body = waiting.get(reply);
  if (body === undefined) return undefined;
  waiting.delete(reply);
  const { text, parts, line } = body;
  // Comparing a string with itself does not read it.
  const bytes = payload === text ? bytesFor(reply, parts, line) : undefined;
  line
    ?.ofSize(text)
    .asStrings(payload === text ? undefined : 'because an onSend hook replaced the body')
    .print();
  return bytes;
});

/** Returns what the reply's serialiser should give Fastify for `parts`: bytes, or else a string. */
export function bodyWithLongStrings(
  reply: FastifyReply,
  parts: Part[],
  line: LogLine | undefined,
): Buffer | string {
  const whySeen = whyOnSendSeesBody(reply);
  if (whySeen === undefined) return bytesFor(reply, parts, line) ?? joinPartsAsString(parts, line);
  if (!appendHook(reply, 'onSend', swapInBytes))
    return joinPartsAsString(parts, line?.asStrings(whySeen));
  const text = joinPartsAsString(parts, undefined);
  waiting.set(reply, { text, parts, line });
  return text;
}
