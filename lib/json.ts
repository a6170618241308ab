// Bytes in JSON, with no Base64 string in between.
import { checkOptionNames, checkSignal } from './base/arguments.js';
import { readText, type Input, type NewBuffer } from './base/bytes.js';
import { checkWholeNumber, wrongType } from './base/errors.js';
import type { Format } from './format/format.js';
import type { Destination } from './io/outlet.js';
import { sendParts } from './io/send.js';
import type { Streamed } from './io/sources.js';
import { compilePaths, type Path } from './json/reading/paths.js';
import { decodeBody, readBody } from './json/reading/read.js';
import type { Sink } from './json/reading/sink.js';
import { DataUrlField } from './json/writing/data-url-field.js';
import { joinParts } from './json/writing/join.js';
import { partsOf } from './json/writing/parts.js';
import { standard } from './scheme/presets.js';
import { formatOf, type Scheme } from './scheme/scheme.js';

export type { DataUrlField, Path };

export interface EncodeJsonOptions {
  /** `standard` by default. When reading, its `maxBytes` applies to each field. */
  scheme?: Scheme | undefined;
}

export interface WriteJsonOptions extends EncodeJsonOptions {
  signal?: AbortSignal | undefined;
}

export interface DecodeJsonOptions extends EncodeJsonOptions {
  /** Where strings become Buffers. */
  bytes?: readonly Path[] | undefined;
  /** Where strings become `{ mediaType, data }`. */
  dataUrls?: readonly Path[] | undefined;
}

export interface ReadJsonOptions extends DecodeJsonOptions, WriteJsonOptions {
  /** The most bytes of body: 256 MiB by default, and `Infinity` for no limit. */
  limit?: number | undefined;
  /** Called as a `bytes` field begins. If it returns a Writable, the bytes go there. */
  sink?: Sink | undefined;
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- as `JSON.parse` returns
type Parsed = any;

const DEFAULT_LIMIT = 256 * 1024 * 1024;

function readFormat(options: EncodeJsonOptions, names: string[]): Format {
  checkOptionNames(options, names);
  const { scheme = standard } = options;
  return formatOf(scheme);
}

/** What `JSON.stringify` writes, as UTF-8, with each view or buffer as its Base64 string. */
export function encodeJson(value: unknown, options: EncodeJsonOptions = {}): NewBuffer {
  const format = readFormat(options, ['scheme']);
  return joinParts(format, partsOf(value, format, false));
}

/** Writes what `encodeJson` returns, and ends the destination. A field may be a Blob or a stream. */
export async function writeJson(
  destination: Destination,
  value: unknown,
  options: WriteJsonOptions = {},
): Promise<void> {
  const format = readFormat(options, ['scheme', 'signal']);
  const signal = checkSignal(options.signal);
  return sendParts(destination, partsOf(value, format, true), 'application/json', signal);
}

/** A field that is written as `toDataUrl` would write it. */
export function asDataUrl(data: Input | Streamed, mediaType: string): DataUrlField {
  return new DataUrlField(data, mediaType);
}

/** What `JSON.parse` returns, with the strings at the named paths decoded. */
export function decodeJson<T = Parsed>(body: Input, options: DecodeJsonOptions = {}): T {
  const format = readFormat(options, ['bytes', 'dataUrls', 'scheme']);
  return decodeBody(readText(body), format, compilePaths(options.bytes, options.dataUrls)) as T;
}

/** As `decodeJson`, from a stream, a Blob or any async iterable of bytes, as it arrives. */
export async function readJson<T = Parsed>(
  source: Streamed,
  options: ReadJsonOptions = {},
): Promise<T> {
  const format = readFormat(options, ['bytes', 'dataUrls', 'scheme', 'limit', 'sink', 'signal']);
  const { limit = DEFAULT_LIMIT, sink } = options;
  if (limit !== Infinity) checkWholeNumber('limit', limit);
  if (sink !== undefined && typeof sink !== 'function') throw wrongType('sink', 'a function', sink);
  const paths = compilePaths(options.bytes, options.dataUrls);
  return readBody(source, format, paths, limit, sink, checkSignal(options.signal)) as Promise<T>;
}
