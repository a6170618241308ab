// Composes the line that NODE_DEBUG=sextet prints for each JSON body that `sextet/json` or an
// adapter reads or writes. The line says whether the body's Base64 fields were handled "as bytes",
// with no string made for them, or "as strings", which is slower, and why.
//
// While the log is off, `startLine` returns undefined, so callers write `line?.method(...)`, which
// skips both the call and its arguments. Nothing that a client sent may go into a line.
import { Buffer } from 'node:buffer';
import { types } from 'node:util';
import { IS_LOGGING, log, type Reason } from './debug.js';

export type { Reason };

/** The reason when a body is so small that strings cost less. */
export const SMALL_BODY: Reason = 'because it is small';
/** The reason when no field is long enough to gain. It is the default for a body that is read. */
export const NO_LONG_FIELD: Reason = 'because it has no long Base64 field';
/** The reason when the options name no Base64 field, in either `bytes` or `dataUrls`. */
export const NO_PATHS: Reason = 'because no path is named';
/** The reason when a value holds too little binary data. It is the default for a written body. */
export const SMALL_FIELDS: Reason = 'because its binary fields are small or absent';
/** The reason when a long string turns out not to be plain. */
export const NEEDS_ESCAPES: Reason = 'because its long string needs escapes';
/** The reason when a body is in a charset other than UTF-8. */
export const OTHER_CHARSET: Reason = 'because its charset is not UTF-8';
/** The reason when an adapter's paths or schema let the top-level JSON value be a Base64 field. */
export const ONE_FIELD: Reason = 'because the whole body may be one field';
/** The reason when an adapter finds a body malformed, and leaves the framework to parse it. */
export const MALFORMED_BODY: Reason = 'because it has a flaw for the framework to judge';
/** The reason why memory cannot be reused when the JSON is returned to the caller. */
export const CALLER_KEEPS_RESULT: Reason = 'because the caller keeps the result';

/** Whether the body is being read (`in`) or written (`out`). */
type InOrOut = 'in' | 'out';

function sizeInWords(size: number): string {
  if (Number.isNaN(size)) return 'size unknown';
  return size < 1000 ? `${size} B` : `${Math.round(size / 1000).toLocaleString('en-US')} KB`;
}

/** Collects what happens to one JSON body, and prints it as a single line, at most once. */
export class LogLine {
  private size = NaN;
  private codec: string | undefined = undefined;
  private whyStrings: Reason | undefined = undefined;
  private whyNoBytes: Reason | undefined = undefined;
  private whyNewMemory: Reason | undefined = undefined;
  private hasReused = false;
  /** Whether each path from the options has matched a field of this body. */
  private readonly paths = new Map<string, boolean>();
  private isPrinted = false;

  constructor(
    private readonly direction: InOrOut,
    private readonly where: string,
  ) {}

  /** Records the size of the body, given as a number of bytes or as the JSON text to measure. */
  ofSize(size: number | string): this {
    this.size = typeof size === 'string' ? Buffer.byteLength(size) : size;
    return this;
  }

  /**
   * Records that a field was handled as bytes, and by which codec. Only the code that does that
   * work calls this, so that the log cannot claim it falsely.
   */
  asBytes(codec: string): this {
    this.codec = codec;
    return this;
  }

  /**
   * Records why the body went through strings. The first reason is kept, and overrides `asBytes`.
   */
  asStrings(reason: Reason | undefined): this {
    this.whyStrings ??= reason;
    return this;
  }

  /** Records the reason to give if no field turns out to be handled as bytes. */
  ifNoBytes(reason: Reason): this {
    this.whyNoBytes = reason;
    return this;
  }

  /**
   * Records one piece of output memory that is handed to other code. `whyNew` says why the piece
   * cannot be reused, and is undefined if it will be.
   */
  inMemory(whyNew: Reason | undefined): this {
    this.whyNewMemory ??= whyNew;
    this.hasReused ||= whyNew === undefined;
    return this;
  }

  /** Records paths from the options, so that the line can list those that never matched. */
  notePaths(names: string[], haveMatched: boolean): void {
    for (const name of names) this.paths.set(name, haveMatched || this.paths.get(name) === true);
  }

  print(): void {
    const unmatched = [...this.paths].filter(([, hasMatched]) => !hasMatched);
    this.printOnce(
      [this.describeHandling(), ...unmatched.map(([name]) => `the ${name} matched nothing`)].join(
        '; ',
      ),
    );
  }

  /**
   * Prints that the call failed. The error is left out, as other code may have put the body in it.
   */
  fail(): void {
    this.printOnce('failed');
  }

  private describeHandling(): string {
    const { codec, whyStrings, whyNewMemory, hasReused } = this;
    if (whyStrings !== undefined || codec === undefined) {
      return `as strings, ${whyStrings ?? this.whyNoBytes ?? (this.direction === 'in' ? NO_LONG_FIELD : SMALL_FIELDS)}`;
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

/**
 * Reads an own property without running a getter or a Proxy trap, so logging has no side effect.
 */
function ownDataProperty(owner: unknown, key: string): unknown {
  if (Object(owner) !== owner || types.isProxy(owner)) return undefined;
  return Object.getOwnPropertyDescriptor(owner, key)?.value;
}

/**
 * Returns the method and route pattern that Express has stored on a request, such as "POST
 * /scans/:id". `message` is the request or its response.
 */
function routeOf(message: unknown): string | undefined {
  const request = ownDataProperty(message, 'route') ? message : ownDataProperty(message, 'req');
  const [method, path] = [
    ownDataProperty(request, 'method'),
    ownDataProperty(ownDataProperty(request, 'route'), 'path'),
  ];
  const isPattern = typeof path === 'string' || Array.isArray(path) || types.isRegExp(path);
  if (!isPattern || typeof method !== 'string') return undefined;
  // Express does not keep the pattern of a router's mount point, only the part of the URL that
  // matched it. The client wrote that part, so "..." is shown in its place.
  return `${method} ${ownDataProperty(request, 'baseUrl') ? '...' : ''}${String(path)}`;
}

/**
 * Starts the line for one body, or returns undefined if the log is off. `where` labels the line
 * with a route's pattern or a function's name. If `message` is a request or response that has an
 * Express route, that route is the label instead.
 */
export function startLine(
  direction: InOrOut,
  where: string,
  message?: unknown,
): LogLine | undefined {
  return IS_LOGGING ? new LogLine(direction, routeOf(message) ?? where) : undefined;
}
