// `express.json` does all the reading, and judges every request. For a large body, its `verify` hook
// gives us the bytes before it makes the string.
import { Buffer } from 'node:buffer';
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { json as expressJson } from 'express';
import {
  NO_PATHS,
  ONE_FIELD,
  OTHER_CHARSET,
  SMALL_BODY,
  startLine,
  UNSOUND,
} from '../../base/log.js';
import type { LogLine, Reason } from '../../base/log.js';
import { IN_UTF8 } from '../../json/reading/3-text/charset.js';
import { BodyReader, whyNotCut } from '../../json/reading/body-reader.js';
import { MOST_TEXT_FOR_THE_ENGINE } from '../../json/reading/4-fields/cutter.js';
import { convertFields, type Conversion } from '../../json/reading/5-value/convert.js';
import { withStatus } from '../../json/reading/faults.js';
import { mayBeLarge } from '../../json/thresholds.js';
import { WHY_PLAIN } from '../../memory/mode.js';
import { warningOfUnread } from './options.js';
import {
  holdParsedBody,
  releaseParsedBody,
  WATCHED,
  whyNotHeld,
  type Request,
} from './parsed-body.js';

export type ParserOptions = NonNullable<Parameters<typeof expressJson>[0]>;
export type Middleware = ReturnType<typeof expressJson>;

const NAMES_OTHER_CHARSET = /charset(?!="?utf-8"?(?:;|$))/i;

/** For `verify`, which is given only the request. */
const lines = new WeakMap<IncomingMessage, LogLine>();

const withLine = (conversion: Conversion, line: LogLine | undefined): Conversion =>
  line ? { ...conversion, line } : conversion;

/** A reason for anything but a sound object or array. Express then deals with it in its own way. */
function parseWithoutString(body: Buffer, conversion: Conversion): object | Reason {
  try {
    const reader = new BodyReader(conversion, IN_UTF8, 'whole');
    void reader.write(body);
    const value = reader.end();
    return typeof value === 'object' && value !== null ? value : UNSOUND;
  } catch {
    return UNSOUND;
  }
}

/** What the parser of large bodies gives `next` when the fields in `request.body` are decoded already. */
const DECODED = Symbol('decoded');

interface LargeBodyParser {
  readonly parse: Middleware;
  /** A reason if the headers already show that `parse` would leave the body to body-parser. */
  whyNotWorthIt(headers: IncomingHttpHeaders): Reason | undefined;
}

function parserOfLargeBodies(options: ParserOptions, conversion: Conversion): LargeBodyParser {
  // Why every body that fits in a string is left to body-parser. Under plain memory, that is because emptying
  // its Buffer looks like early freeing to other code. And code that has read one body will read the next.
  let whyLeft = WHY_PLAIN;

  function whyNotParsed(request: Request, body: Buffer, encoding: string): Reason | undefined {
    if (encoding !== 'utf-8') return OTHER_CHARSET;
    const whyWhole = whyNotCut(body, body.length);
    if (whyWhole !== undefined) return whyWhole;
    if (whyLeft && body.length <= MOST_TEXT_FOR_THE_ENGINE) return whyLeft;
    return whyNotHeld(request, body);
  }

  const verify: ParserOptions['verify'] = (request, response, body, encoding) => {
    let whyNot = whyNotParsed(request, body, encoding);
    if (options.verify) {
      // The application's hook may keep its Buffer, or change it, and body-parser's may be emptied.
      const shown = whyNot ? body : Buffer.from(body);
      try {
        options.verify(request, response, shown, encoding);
      } finally {
        if (shown !== body && !shown.equals(body)) shown.copy(body);
      }
      // It may also have locked the request.
      whyNot ??= whyNotHeld(request, body);
    }
    const line = lines.get(request)?.ofSize(body.length);
    const value = whyNot ?? parseWithoutString(body, withLine(conversion, line));
    if (typeof value === 'string') return void line?.asStrings(value);
    holdParsedBody(request, body, value);
  };
  const parseWithVerify = expressJson({ ...options, verify });

  return {
    // With a `verify` hook, body-parser makes a Buffer beside its string, which can treble its cost.
    whyNotWorthIt: (headers) =>
      mayBeLarge(headers, MOST_TEXT_FOR_THE_ENGINE) ? undefined : whyLeft,
    parse: (request, response, next) =>
      parseWithVerify(request, response, (error: unknown) => {
        const state = releaseParsedBody(request);
        if (state === 'touched') {
          whyLeft = WATCHED;
          lines.get(request)?.asStrings(WATCHED);
        }
        next(error ?? (state === 'decoded' ? DECODED : undefined));
      }),
  };
}

/** With the properties that error middleware expects of a parser's errors. */
function asHttpError(error: unknown): unknown {
  const { status } = Object(withStatus(error)) as { status?: number };
  if (status === undefined) return error;
  const type = status === 413 ? 'entity.too.large' : 'entity.parse.failed';
  return Object.assign(error as object, { expose: true, type });
}

function whyNeverCut(options: ParserOptions, { paths }: Conversion): Reason | undefined {
  if (paths.patterns.length === 0) return NO_PATHS;
  if (paths.root.isField) return ONE_FIELD;
  return options.reviver ? 'because the parser has a reviver' : undefined;
}

function whyNotTaken(headers: IncomingHttpHeaders): Reason | undefined {
  if (!mayBeLarge(headers)) return SMALL_BODY;
  // With `verify`, Express would judge another charset before the limit.
  return NAMES_OTHER_CHARSET.test(headers['content-type'] ?? '') ? OTHER_CHARSET : undefined;
}

export function createParser(options: ParserOptions, conversion: Conversion): Middleware {
  const parse = warningOfUnread(options, expressJson);
  const whyNever = whyNeverCut(options, conversion);
  const large = whyNever ? undefined : parserOfLargeBodies(options, conversion);

  function decodeFields(request: Request, line: LogLine | undefined): unknown {
    try {
      const body = convertFields(request.body, withLine(conversion, line));
      if (body !== request.body) request.body = body;
      return undefined;
    } catch (error) {
      return asHttpError(error);
    }
  }

  function lineFor(request: Request, headers: IncomingHttpHeaders): LogLine | undefined {
    const line = startLine('in', 'json', request)?.ofSize(Number(headers['content-length']));
    if (line === undefined) return undefined;
    lines.set(request, line);
    if (!request.readableDidRead) return line;
    // With no path, this parser does nothing to a body that another has read.
    return whyNever === NO_PATHS ? undefined : line.asStrings('because an earlier parser read it');
  }

  return function jsonParser(request: Request, response, next): void {
    const { headers } = request;
    const whyNot = whyNever ?? whyNotTaken(headers) ?? large?.whyNotWorthIt(headers);
    const line = lineFor(request, headers)?.asStrings(whyNot);
    (large && !whyNot ? large.parse : parse)(request, response, (outcome: unknown) => {
      const error = outcome === DECODED ? undefined : (outcome ?? decodeFields(request, line));
      if (error) line?.fail();
      // Express passes over a request with no body, or with one of another type.
      else if (line && request.readableDidRead) line.print();
      next(error);
    });
  };
}
