// Finds the body of an HTTP message, and what its headers say of it. Any other source is only a body.
import { wrongType, wrongValue } from '../../base/errors.js';
import { parameterOf } from '../../data-url/media-type.js';
import { isServerRequest, type NodeSource } from '../../io/http.js';
import { isNodeSource } from '../../io/node-source.js';
import { alreadyRead, checkUnread, isStreamed, type Streamed } from '../../io/sources.js';
import { blameSender } from './blame.js';
import { encodingOf } from './charset.js';
import { isKnownCoding } from './inflate.js';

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
  header(name: string): unknown;
}

// Each costs an inflater's memory, and no real message has more.
const MOST_CODINGS = 3;
// Senders write the last two by mistake, on bodies that are not encoded.
const NO_CODING = /^(?:identity|none|utf-?8)?$/;

export function isFetchMessage(source: unknown): source is FetchMessage {
  const { arrayBuffer, headers } = Object(source) as Partial<FetchMessage>;
  return typeof arrayBuffer === 'function' && typeof headers?.get === 'function';
}

export function messageOf(source: unknown): Message {
  if (isFetchMessage(source)) {
    const isRequest = typeof (source as Partial<Request>).method === 'string';
    return { isRequest, isInflated: !isRequest, header: (name) => source.headers.get(name) };
  }
  if (!isStreamed(source)) {
    throw wrongType(
      'source',
      'an async iterable of bytes, a Blob, a Request or a Response',
      source,
    );
  }
  const node = isNodeSource(source) ? source : undefined;
  const isRequest = node !== undefined && isServerRequest(node);
  return { isRequest, isInflated: false, header: (name) => node?.headers?.[name] };
}

/**
 * On Node, Hono's Request is a light stand-in, which makes the real one only when its body is asked
 * for. That and the web stream cost twice what the rest does, so until then we read Node's request.
 */
function nodeRequestUnder(request: FetchMessage): NodeSource | undefined {
  const keys = Object.getOwnPropertySymbols(request);
  const fieldOf = (name: string): unknown =>
    Reflect.get(request, keys.find(({ description }) => description === name) ?? name);
  const node = Object(fieldOf('incomingKey')) as object;
  if (!isNodeSource(node) || !isServerRequest(node) || fieldOf('requestCache')) return undefined;
  // Some hosts have read it already, and keep the bytes there.
  return node.readableFlowing === null && !('rawBody' in node) ? node : undefined;
}

export function bodyOf(source: Streamed | FetchMessage): Streamed {
  if (!isFetchMessage(source)) return checkUnread(source);
  if (source.bodyUsed) throw alreadyRead();
  const body = nodeRequestUnder(source) ?? source.body;
  // Some libraries' messages have a Buffer or a string there.
  return isStreamed(body) ? checkUnread(body) : wholeBodyOf(source);
}

async function* wholeBodyOf(message: FetchMessage): AsyncGenerator<ArrayBuffer> {
  yield await message.arrayBuffer();
}

/** Only a server refuses what it does not know. A client still has the body to try. */
function unsupported(message: Message, header: string): void {
  // The header is the sender's text, so it is not shown.
  if (message.isRequest)
    throw blameSender(wrongValue(`The body's ${header} is not supported`), 415);
}

/** In the order in which they were applied. */
export function codingsOf(message: Message): string[] {
  const header = message.isInflated ? undefined : message.header('content-encoding');
  if (typeof header !== 'string') return [];
  const listed = header.split(',').map((coding) => coding.trim().toLowerCase());
  const codings = listed.filter((coding) => !NO_CODING.test(coding));
  if (codings.length <= MOST_CODINGS && codings.every(isKnownCoding)) return codings;
  unsupported(message, 'Content-Encoding');
  return [];
}

export function charsetOf(message: Message): string {
  const type = message.header('content-type');
  const label = typeof type === 'string' ? parameterOf(type, 'charset') : undefined;
  return (label && (encodingOf(label) ?? unsupported(message, 'charset'))) || 'utf-8';
}
