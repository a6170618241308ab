// What counts as bytes that arrive over time: a Blob, a stream, or any async iterable.
import { Blob } from 'node:buffer';
import { stream } from '../base/builtins.js';
import { isBytes, readData } from '../base/bytes.js';
import { wrongValue } from '../base/errors.js';
import { isNodeSource } from './node-source.js';

/** The shapes that Node's types and the DOM's have in common. */
interface BlobLike {
  readonly size: number;
  arrayBuffer(): Promise<ArrayBuffer>;
}
interface WebSource {
  getReader(): { releaseLock(): void };
}

/** A Blob, or an async iterable of bytes such as a Node or web stream. */
export type Streamed = BlobLike | AsyncIterable<ArrayBufferView | ArrayBufferLike> | WebSource;

export type Source = Uint8Array | Streamed;

export function isBlob(value: object): value is Blob {
  const { [Symbol.toStringTag]: tag, stream } = value as Record<string | symbol, unknown>;
  // Under older compatibility dates, workerd's have no tag.
  return (
    typeof stream === 'function' && (tag === 'Blob' || tag === 'File' || value instanceof Blob)
  );
}

export function isAsyncIterable(value: object): boolean {
  return typeof (value as AsyncIterable<unknown>)[Symbol.asyncIterator] === 'function';
}

export function isStreamed(value: unknown): value is Streamed {
  return typeof value === 'object' && value !== null && (isAsyncIterable(value) || isBlob(value));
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
  const web = source as ReadableStream;
  const isRead = isNodeSource(source)
    ? source.readableEnded
    : 'getReader' in source && (web.locked || isSpent(web));
  if (isRead) throw alreadyRead();
  return source;
}

export function readSource(data: unknown): Source {
  return !isBytes(data) && isStreamed(data) ? checkUnread(data) : readData(data);
}

export function sizeOfStreamed(source: Streamed): number | undefined {
  return isBlob(source) ? source.size : undefined;
}
