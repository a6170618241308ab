// The first step of `readJson`: gives one view of the HTTP headers of its source, whether that is a
// Node message or a Fetch `Request` or `Response`. Any other source, such as a Blob or a file
// stream, is treated as a message with no headers.
import { withHintIfParsed } from '../../../base/json-types.js';
import { wrongType, wrongValue } from '../../../base/errors.js';
import { isServerRequest } from '../../../io/http.js';
import { isNodeSource, isStreamed } from '../../../io/sources/kinds.js';
import { blameSender } from '../faults.js';

/** A Fetch `Request` or `Response`. It has only members that Node's types and the DOM's share. */
export interface FetchMessage {
  /** The stream of the body, or null if there is no body. */
  readonly body: unknown;
  /** Whether the body has been read already. */
  readonly bodyUsed: boolean;
  /** The headers, which give the body's length, charset and compression. */
  readonly headers: { get(name: string): string | null };
  /** Reads the whole body into memory. */
  arrayBuffer(): Promise<ArrayBuffer>;
}

/** What is known about a body before it is read. */
export interface Message {
  /** Whether this is a request to a server, so that an error in the body gets an HTTP status. */
  readonly isRequest: boolean;
  /** Whether the Content-Encoding has been undone already, as `fetch` does for a `Response`. */
  readonly isInflated: boolean;
  /** The Content-Length that a request claims. NaN if it has none, or if this is not a request. */
  readonly length: number;
  /** Returns the header with this lower-case name, or null or undefined if there is none. */
  header(name: string): unknown;
}

/** Recognises a Fetch `Request` or `Response` by its methods, so that any library's will do. */
export function isFetchMessage(source: unknown): source is FetchMessage {
  const { arrayBuffer, headers } = Object(source) as Partial<FetchMessage>;
  return typeof arrayBuffer === 'function' && typeof headers?.get === 'function';
}

function withHeaders(isRequest: boolean, isInflated: boolean, header: Message['header']): Message {
  const length = isRequest ? Number(header('content-length') ?? NaN) : NaN;
  return { isRequest, isInflated, length, header };
}

/** Describes `source` without reading its body. Throws a TypeError if `readJson` cannot take it. */
export function messageOf(source: unknown): Message {
  if (isFetchMessage(source)) {
    const isRequest = typeof (source as Partial<Request>).method === 'string';
    const { headers } = source;
    return withHeaders(isRequest, !isRequest, (name) => headers.get(name));
  }
  if (!isStreamed(source)) {
    const expected = 'an async iterable of bytes, a Blob, a Request or a Response';
    throw withHintIfParsed(wrongType('source', expected, source), source);
  }
  const node = isNodeSource(source) ? source : undefined;
  const isRequest = node !== undefined && isServerRequest(node);
  return withHeaders(isRequest, false, (name) => node?.headers?.[name]);
}

/**
 * Handles a header that names an unknown charset or coding. For a request, it throws an error with
 * the status 415. Otherwise it returns, and the caller ignores the header, because a client can
 * still try to read the body that it was sent.
 */
export function refuseIfRequest(message: Message, header: string): void {
  // The error does not show the header's value, because that is the sender's text.
  if (message.isRequest)
    throw blameSender(wrongValue(`The body's ${header} is not supported`), 415);
}
