// Recognises the kinds of input whose bytes arrive over time: a Blob, a FileHandle, a Node-style stream
// from any library, a web stream, or any async iterable. These are called streamed sources. The public
// methods and the JSON code use this file to classify and check a value, and open.ts then reads it.
//
// Most tests go by an object's shape, because streams from npm need not inherit from Node's
// classes.
import { Blob } from 'node:buffer';
import type { FileHandle } from 'node:fs/promises';
import { stream } from '../../base/builtins.js';
import { isBytes, readData } from '../../base/bytes.js';
import { wrongValue } from '../../base/errors.js';
import type { NodeSource } from '../http.js';
import { hasEnded } from './verdict.js';

/** A Blob, reduced to what Node's type and the DOM's have in common. */
interface BlobLike {
  readonly size: number;
  arrayBuffer(): Promise<ArrayBuffer>;
}
/** A web `ReadableStream`, reduced in the same way. */
interface WebSource {
  getReader(): { releaseLock(): void };
}

/** A Node-style readable stream from any library. */
interface ReadableLike {
  pipe(...args: never[]): unknown;
  on(...args: never[]): unknown;
}

/** A FileHandle of `node:fs/promises`, reduced to what every version of Node's types has. */
export interface FileHandleLike {
  readonly fd: number;
  stat(): Promise<unknown>;
  close(): Promise<void>;
}

/** Bytes that are read over time: a Blob, a FileHandle, a Node or web stream, or an async iterable of bytes. */
export type Streamed =
  | BlobLike
  | FileHandleLike
  | AsyncIterable<ArrayBufferView | ArrayBufferLike>
  | ReadableLike
  | WebSource
  | { readonly readable: WebSource };

/** Binary input of either kind: bytes that are already in memory, or a streamed source. */
export type Source = Uint8Array | Streamed;

/** Whether `value` is a Blob or a File. The tag also finds those of other implementations. */
export function isBlob(value: object): value is Blob {
  const { [Symbol.toStringTag]: tag, stream } = value as Record<string | symbol, unknown>;
  // Under older compatibility dates, the Blobs of workerd (Cloudflare's runtime) have no tag.
  return (
    typeof stream === 'function' && (tag === 'Blob' || tag === 'File' || value instanceof Blob)
  );
}

/** Whether `value` is a FileHandle of `node:fs/promises`. Node does not export that class. */
export function isFileHandle(value: unknown): value is FileHandle {
  if (typeof value !== 'object' || value === null || !('createReadStream' in value)) return false;
  const { fd, read, writev, stat, close } = value as Record<string, unknown>;
  return (
    typeof fd === 'number' &&
    [read, writev, stat, close].every((each) => typeof each === 'function')
  );
}

/** Returns `file`, or throws if it has been closed, as it is by a call that has read or written it. */
export function checkOpen(file: FileHandle): FileHandle {
  if (file.fd < 0) throw wrongValue('The FileHandle is closed');
  return file;
}

function isAsyncIterable(value: object): boolean {
  return typeof (value as AsyncIterable<unknown>)[Symbol.asyncIterator] === 'function';
}

/**
 * Whether `value` is to be read as a Node-style stream, which takes `pipe` and `on` methods.
 *
 * An async iterable with no `resume` is excluded, because its `pipe` may mean something else, as
 * that of an execa subprocess does. Iterating is the safe way to read such an object.
 */
export function isNodeSource(value: object): value is NodeSource {
  const source = value as NodeSource;
  if (typeof source.pipe !== 'function' || typeof source.on !== 'function') return false;
  return typeof source.resume === 'function' || !isAsyncIterable(value);
}

/**
 * A subprocess from the execa package. Its default iterator gives lines of text unless it was
 * configured otherwise, so its bytes are read through `iterable`.
 */
export interface Subprocess extends Promise<unknown> {
  readonly stdout: NodeSource | null;
  iterable(options: { binary: true }): AsyncIterable<unknown>;
}

/** Recognises an execa subprocess: a promise that also has `stdout` and `iterable`. */
export function isSubprocess(value: object): value is Subprocess {
  return (
    typeof (value as Subprocess).iterable === 'function' && 'stdout' in value && 'catch' in value
  );
}

/**
 * Whether `value` passes for a Node-style source but can only be written to. Node's Writable and
 * its HTTP response have a `pipe` method too, which always fails.
 */
