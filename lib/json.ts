// Bytes in JSON, with no Base64 string in between.
import { readJsonText } from './base/json-types.js';
import { checkSignal } from './base/arguments.js';
import type { Input, NewBuffer } from './base/bytes.js';
import { checkWholeNumber, wrongType } from './base/errors.js';
import { CALLERS_OWN, startLine } from './base/log.js';
import { warnOfUnusedSink } from './base/warnings.js';
import type { Destination } from './io/destinations/outlet.js';
import { sendParts } from './io/send.js';
import type { Streamed } from './io/sources/kinds.js';
import {
  readFormat,
  type DecodeJsonOptions,
  type EncodeJsonOptions,
  type ReadJsonOptions,
  type WriteJsonOptions,
} from './json/options.js';
import { releaseBody } from './json/reading/1-message/body.js';
import type { FetchMessage } from './json/reading/1-message/message.js';
import { compilePaths, type FieldPath, type Path } from './json/reading/paths/options.js';
import { decodeBody, readBody } from './json/reading/read.js';
import { DataUrlField } from './json/writing/data-url-field.js';
import { partsOf } from './json/writing/draft.js';
import { joinParts } from './json/writing/join.js';
import { releasingOnError } from './json/writing/release.js';
import { JSON_TYPE, responseOf } from './json/writing/response.js';

export type { DataUrlField, FieldPath, Path };
export type { DecodeJsonOptions, EncodeJsonOptions, ReadJsonOptions, WriteJsonOptions };

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- as `JSON.parse` returns
type Parsed = any;

const DEFAULT_LIMIT = 256 * 1024 * 1024;
const READ_OPTIONS = ['bytes', 'dataUrls', 'scheme', 'limit', 'sink', 'signal'];

/** What `JSON.stringify` writes, as UTF-8, with each view or buffer as its Base64 string. */
export function encodeJson(value: unknown, options: EncodeJsonOptions = {}): NewBuffer {
  const format = readFormat(options, ['scheme']);
  const line = startLine('out', 'encodeJson')?.inMemory(CALLERS_OWN);
  return joinParts(partsOf(value, format), format.kernel.allocate, line);
}

/** Writes what `encodeJson` returns, and ends the destination. A field may be a Blob or a stream. */
export async function writeJson(
  destination: Destination,
  value: unknown,
  options: WriteJsonOptions = {},
): Promise<void> {
  return releasingOnError(value, destination, (streams) => {
    const format = readFormat(options, ['scheme', 'signal']);
    const signal = checkSignal(options.signal);
    const line = startLine('out', 'writeJson', destination);
    return sendParts(destination, partsOf(value, format, streams), JSON_TYPE, signal, line);
  });
}

/** `Response.json` with binary fields. A field may be a Blob or a stream. */
export function jsonResponse(
  value: unknown,
  init: ResponseInit & EncodeJsonOptions = {},
): Response {
  return releasingOnError(value, undefined, (streams) => {
    if (typeof init !== 'object') throw wrongType('init', 'an object', init);
    const format = readFormat(init ?? {});
    return responseOf(format, partsOf(value, format, streams), init ?? {});
  });
}

/** A field that is written as `toDataUrl` would write it. */
export function asDataUrl(data: Input | Streamed, mediaType: string): DataUrlField {
  return new DataUrlField(data, mediaType);
}

/** What `JSON.parse` returns, with the strings at the named paths decoded. */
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

/** As `decodeJson`, from an HTTP message, a Blob or any async iterable of bytes, as it arrives. */
export async function readJson<T = Parsed>(
  source: Streamed | FetchMessage,
  options: ReadJsonOptions = {},
): Promise<T> {
  try {
    const format = readFormat(options, READ_OPTIONS);
    const { limit = DEFAULT_LIMIT, sink } = options;
    if (limit !== Infinity) checkWholeNumber('limit', limit);
    if (sink !== undefined && typeof sink !== 'function') {
      throw wrongType('sink', 'a function', sink);
    }
    const paths = compilePaths(options.bytes, options.dataUrls);
    const signal = checkSignal(options.signal);
    if (sink !== undefined) warnOfUnusedSink(paths);
    const line = startLine('in', 'readJson', source);
    return readBody(source, { format, paths, limit, sink, signal, line }) as Promise<T>;
  } catch (error) {
    releaseBody(source, error);
    throw error;
  }
}
