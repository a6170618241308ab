// What HTTP adds to a Node stream.
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2Stream, ServerHttp2Stream } from 'node:http2';
import type { Socket } from 'node:net';

/** The shape of any Readable, with what an HTTP message adds. */
export type NodeSource = IncomingMessage;

/** The shape of any Writable, with what an HTTP message adds. */
export type NodeDestination = ServerResponse;

/** The stream itself on the core API, or the one under a message of the compatibility API. */
export function http2StreamOf(message: object): Http2Stream | undefined {
  const inner = (message as { stream?: object }).stream ?? message;
  return typeof (inner as Http2Stream).rstCode === 'number' ? (inner as Http2Stream) : undefined;
}

/** A response lets go of its socket on finishing, and has none while it waits behind a pipelined one. */
export function connectionOf(message: NodeDestination): Socket | undefined {
  return message.socket ?? message.req?.socket;
}

/** Whether an event is sure to tell of its end. Only a real socket can make it wait its turn. */
export function isConnected(message: NodeDestination): boolean {
  const { destroyed, pending } = Object(connectionOf(message)) as Partial<Socket>;
  return destroyed === false && (message.socket ? pending !== true : pending === false);
}

/** A response whose socket is a stand-in, or was never connected. */
export function isMockResponse(message: NodeDestination): boolean {
  const isReal = connectionOf(message)?.destroyed === true || isConnected(message);
  return !isReal && 'setHeader' in message && 'statusCode' in message;
}

/** A stream that was reset ends and finishes as a whole one does. */
export function wasReset(http2: Http2Stream | undefined): boolean {
  return http2 !== undefined && (http2.aborted || http2.rstCode !== 0);
}

function isCoreServerStream(value: object): value is ServerHttp2Stream {
  return typeof (value as ServerHttp2Stream).respond === 'function' && 'rstCode' in value;
}

export function isServerRequest(source: NodeSource): boolean {
  return (typeof source.method === 'string' && 'headers' in source) || isCoreServerStream(source);
}

export function statusForbidsBody(status: unknown): boolean {
  return status === 204 || status === 205 || status === 304;
}

export function takesBody(destination: NodeDestination): boolean {
  const core: object = destination;
  if (!isCoreServerStream(core)) {
    return destination.req?.method !== 'HEAD' && !statusForbidsBody(destination.statusCode);
  }
  const { headRequest, sentHeaders } = core as ServerHttp2Stream & { headRequest: boolean };
  return !headRequest && !statusForbidsBody(Number(sentHeaders?.[':status']));
}

/** Wrappers of a request have `getHeader`, and not `hasHeader`. */
function has(message: NodeDestination, name: string): boolean {
  return message.getHeader?.(name) !== undefined;
}

/** Such a message may not have a length as well. */
export function isChunked(message: NodeDestination): boolean {
  return has(message, 'transfer-encoding') || has(message, 'trailer');
}

/** Sets a message's headers, if it still can. */
export function announce(
  message: NodeDestination,
  length: number | undefined,
  type: string | undefined,
): void {
  if (message.headersSent) return;
  if (isCoreServerStream(message)) {
    const core = message as unknown as ServerHttp2Stream;
    return core.respond({ 'content-type': type, 'content-length': length });
  }
  if (typeof message.setHeader !== 'function' || statusForbidsBody(message.statusCode)) return;
  if (type !== undefined && !has(message, 'content-type')) message.setHeader('Content-Type', type);
  if (length !== undefined && !isChunked(message)) message.setHeader('Content-Length', length);
}
