// What counts as bytes that arrive over time: a Blob, a stream, or any async iterable.
import { Blob } from 'node:buffer';
import { stream } from '../../base/builtins.js';
import { isBytes, readData } from '../../base/bytes.js';
import { wrongValue } from '../../base/errors.js';
import type { NodeSource } from '../http.js';
import { hasEnded } from './verdict.js';

/** The shapes that Node's types and the DOM's have in common. */
interface BlobLike {
  readonly size: number;
  arrayBuffer(): Promise<ArrayBuffer>;
}
interface WebSource {
  getReader(): { releaseLock(): void };
}

/** A stream from any library. */
interface Piping {
  pipe(...args: never[]): unknown;
  on(...args: never[]): unknown;
}

/** A Blob, a stream, or an async iterable of bytes. */
export type Streamed =
  | BlobLike
  | AsyncIterable<ArrayBufferView | ArrayBufferLike>
  | Piping
  | WebSource
  | { readonly readable: WebSource };

export type Source = Uint8Array | Streamed;

export function isBlob(value: object): value is Blob {
  const { [Symbol.toStringTag]: tag, stream } = value as Record<string | symbol, unknown>;
  // Under older compatibility dates, workerd's have no tag.
  return (
    typeof stream === 'function' && (tag === 'Blob' || tag === 'File' || value instanceof Blob)
  );
}

function isIterable(value: object): boolean {
  return typeof (value as AsyncIterable<unknown>)[Symbol.asyncIterator] === 'function';
}

/** Where there is no `resume`, `pipe` may mean anything, as execa's does. Iterating is then the safe way. */
export function isNodeSource(value: object): value is NodeSource {
  const source = value as NodeSource;
  if (typeof source.pipe !== 'function' || typeof source.on !== 'function') return false;
  return typeof source.resume === 'function' || !isIterable(value);
}

/** An execa subprocess. Its own iterator gives lines of text, unless it was told otherwise. */
export interface Subprocess extends Promise<unknown> {
  readonly stdout: NodeSource | null;
  iterable(options: { binary: true }): AsyncIterable<unknown>;
}

export function isSubprocess(value: object): value is Subprocess {
  return (
    typeof (value as Subprocess).iterable === 'function' && 'stdout' in value && 'catch' in value
  );
}

/** Node's Writable and HTTP response have a `pipe` too, which only fails. */
export function isWriteOnly(value: object): boolean {
  const { write, resume, readable } = value as Record<string, unknown>;
  return isNodeSource(value) && write !== undefined && resume === undefined && readable !== true;
}

/** A ReadableStream, or the one in a TransformStream. */
export function webSourceOf(value: object): ReadableStream | undefined {
  const web = 'writable' in value && 'readable' in value ? value.readable : value;
  return typeof (web as WebSource | null)?.getReader === 'function'
    ? (web as ReadableStream)
    : undefined;
}

/** All that a plain object can be. */
export function isStreamOrIterable(value: object): boolean {
  return isIterable(value) || isNodeSource(value);
}

/** A model may emit events and have a method called `pipe`, and be no stream. */
function isModel(value: NodeSource & { toJSON?: unknown }): boolean {
  const canFlow = typeof value.read === 'function' || typeof value.resume === 'function';
  return (
    typeof value.toJSON === 'function' &&
    !canFlow &&
    !((value as object) instanceof stream().Stream)
  );
}

/** Its `toJSON` describes it, credentials and all, and is never asked. That of a Blob or an iterable is. */
export function isStream(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return isNodeSource(value) ? !isModel(value) : webSourceOf(value) !== undefined;
}

export function isStreamed(value: unknown): value is Streamed {
  if (typeof value !== 'object' || value === null) return false;
  return isStream(value) || isIterable(value) || isBlob(value);
}

/** One of superagent's or request's. It keeps no record of having ended, so a call could wait for ever. */
export function checkField(source: unknown): void {
  if (!isStream(source) || !isNodeSource(source as object)) return;
  const { toJSON, read } = source as Record<string, unknown>;
  if (typeof toJSON !== 'function' || typeof read === 'function') return;
  throw wrongValue(
    'A field is a stream that also has a toJSON. For its bytes, pipe it to a PassThrough and give that',
  );
}

export function alreadyRead(): TypeError {
  return wrongValue('The stream has already been read, or is locked to another reader');
}

/** Whether a web stream was read to its end, or cancelled. One that was read in part is not. */
function isSpent(source: ReadableStream): boolean {
  const { Readable, isReadable } = stream();
  const asStream = source as unknown as NodeJS.ReadableStream;
  return Readable.isDisturbed(asStream) && isReadable(asStream) === false;
}

/** A stream that was read before would pass for empty data. */
export function checkUnread(source: Streamed): Streamed {
  if (isWriteOnly(source)) throw wrongValue('The stream cannot be read: it is only writable');
  const web = webSourceOf(source);
  const node = isSubprocess(source) ? source.stdout : isNodeSource(source) ? source : undefined;
  const isRead = node ? hasEnded(node) : web && (web.locked || isSpent(web));
  if (isRead) throw alreadyRead();
  return source;
}

export function readSource(data: unknown): Source {
  return !isBytes(data) && isStreamed(data) ? checkUnread(data) : readData(data);
}

export function sizeOfStreamed(source: Streamed): number | undefined {
  return isBlob(source) ? source.size : undefined;
}
