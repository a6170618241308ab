// Helpers for streams that may be HTTP/1 or HTTP/2 messages: finding the connection, telling
// whether a response may have a body, and setting its headers. The code that reads and writes
// streams calls these on any Node-style stream, so they allow for every HTTP property to be
// missing.
//
// Node has two APIs for HTTP/2. The core API gives an `Http2Stream`. The compatibility API wraps
// that stream in a request and a response that look like those of HTTP/1.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2Stream, ServerHttp2Stream } from 'node:http2';
import type { Socket } from 'node:net';

/**
 * Any Node-style readable stream. The type is that of an HTTP message so that code can look for
 * HTTP properties without a cast, but other streams do not have them.
 */
export type NodeSource = IncomingMessage;

/** Any Node-style writable stream. As with `NodeSource`, its HTTP properties may be missing. */
export type NodeDestination = ServerResponse;

/**
 * Returns the HTTP/2 stream that carries `message`, or undefined if there is none. On the core API
 * that is `message` itself, and on the compatibility API it is `message.stream`.
 */
export function http2StreamOf(message: object): Http2Stream | undefined {
  const inner = (message as { stream?: object }).stream ?? message;
  return typeof (inner as Http2Stream).rstCode === 'number' ? (inner as Http2Stream) : undefined;
}

/**
 * Returns the socket that a message is sent on. The request's socket is the fallback, because a
 * response drops its own on finishing, and has none while it is queued behind a pipelined response.
 */
export function connectionOf(message: NodeDestination): Socket | undefined {
  return message.socket ?? message.req?.socket;
}

/**
 * Whether the message has a live connection, so that an event is sure to report its end.
 *
 * A response with no socket of its own counts as queued behind a pipelined response only if its
 * request has a real, connected socket. Otherwise it is probably a mock, which would wait for ever.
 */
export function isConnected(message: NodeDestination): boolean {
  const { destroyed, pending } = Object(connectionOf(message)) as Partial<Socket>;
  return destroyed === false && (message.socket ? pending !== true : pending === false);
}

/**
 * Whether `message` is a response whose socket is a fake, or was never connected. Such a response
 * may never emit `finish` or `close`.
 */
export function isMockResponse(message: NodeDestination): boolean {
  const isReal = connectionOf(message)?.destroyed === true || isConnected(message);
  return !isReal && 'setHeader' in message && 'statusCode' in message;
}

/**
 * Whether an HTTP/2 stream was reset or aborted. Callers have to ask, because such a stream emits
 * `end` and `finish` just as a complete one does.
 */
export function wasReset(http2: Http2Stream | undefined): boolean {
  return http2 !== undefined && (http2.aborted || http2.rstCode !== 0);
}

function isCoreServerStream(value: object): value is ServerHttp2Stream {
  return typeof (value as ServerHttp2Stream).respond === 'function' && 'rstCode' in value;
}

/** Whether `source` is a request that a server has received, over HTTP/1 or either HTTP/2 API. */
export function isServerRequest(source: NodeSource): boolean {
  return (typeof source.method === 'string' && 'headers' in source) || isCoreServerStream(source);
}

/** Whether the status is No Content, Reset Content or Not Modified, none of which has a body. */
export function statusForbidsBody(status: unknown): boolean {
  return status === 204 || status === 205 || status === 304;
}

/**
 * Whether a body may be written to `destination`. This is false only for a response to a HEAD
 * request, and for a response whose status forbids a body.
 */
export function takesBody(destination: NodeDestination): boolean {
  const core: object = destination;
  if (!isCoreServerStream(core)) {
    return destination.req?.method !== 'HEAD' && !statusForbidsBody(destination.statusCode);
  }
  const { headRequest, sentHeaders } = core as ServerHttp2Stream & { headRequest: boolean };
  return !headRequest && !statusForbidsBody(Number(sentHeaders?.[':status']));
}

/** Uses `getHeader`, because wrappers of a request, such as follow-redirects, lack `hasHeader`. */
function isHeaderSet(message: NodeDestination, name: string): boolean {
  return message.getHeader?.(name) !== undefined;
}

/** Whether the headers call for a chunked body, in which case Content-Length may not be set. */
export function isChunked(message: NodeDestination): boolean {
  return isHeaderSet(message, 'transfer-encoding') || isHeaderSet(message, 'trailer');
}

/** Whether `destination` is an HTTP message whose headers have not been sent. */
export function takesHeaders(destination: NodeDestination): boolean {
  const isMessage = typeof destination.setHeader === 'function' || isCoreServerStream(destination);
  // A request of follow-redirects shows this only on the native request inside it.
  const { _currentRequest: native = destination } = destination as {
    _currentRequest?: NodeDestination;
  };
  return isMessage && !native.headersSent;
}

/**
 * Sets Content-Length and Content-Type, where they are known, on an HTTP message whose headers have
 * not been sent. A Content-Type that is already set is kept. A server's stream of the HTTP/2 core
 * API has no `setHeader`, so its headers are sent at once. Any other destination is left alone.
 */
export function setContentHeaders(
  message: NodeDestination,
  length: number | undefined,
  type: string | undefined,
): void {
  if (!takesHeaders(message)) return;
  if (isCoreServerStream(message)) {
    const core = message as unknown as ServerHttp2Stream;
    return core.respond({ 'content-type': type, 'content-length': length });
  }
  if (statusForbidsBody(message.statusCode)) return;
  if (type !== undefined && !isHeaderSet(message, 'content-type'))
    message.setHeader('Content-Type', type);
  if (length !== undefined && !isChunked(message)) message.setHeader('Content-Length', length);
}
