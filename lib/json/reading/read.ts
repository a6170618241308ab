// Reads a JSON body and decodes its Base64 fields: `decodeBody` for `decodeJson`, and `readBody`
// for `readJson`. This file chains the steps in the numbered folders, which in turn find the body,
// limit and inflate its bytes, turn them into UTF-8, cut out the long fields, and finish the parsed
// value.
//
// A "stage" is one link of that chain: it takes chunks and writes to the next stage. A `Transfer`
// tracks one call, and its first failure rejects the call and releases its streams. `line` is the
// body's line in the debug log, and is undefined while the log is off.
import { bufferOver, type Characters } from '../../base/bytes.js';
import type { Streamed } from '../../io/sources/kinds.js';
import { Transfer } from '../../io/transfer.js';
import { bodyOf, type ChunkOwnership } from './1-message/body.js';
import { messageOf, type FetchMessage, type Message } from './1-message/message.js';
import { codingsOf, createInflateStage } from './2-bytes/inflate.js';
import { checkSize, limited } from './2-bytes/limit.js';
import { charsetOf, inCharset, type Utf8Stage } from './3-text/charset.js';
import { parseText } from './3-text/parse.js';
import { checkNesting } from './4-fields/nesting.js';
import type { Sink } from './4-fields/sink.js';
import { convertFields, type Conversion } from './5-value/convert.js';
import { BodyReader } from './body-reader.js';
import { blameSender, withStatus } from './faults.js';
import { chooseStageByHead, type Stage } from './stage.js';

/** The checked options of one `readJson` call. */
export interface Reading extends Conversion {
  readonly limit: number;
  readonly sink: Sink | undefined;
  readonly signal: AbortSignal | undefined;
}

function hasSink({ sink, paths }: Reading): boolean {
  return sink !== undefined || paths.options.some((options) => options.sink !== undefined);
}

/** Parses a body that is all in memory, as a string or as bytes, and decodes its fields. */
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
  // With no sink and nothing to inflate, no stage returns a promise.
  void stage.write(bytes);
  return stage.end();
}

/**
 * Builds the chain of stages from the last to the first, and returns the first. The limit applies
 * to the body as it was sent, and again to the output of each inflater.
 */
function stagesFor(
  message: Message,
  chunks: ChunkOwnership,
  reading: Reading,
  transfer: Transfer,
): Stage {
  const { limit, sink } = reading;
  const charset = charsetOf(message);
  const fields: Utf8Stage = (locate) =>
    new BodyReader(reading, locate, chunks, hasSink(reading) ? { sink, transfer } : undefined);
  let stage = chooseStageByHead(2, (head) => inCharset(head, charset, fields, reading.line));
  for (const coding of codingsOf(message)) {
    stage = createInflateStage(coding, transfer, limited(limit, stage));
  }
  return limited(limit, stage);
}

/**
 * Reads a body as it arrives, and resolves to its value with the fields decoded. It throws at once,
 * with nothing touched, only if `source` is of the wrong type or cannot be read. Any other failure
 * rejects.
 */
export function readBody(source: Streamed | FetchMessage, reading: Reading): Promise<unknown> {
  const { limit, signal } = reading;
  const message = messageOf(source);
  const body = bodyOf(source, message, message.length <= limit && !hasSink(reading));
  const transfer = new Transfer(reading.line);
  if (message.isRequest) transfer.onFailure(withStatus);
  // The source keeps this listener. If it were defined inside the callback below, its closure would
  // keep the stages and the parsed value alive for as long as the source.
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
