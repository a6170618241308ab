// A body goes one way, through the numbered folders: message, bytes, text, fields, value. This file
// joins them, for a whole body and for one that arrives.
import { bufferOver, type Characters } from '../../base/bytes.js';
import type { Streamed } from '../../io/sources/kinds.js';
import { Transfer } from '../../io/transfer.js';
import { bodyOf, type Chunks } from './1-message/body.js';
import { messageOf, type FetchMessage, type Message } from './1-message/message.js';
import { codingsOf, inflating } from './2-bytes/inflate.js';
import { checkSize, limited } from './2-bytes/limit.js';
import { charsetOf, inCharset, type Utf8Stage } from './3-text/charset.js';
import { parseText } from './3-text/parse.js';
import { checkNesting } from './4-fields/nesting.js';
import type { Sink } from './4-fields/sink.js';
import { convertFields, type Conversion } from './5-value/convert.js';
import { BodyReader } from './body-reader.js';
import { blameSender, withStatus } from './faults.js';
import { byHead, type Stage } from './stage.js';

export interface Reading extends Conversion {
  readonly limit: number;
  readonly sink: Sink | undefined;
  readonly signal: AbortSignal | undefined;
}

export function decodeBody(body: Characters, conversion: Conversion): unknown {
  if (typeof body === 'string') {
    conversion.line?.ofSize(body).asStrings('because it was given as a string');
    checkNesting(body);
    return convertFields(parseText(body), conversion);
  }
  const bytes = bufferOver(body);
  const fields: Utf8Stage = (locate, isCopy) =>
    new BodyReader(conversion, locate, isCopy ? 'given' : 'whole');
  const stage = inCharset(bytes, 'utf-8', fields, conversion.line);
  void stage.write(bytes);
  return stage.end();
}

/** From the last stage to the first. */
function stagesFor(message: Message, chunks: Chunks, reading: Reading, transfer: Transfer): Stage {
  const { limit, sink } = reading;
  const charset = charsetOf(message);
  const fields: Utf8Stage = (locate) =>
    new BodyReader(reading, locate, chunks, sink && { sink, transfer });
  let stage = byHead(2, (head) => inCharset(head, charset, fields, reading.line));
  for (const coding of codingsOf(message)) {
    stage = inflating(coding, transfer, limited(limit, stage));
  }
  return limited(limit, stage);
}

/** It throws, with nothing touched, only if `source` is unfit. Any other failure rejects. */
export function readBody(source: Streamed | FetchMessage, reading: Reading): Promise<unknown> {
  const { limit, sink, signal } = reading;
  const message = messageOf(source);
  const body = bodyOf(source, message, message.length <= limit && sink === undefined);
  const transfer = new Transfer(reading.line);
  if (message.isRequest) transfer.onFailure(withStatus);
  // Out here, because the source keeps it, and so would keep all that the work below has made.
  const fail = (error: unknown): void => transfer.fail(blameSender(error));

  return transfer.run(signal, async () => {
    const read = body.open(transfer, fail);
    checkSize(message.length, limit);
    const first = stagesFor(message, body.chunks, reading, transfer);
    transfer.throwIfFailed();
    await read((bytes) => first.write(bufferOver(bytes)));
    const value = await first.end();
    body.release?.();
    return value;
  });
}
