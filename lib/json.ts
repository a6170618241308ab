// The entry point `sextet/json`: writes and reads JSON whose binary fields are Base64 on the wire and
// bytes in the program, without making a string of them. Each function here checks its arguments, and
// starts its line of the NODE_DEBUG log, which is undefined while the log is off.
import { readJsonText } from './base/json-types.js';
import { checkEnd, checkSignal } from './base/arguments.js';
import type { Input, NewBuffer } from './base/bytes.js';
import { wrongType } from './base/errors.js';
import { CALLER_KEEPS_RESULT, startLine } from './base/log.js';
import { warnOfUnusedSink } from './base/warnings.js';
import { writeHeader } from './data-url/header.js';
import type { Destination } from './io/destinations/outlet.js';
import { sendParts } from './io/send.js';
import type { Streamed } from './io/sources/kinds.js';
import {
  readFormat,
  readWriting,
  type DecodeJsonOptions,
  type EncodeJsonOptions,
  type ReadJsonOptions,
  type WriteJsonOptions,
} from './json/options.js';
import { releaseBody } from './json/reading/1-message/body.js';
import type { FetchMessage } from './json/reading/1-message/message.js';
import { readLimit } from './json/reading/2-bytes/limit.js';
import { compilePaths } from './json/reading/paths/options.js';
import { decodeBody, readBody } from './json/reading/read.js';
import { DataUrlField } from './json/writing/data-url-field.js';
import { partsOf } from './json/writing/draft.js';
import { joinParts } from './json/writing/join.js';
import { releasingOnError } from './json/writing/release.js';
import { JSON_TYPE, responseOf } from './json/writing/response.js';

export type { Keys } from './json/guide.js';
export type { Sink } from './json/reading/4-fields/sink.js';
export type { FieldPath, Path, SinkResult, UrlSink, When } from './json/reading/paths/options.js';
export type { WithBytes } from './json/with-bytes.js';
export type { DataUrlField, Destination, FetchMessage, Input, NewBuffer, Streamed };
export type { DecodeJsonOptions, EncodeJsonOptions, ReadJsonOptions, WriteJsonOptions };

/** The result of reading JSON when you name no type. It is `any`, as that of `JSON.parse` is. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- as `JSON.parse` returns
export type Parsed = any;

const READ_OPTIONS = ['bytes', 'dataUrls', 'scheme', 'limit', 'sink', 'signal'];

/**
 * Serialises a value as `JSON.stringify` does, but writes each Buffer, typed array or ArrayBuffer in
 * it as a Base64 string. Use it where you need a whole body, as for `fetch` or a WebSocket. To
 * answer an HTTP request, `writeJson` costs less.
 * @returns A Buffer of UTF-8 JSON.
 * @throws A `TypeError` for a cycle, a bigint, a Blob, a stream, a value with no JSON such as
 * `undefined`, or an unknown option.
 * @example
 * ```js
 * import { encodeJson } from 'sextet/json';
 *
 * const body = encodeJson({ content: Buffer.from('hi') });
 * body.toString(); // => '{"content":"aGk="}'
 * ```
 */
export function encodeJson(value: unknown, options: EncodeJsonOptions = {}): NewBuffer {
  const writing = readWriting(options, []);
  const line = startLine('out', 'encodeJson')?.inMemory(CALLER_KEEPS_RESULT);
  return joinParts(partsOf(value, writing), writing.format.kernel.allocate, line);
}

/**
 * Writes a value as JSON to an HTTP response, a file or a socket, and ends it. Binary fields are
 * written as Base64 strings, as fast as the destination takes them. On an HTTP message, it also sets
 * `Content-Type` and, where the size is known, `Content-Length`.
 * @param destination A writable stream, an HTTP message, a FileHandle or a `WritableStream`.
 * @param value A field may be bytes, a Blob, a FileHandle, a stream or an async iterable of bytes. Bytes are not
 * copied, so leave them unchanged until the promise settles.
 * @returns A promise that resolves once every byte has been written.
 * @throws Rejects with a `TypeError`, before it writes, for a value that has no JSON. A later
 * failure (a source's error, an abort, a client that leaves) rejects too, and destroys the
 * destination. So a server must catch the rejection.
 * @example
 * ```js
 * import { createWriteStream, readFileSync } from 'node:fs';
 * import { writeJson } from 'sextet/json';
 *
 * await writeJson(createWriteStream('scan.json'), { content: Buffer.from('hi') });
 * readFileSync('scan.json', 'utf8'); // => '{"content":"aGk="}'
 * ```
 */
export async function writeJson(
  destination: Destination,
  value: unknown,
  options: WriteJsonOptions = {},
): Promise<void> {
  return releasingOnError(value, destination, (streams) => {
    const writing = readWriting(options, ['signal', 'end']);
    const [signal, end] = [checkSignal(options.signal), checkEnd(options.end)];
    const line = startLine('out', 'writeJson', destination);
    return sendParts(destination, partsOf(value, writing, streams), {
      contentType: JSON_TYPE,
      signal,
      end,
      line,
    });
  });
}