export function isWriteOnly(value: object): boolean {
  const { write, resume, readable } = value as Record<string, unknown>;
  return isNodeSource(value) && write !== undefined && resume === undefined && readable !== true;
}

/**
 * Returns `value` if it is a web ReadableStream, or its readable side if it is a TransformStream.
 */
export function webSourceOf(value: object): ReadableStream | undefined {
  const web = 'writable' in value && 'readable' in value ? value.readable : value;
  return typeof (web as WebSource | null)?.getReader === 'function'
    ? (web as ReadableStream)
    : undefined;
}

/**
 * Whether `value` is a Node-style stream or an async iterable. This is the shorter test for plain
 * objects. A plain object cannot be a Blob or a web stream, so those are not tested.
 */
export function isStreamOrIterable(value: object): boolean {
  return isAsyncIterable(value) || isNodeSource(value);
}

/**
 * Whether an object with `pipe` and `on` is really an application's data model, which should be
 * written through its `toJSON`. A model may emit events and have a method called `pipe`.
 */
function isDataModel(value: NodeSource & { toJSON?: unknown }): boolean {
  const canFlow = typeof value.read === 'function' || typeof value.resume === 'function';
  return (
    typeof value.toJSON === 'function' &&
    !canFlow &&
    !((value as object) instanceof stream().Stream)
  );
}

/**
 * Whether `value` is a Node-style stream or a web stream, as opposed to a Blob or a mere iterable.
 *
 * The JSON writer never calls a stream's `toJSON`, because that describes the stream itself, and
 * may include credentials. It does call the `toJSON` of a Blob or an iterable.
 */
export function isStream(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return isNodeSource(value) ? !isDataModel(value) : webSourceOf(value) !== undefined;
}

/** Whether `value` is any kind of streamed source: a stream, an async iterable, a Blob or a FileHandle. */
export function isStreamed(value: unknown): value is Streamed {
  if (typeof value !== 'object' || value === null) return false;
  return isStream(value) || isAsyncIterable(value) || isBlob(value) || isFileHandle(value);
}

/**
 * Throws if the value of a JSON field is a stream with a `toJSON` and no `read`, as those of the
 * superagent and request packages are. Such a stream keeps no record of having ended, so reading it
 * could wait for ever.
 */
export function refuseStreamWithToJson(source: unknown): void {
  if (!isStream(source) || !isNodeSource(source as object)) return;
  const { toJSON, read } = source as Record<string, unknown>;
  if (typeof toJSON !== 'function' || typeof read === 'function') return;
  throw wrongValue(
    'A field is a stream that also has a toJSON. For its bytes, pipe it to a PassThrough and give that',
  );
}

/** Returns the error for a stream or a body that other code has consumed or locked. */
export function alreadyRead(): TypeError {
  return wrongValue('The stream has already been read, or is locked to another reader');
}

/** Whether a web stream was read to its end, or cancelled. A partly read stream is not spent. */
function isSpent(source: ReadableStream): boolean {
  const { Readable, isReadable } = stream();
  const asStream = source as unknown as NodeJS.ReadableStream;
  return Readable.isDisturbed(asStream) && isReadable(asStream) === false;
}

/**
 * Returns `source`, or throws if it is write-only, locked, or already read to its end. Without this
 * check, a stream that was read before would pass for empty data.
 */
export function checkUnread(source: Streamed): Streamed {
  if (isFileHandle(source)) return checkOpen(source);
  if (isWriteOnly(source)) throw wrongValue('The stream cannot be read: it is only writable');
  const web = webSourceOf(source);
  const node = isSubprocess(source) ? source.stdout : isNodeSource(source) ? source : undefined;
  const isRead = node ? hasEnded(node) : web && (web.locked || isSpent(web));
  if (isRead) throw alreadyRead();
  return source;
}

/**
 * Checks an argument that may be bytes or a streamed source, and returns it as a `Source`. Nothing
 * is read from a stream here.
 */
export function checkSource(data: unknown): Source {
  return !isBytes(data) && isStreamed(data) ? checkUnread(data) : readData(data);
}

/** Returns the source's size in bytes if that is known at once, as only a Blob's is. */
export function sizeOfStreamed(source: Streamed): number | undefined {
  return isBlob(source) ? source.size : undefined;
}
