// Remembers which `{ mediaType, data }` objects were read from a data: URL, and with what header. The
// JSON writer can then give such a URL its header back, or warn that it is being written as an object.
//
// The record is a private field, which no other code can see. A WeakMap would slow every garbage
// collection of a body with many URLs.
import { Buffer } from 'node:buffer';
import { isBytes, type Bytes } from '../base/bytes.js';
import { writeHeader, type Header } from './header.js';

/** A constructor that returns an object makes its subclasses add their fields to that object. */
class Existing {
  constructor(object: object) {
    return object;
  }
}

class Origin extends Existing {
  readonly #mediaType: string;
  /** The header to write, unless that is the one that `writeHeader` makes. */
  readonly #header: string | undefined;

  constructor(url: object, mediaType: string, header: string | undefined) {
    super(url);
    this.#mediaType = mediaType;
    this.#header = header;
  }

  static isOn(value: object): value is Origin {
    return #mediaType in value;
  }

  static headerOf(url: DataUrlLike): string | undefined {
    return #mediaType in url && url.#mediaType === url.mediaType ? url.#header : undefined;
  }
}

/** An object that can be written as a data: URL. */
export interface DataUrlLike {
  readonly mediaType: string;
  readonly data: Bytes;
}

/** Returns the result of reading a URL. `start` is the URL's text, at least as far as `header` goes. */
export function dataUrlOf<Data>(
  { mediaType, isBase64, isPath, length }: Header,
  start: string,
  data: Data,
): { mediaType: string; data: Data } {
  const url = { mediaType, data };
  const header = isBase64 ? start.slice(0, length) : `${start.slice(0, length - 1)};base64,`;
  const isUsual = isPath || (header === `data:${mediaType};base64,` && !/[,#?]/.test(mediaType));
  // The header is copied, because a slice would keep the whole URL's string alive.
  new Origin(
    url,
    mediaType,
    isUsual ? undefined : Buffer.from(header, 'utf16le').toString('utf16le'),
  );
  return url;
}

/** Whether `value` is a result of `dataUrlOf`. This runs none of the user's code. */
export function wasReadFromUrl(value: object): boolean {
  return Origin.isOn(value);
}

/** Whether `value` is a plain object with just a `mediaType`, and bytes as `data`. No getter is run. */
export function isDataUrlLike(value: object): value is DataUrlLike {
  const valueAt = (key: string): unknown => Object.getOwnPropertyDescriptor(value, key)?.value;
  if (!Object.hasOwn(value, 'mediaType') || typeof valueAt('mediaType') !== 'string') return false;
  const prototype = Object.getPrototypeOf(value) as object | null;
  const isPlain = prototype === null || Object.getPrototypeOf(prototype) === null;
  return (
    isPlain && isBytes(valueAt('data')) && Object.keys(value).sort().join() === 'data,mediaType'
  );
}

/** Returns the header for `url`: the one that it was read with, unless its `mediaType` has been changed. */
export function headerFor(url: DataUrlLike): string {
  return Origin.headerOf(url) ?? writeHeader(url.mediaType);
}
