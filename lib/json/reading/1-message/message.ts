// What the headers of an HTTP message say of its body. Any other source has none.
import { sayingIfParsed } from '../../../base/json-types.js';
import { wrongType, wrongValue } from '../../../base/errors.js';
import { isServerRequest } from '../../../io/http.js';
import { isNodeSource, isStreamed } from '../../../io/sources/kinds.js';
import { blameSender } from '../faults.js';

/** What Node's types and the DOM's have in common for a Fetch `Request` or `Response`. */
export interface FetchMessage {
  readonly body: unknown;
  readonly bodyUsed: boolean;
  readonly headers: { get(name: string): string | null };
  arrayBuffer(): Promise<ArrayBuffer>;
}

export interface Message {
  /** Whether a server was sent it, so that a fault is its client's. */
  readonly isRequest: boolean;
  readonly isInflated: boolean;
  /** What a request claims, or NaN. */
  readonly length: number;
  header(name: string): unknown;
}

export function isFetchMessage(source: unknown): source is FetchMessage {
  const { arrayBuffer, headers } = Object(source) as Partial<FetchMessage>;
  return typeof arrayBuffer === 'function' && typeof headers?.get === 'function';
}

function withHeaders(isRequest: boolean, isInflated: boolean, header: Message['header']): Message {
  const length = isRequest ? Number(header('content-length') ?? NaN) : NaN;
  return { isRequest, isInflated, length, header };
}

export function messageOf(source: unknown): Message {
  if (isFetchMessage(source)) {
    const isRequest = typeof (source as Partial<Request>).method === 'string';
    const { headers } = source;
    return withHeaders(isRequest, !isRequest, (name) => headers.get(name));
  }
  if (!isStreamed(source)) {
    const expected = 'an async iterable of bytes, a Blob, a Request or a Response';
    throw sayingIfParsed(wrongType('source', expected, source), source);
  }
  const node = isNodeSource(source) ? source : undefined;
  const isRequest = node !== undefined && isServerRequest(node);
  return withHeaders(isRequest, false, (name) => node?.headers?.[name]);
}

/** Only a server refuses what it does not know. A client still has the body to try. */
export function unsupported(message: Message, header: string): void {
  // The header is the sender's text, so it is not shown.
  if (message.isRequest)
    throw blameSender(wrongValue(`The body's ${header} is not supported`), 415);
}
