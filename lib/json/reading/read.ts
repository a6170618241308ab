// Puts the stages of reading together, for a whole body and for one that arrives.
import { bufferOver, type Characters } from '../../base/bytes.js';
import { isNodeSource } from '../../io/node-source.js';
import { openSource, releaseSource } from '../../io/open-source.js';
import type { Streamed } from '../../io/sources.js';
import { Transfer } from '../../io/transfer.js';
import { isBestAsString } from '../thresholds.js';
import { blameSender, withStatus } from './blame.js';
import { BodyReader } from './body-reader.js';
import { inCharset, type Utf8Stage } from './charset.js';
import { convertFields, type Conversion } from './convert.js';
import { inflating } from './inflate.js';
import {
  bodyOf,
  charsetOf,
  codingsOf,
  isFetchMessage,
  messageOf,
  type FetchMessage,
} from './message.js';
import type { Sink } from './sink.js';
import { byHead, limited, tooLarge } from './stage.js';
import { parseText } from './syntax.js';

export interface Reading extends Conversion {
  readonly limit: number;
  readonly sink: Sink | undefined;
  readonly signal: AbortSignal | undefined;
}

export function decodeBody(body: Characters, conversion: Conversion): unknown {
  if (typeof body === 'string') return convertFields(parseText(body), conversion);
  const bytes = bufferOver(body);
  const stage = inCharset(
    bytes,
    'utf-8',
    (locate, isCopy) => new BodyReader(conversion, locate, isCopy ? 'given' : 'whole'),
  );
  void stage.write(bytes);
  return stage.end();
}

/** For a call that fails before it reads. */
export function releaseBody(source: unknown, error: unknown): void {
  if (isFetchMessage(source)) releaseSource(source.body, error, messageOf(source).isRequest);
  else releaseSource(source, error);
}

/** It throws, with nothing touched, only if `source` is unfit. Any other failure rejects. */
export function readBody(source: Streamed | FetchMessage, reading: Reading): Promise<unknown> {
  const { limit, sink, signal } = reading;
  const message = messageOf(source);
  const length = message.isRequest ? Number(message.header('content-length') ?? NaN) : NaN;
  const body = bodyOf(source);
  const transfer = new Transfer();
  if (message.isRequest) transfer.onFailure(withStatus);
  // Out here, because the source keeps it, and so would keep all that the work below has made.
  const fail = (error: unknown): void => transfer.fail(blameSender(error));

  return transfer.run(signal, async () => {
    const read = openSource(body, transfer, { fail, isNext: true, isRequest: message.isRequest });
    if (length > limit) throw tooLarge(limit);
    const chunks = isNodeSource(body) ? 'given' : 'lent';
    const isForStrings = length > 0 && isFetchMessage(source) && isBestAsString(length);
    const conversion = isForStrings ? { ...reading, mostAsString: length } : reading;
    const charset = charsetOf(message);
    const createReader: Utf8Stage = (locate) =>
      new BodyReader(conversion, locate, chunks, sink && { sink, transfer });
    let stage = byHead(2, (head) => inCharset(head, charset, createReader));
    for (const coding of codingsOf(message)) {
      stage = inflating(coding, transfer, limited(limit, stage));
    }
    const first = limited(limit, stage);
    transfer.throwIfFailed();
    await read((bytes) => first.write(bufferOver(bytes)));
    return first.end();
  });
}
