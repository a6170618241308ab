// The log of NODE_DEBUG=sextet: a line for each JSON body. While it is off there is no line, so
// `line?.` skips each call and its arguments. Nothing that a sender wrote may go into one.
import { Buffer } from 'node:buffer';
import { types } from 'node:util';
import { IS_LOGGING, log, type Reason } from './debug.js';

export type { Reason };

// Those that several places give.
export const SMALL_BODY: Reason = 'because it is small';
export const NO_LONG_FIELD: Reason = 'because it has no long Base64 field';
export const NO_PATHS: Reason = 'because no path is named';
export const SMALL_FIELDS: Reason = 'because its binary fields are small or absent';
export const OTHER_CHARSET: Reason = 'because its charset is not UTF-8';
export const ONE_FIELD: Reason = 'because the whole body may be one field';
export const UNSOUND: Reason = 'because it has a flaw for the framework to judge';
export const CALLERS_OWN: Reason = 'because the caller keeps the result';

type Direction = 'in' | 'out';

function sizeInWords(size: number): string {
  if (Number.isNaN(size)) return 'size unknown';
  return size < 1000 ? `${size} B` : `${Math.round(size / 1000).toLocaleString('en-US')} KB`;
}

export class LogLine {
  private size = NaN;
  private codec: string | undefined = undefined;
  private whyStrings: Reason | undefined = undefined;
  private whyNewMemory: Reason | undefined = undefined;
  private hasReused = false;
  private readonly paths = new Map<string, boolean>();
  private isPrinted = false;

  constructor(
    private readonly direction: Direction,
    private readonly where: string,
  ) {}

  /** A string is measured. */
  ofSize(size: number | string): this {
    this.size = typeof size === 'string' ? Buffer.byteLength(size) : size;
    return this;
  }

  /** Said by the code that does the work, so that no line can claim it falsely. */
  asBytes(codec: string): this {
    this.codec = codec;
    return this;
  }

  /** The first reason counts, and outweighs `asBytes`. */
  asStrings(reason: Reason | undefined): this {
    this.whyStrings ??= reason;
    return this;
  }

  /** For each piece of memory that is handed on. With no reason, it will be used again. */
  inMemory(whyNew: Reason | undefined): this {
    this.whyNewMemory ??= whyNew;
    this.hasReused ||= whyNew === undefined;
    return this;
  }

  notePaths(names: string[], haveMatched: boolean): void {
    for (const name of names) this.paths.set(name, haveMatched || this.paths.get(name) === true);
  }

  print(): void {
    const idle = [...this.paths].filter(([, hasMatched]) => !hasMatched);
    this.printOnce([this.way(), ...idle.map(([name]) => `the ${name} matched nothing`)].join('; '));
  }

  /** The error is not shown, since other code may have put the body in it. */
  fail(): void {
    this.printOnce('failed');
  }

  private way(): string {
    const { codec, whyStrings, whyNewMemory, hasReused } = this;
    if (whyStrings !== undefined || codec === undefined) {
      return `as strings, ${whyStrings ?? (this.direction === 'in' ? NO_LONG_FIELD : SMALL_FIELDS)}`;
    }
    const way = `as bytes, on ${codec}`;
    if (whyNewMemory === undefined) return hasReused ? `${way}, in reused memory` : way;
    return `${way}, ${hasReused ? 'partly ' : ''}in new memory, ${whyNewMemory}`;
  }

  private printOnce(outcome: string): void {
    if (this.isPrinted) return;
    this.isPrinted = true;
    log(`${this.direction} ${this.where}, ${sizeInWords(this.size)}: ${outcome}`);
  }
}

/** Runs no getter and no trap. */
function dataAt(owner: unknown, key: string): unknown {
  if (Object(owner) !== owner || types.isProxy(owner)) return undefined;
  return Object.getOwnPropertyDescriptor(owner, key)?.value;
}

/** What Express has noted on a request, or on a response's. */
function routeOf(message: unknown): string | undefined {
  const request = dataAt(message, 'route') ? message : dataAt(message, 'req');
  const [method, path] = [dataAt(request, 'method'), dataAt(dataAt(request, 'route'), 'path')];
  const isPattern = typeof path === 'string' || Array.isArray(path) || types.isRegExp(path);
  if (!isPattern || typeof method !== 'string') return undefined;
  // Of a router's mount point, Express keeps only the piece of URL that matched it.
  return `${method} ${dataAt(request, 'baseUrl') ? '...' : ''}${String(path)}`;
}

/** `where` is a route's pattern or a call's name. The route of `message` takes its place, if it has one. */
export function startLine(
  direction: Direction,
  where: string,
  message?: unknown,
): LogLine | undefined {
  return IS_LOGGING ? new LogLine(direction, routeOf(message) ?? where) : undefined;
}
