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

export function isNodeSource(value: object): value is NodeSource {
  return typeof (value as Piping).pipe === 'function' && typeof (value as Piping).on === 'function';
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
  const iterate = (value as AsyncIterable<unknown>)[Symbol.asyncIterator];
  return typeof iterate === 'function' || isNodeSource(value);
}

export function isStreamed(value: unknown): value is Streamed {
  if (typeof value !== 'object' || value === null) return false;
  return isStreamOrIterable(value) || isBlob(value) || webSourceOf(value) !== undefined;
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
  const isRead = isNodeSource(source) ? hasEnded(source) : web && (web.locked || isSpent(web));
  if (isRead) throw alreadyRead();
  return source;
}

export function readSource(data: unknown): Source {
  return !isBytes(data) && isStreamed(data) ? checkUnread(data) : readData(data);
}

export function sizeOfStreamed(source: Streamed): number | undefined {
  return isBlob(source) ? source.size : undefined;
}