/**
 * Makes a Fetch `Response` as `Response.json` does, with binary fields written as Base64 strings.
 * Use it in Hono, Next.js and other servers whose handlers return a `Response`.
 * @param value A field may be bytes, a Blob, a stream or an async iterable of bytes.
 * @param init The `status`, `statusText` and `headers` of the response, and `scheme` and `asDataUrls`.
 * @returns The response. If a field is a stream, read or cancel the body, or that stream stays open.
 * @throws A `TypeError` for a value that has no JSON, and whatever `Response` throws for `init`.
 * @example
 * ```js
 * import { jsonResponse } from 'sextet/json';
 *
 * const response = jsonResponse({ content: Buffer.from('hi') }, { status: 201 });
 * await response.text(); // => '{"content":"aGk="}'
 * ```
 */
export function jsonResponse(
  value: unknown,
  init: ResponseInit & EncodeJsonOptions = {},
): Response {
  return releasingOnError(value, undefined, (streams) => {
    if (typeof init !== 'object') throw wrongType('init', 'an object', init);
    const writing = readWriting(init ?? {});
    return responseOf(writing.format, partsOf(value, writing, streams), init ?? {});
  });
}

/**
 * Marks a field to be written as a Base64 `data:` URL, without making that string.
 * @param data Bytes or a UTF-8 string. Outside `encodeJson`, it may be a Blob or a stream too.
 * @param mediaType A type such as `'image/png'`, with any parameters.
 * @returns A value to put in what you give to `encodeJson`, `writeJson`, `jsonResponse` or
 * `sendJson`. `JSON.stringify` refuses it.
 * @throws A `TypeError` for data of another type, or a media type that `fetch` could not read back.
 * @example
 * ```js
 * import { asDataUrl, encodeJson } from 'sextet/json';
 *
 * const body = encodeJson({ url: asDataUrl(Buffer.from('hi'), 'text/plain') });
 * body.toString(); // => '{"url":"data:text/plain;base64,aGk="}'
 * ```
 */
export function asDataUrl(data: Input | Streamed, mediaType: string): DataUrlField {
  return new DataUrlField(data, writeHeader(mediaType));
}

/**
 * Parses JSON as `JSON.parse` does, and decodes the Base64 strings at the paths that you name. For a
 * body that is still arriving, use `readJson`.
 * @param body The JSON. Give it as bytes: a string works, and saves nothing.
 * @returns The value, with a Buffer at each `bytes` path, and `{ mediaType, data }` at each
 * `dataUrls` path. A field that is `null` or absent stays so.
 * @throws A `SyntaxError` for bad JSON. A `Base64Error` for bad Base64, and a `TypeError` for a
 * field that is not a string, each with the field's `path`.
 * @example
 * ```js
 * import { decodeJson } from 'sextet/json';
 *
 * const body = Buffer.from('{"files":[{"content":"aGk="}]}');
 * const { files } = decodeJson(body, { bytes: ['files.*.content'] });
 * files[0].content; // => Buffer.from('hi')
 * ```
 */
export function decodeJson<T = Parsed>(body: Input, options: DecodeJsonOptions = {}): T {
  const format = readFormat(options, ['bytes', 'dataUrls', 'scheme']);
  const paths = compilePaths(options.bytes, options.dataUrls);
  const text = readJsonText(body);
  const line = startLine('in', 'decodeJson');
  try {
    return decodeBody(text, { format, paths, line }) as T;
  } catch (error) {
    line?.fail();
    throw error;
  } finally {
    line?.print();
  }
}

/**
 * Reads a JSON body as it arrives, and decodes the Base64 strings at the paths that you name. It
 * undoes an HTTP message's `Content-Encoding`, and honours its `charset`.
 * @param source A Node request or response, a Fetch `Request` or `Response`, a Blob, a FileHandle, a
 * stream, or an async iterable of bytes.
 * @returns A promise of the value, with a Buffer at each `bytes` path, and `{ mediaType, data }` at
 * each `dataUrls` path.
 * @throws Rejects where `decodeJson` throws, with a `Base64Error` for a body over `limit`, with the
 * error of the source or a sink, or with `signal.reason`. On a server's request, an error that is
 * the client's fault has a `status`: 400, 413 or 415.
 * @example
 * ```js
 * import { readJson } from 'sextet/json';
 *
 * const response = new Response('{"content":"aGk="}'); // as `fetch` returns
 * const { content } = await readJson(response, { bytes: ['content'], limit: 5e6 });
 * content; // => Buffer.from('hi')
 * ```
 */
export async function readJson<T = Parsed>(
  source: Streamed | FetchMessage,
  options: ReadJsonOptions = {},
): Promise<T> {
  try {
    const format = readFormat(options, READ_OPTIONS);
    const [limit, sink] = [readLimit(options.limit), options.sink];
    if (sink !== undefined && typeof sink !== 'function') {
      throw wrongType('sink', 'a function', sink);
    }
    const paths = compilePaths(options.bytes, options.dataUrls, true);
    const signal = checkSignal(options.signal);
    if (sink !== undefined) warnOfUnusedSink(paths);
    const line = startLine('in', 'readJson', source);
    return readBody(source, { format, paths, limit, sink, signal, line }) as Promise<T>;
  } catch (error) {
    // A call that is refused must still close its source, or drain it if it is a server's request.
    releaseBody(source, error);
    throw error;
  }
}
