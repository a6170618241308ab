// Builds the middleware that `json()` of sextet/express returns: `express.json`, plus the decoding
// of the Base64 strings ("fields") at the paths that the user named.
//
// `express.json`, which is body-parser, reads every request and decides every HTTP error. Then:
// - Usually body-parser parses the body too, and the fields are decoded from their strings.
// - For a large body, its `verify` hook gives us the bytes before it makes a string of them. Long
//   fields are "cut": taken out of the JSON text and decoded from its bytes, so that `JSON.parse`
//   sees only the rest. parsed-body.ts then stops body-parser from parsing the body again, which
//   relies on undocumented behaviour of body-parser, as that file explains.
//
// A `why...` function returns a `Reason` not to cut, or undefined if it has none. A reason is a
// phrase for the body's `line` in the debug log. `line` is undefined while the log is off.
import { Buffer } from 'node:buffer';
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { json as expressJson } from 'express';
import {
  NO_PATHS,
  ONE_FIELD,
  OTHER_CHARSET,
  SMALL_BODY,
  startLine,
  MALFORMED_BODY,
} from '../../base/log.js';
import type { LogLine, Reason } from '../../base/log.js';
import { IN_UTF8 } from '../../json/reading/3-text/charset.js';
import { BodyReader, whyNotCut } from '../../json/reading/body-reader.js';
import { MOST_TEXT_FOR_JSON_PARSE } from '../../json/reading/4-fields/cutter.js';
import { convertFields, type Conversion } from '../../json/reading/5-value/convert.js';
import { withStatus } from '../../json/reading/faults.js';
import { mayBeLarge } from '../../json/thresholds.js';
import { WHY_PLAIN } from '../../memory/mode.js';
import { ChunkWatcher } from '../../memory/sole-copy.js';
import { callAndWarnOfUnreadOptions } from './options.js';
import {
  holdParsedBody,
  releaseParsedBody,
  BODY_IS_WATCHED,
  whyNotHeld,
  type Request,
} from './parsed-body.js';

/** The options of `express.json`. */
export type ParserOptions = NonNullable<Parameters<typeof expressJson>[0]>;
/** The kind of middleware that `express.json` returns. */
export type Middleware = ReturnType<typeof expressJson>;

/** Matches a Content-Type that mentions a charset other than UTF-8. */
const NAMES_OTHER_CHARSET = /charset(?!="?utf-8"?(?:;|$))/i;

/** Each request's log line, kept here because body-parser gives `verify` no way to receive it. */
const logLines = new WeakMap<IncomingMessage, LogLine>();

/** What watches each request that is being read for `verify`, kept here for the same reason. */
const watchers = new WeakMap<IncomingMessage, ChunkWatcher>();

const withLine = (conversion: Conversion, line: LogLine | undefined): Conversion =>
  line ? { ...conversion, line } : conversion;

/**
 * Parses `body` and decodes its fields, without making a string of the whole text. Returns a reason
 * if that fails, or if the value is not an object or an array. body-parser then parses the body
 * itself, so that its errors and its `strict` option apply as usual.
 */
function parseWithoutString(body: Buffer, conversion: Conversion): object | Reason {
  try {
    const reader = new BodyReader(conversion, IN_UTF8, 'whole');
    void reader.write(body);
    const value = reader.end();
    return typeof value === 'object' && value !== null ? value : MALFORMED_BODY;
  } catch {
    return MALFORMED_BODY;
  }
}

/** Passed to `next` by `LargeBodyParser.parse` when the fields in `request.body` are decoded. */
const DECODED = Symbol('decoded');

interface LargeBodyParser {
  /** `express.json` with a `verify` hook that cuts. `next` gets an error, DECODED or nothing. */
  readonly parse: Middleware;
  /** Returns a reason if the headers already show that `parse` would not cut the body. */
  whySkipVerify(headers: IncomingHttpHeaders): Reason | undefined;
}

function parserOfLargeBodies(options: ParserOptions, conversion: Conversion): LargeBodyParser {
  // Once this is set, only a body over MOST_TEXT_FOR_JSON_PARSE, which may not fit in a string, is
  // cut. SEXTET_MEMORY=plain, which turns off sextet's memory tricks, sets it from the start,
  // because emptying body-parser's Buffer looks like early freeing to other code. It is also set
  // when other code touches a body, since that code will need the strings of later bodies too.
  let whyLeftToBodyParser = WHY_PLAIN;

  function whyNotParsed(request: Request, body: Buffer, encoding: string): Reason | undefined {
    if (encoding !== 'utf-8') return OTHER_CHARSET;
    const whyUncut = whyNotCut(body, body.length);
    if (whyUncut !== undefined) return whyUncut;
    if (whyLeftToBodyParser && body.length <= MOST_TEXT_FOR_JSON_PARSE) return whyLeftToBodyParser;
    const isCopy = watchers.get(request)?.isCopy(body);
    return isCopy ? whyNotHeld(request, body) : 'because body-parser has made no copy of it';
  }

  const verify: ParserOptions['verify'] = (request, response, body, encoding) => {
    let whyNot = whyNotParsed(request, body, encoding);
    if (options.verify) {
      // The application's `verify` hook may keep its Buffer, so it gets a copy if body-parser's is
      // to be emptied. The hook may also change the bytes, so changes are copied back.
      const shown = whyNot ? body : Buffer.from(body);
      try {
        options.verify(request, response, shown, encoding);
      } finally {
        if (shown !== body && !shown.equals(body)) shown.copy(body);
      }
      // The hook may also have frozen the request, or redefined its `body`.
      whyNot ??= whyNotHeld(request, body);
    }
    const line = logLines.get(request)?.ofSize(body.length);
    const value = whyNot ?? parseWithoutString(body, withLine(conversion, line));
    if (typeof value === 'string') return void line?.asStrings(value);
    holdParsedBody(request, body, value);
  };
  const parseWithVerify = expressJson({ ...options, verify });

  return {
    // With a `verify` hook, body-parser makes a Buffer as well as its string, which can treble its
    // CPU time. So a body that will not be cut is better read without the hook.
    whySkipVerify: (headers) =>
      mayBeLarge(headers, MOST_TEXT_FOR_JSON_PARSE) ? undefined : whyLeftToBodyParser,
    parse: (request, response, next): void => {
      const watcher = new ChunkWatcher(request);
      watchers.set(request, watcher);
      parseWithVerify(request, response, (error: unknown) => {
        watcher.stop();
        watchers.delete(request);
        const state = releaseParsedBody(request);
        if (state === 'touched') {
          whyLeftToBodyParser = BODY_IS_WATCHED;
          logLines.get(request)?.asStrings(BODY_IS_WATCHED);
        }
        next(error ?? (state === 'decoded' ? DECODED : undefined));
      });
    },
  };
}

/**
 * Gives an error that is the sender's fault the `status`, `expose` and `type` that error middleware
 * expects of body-parser's errors. Any other error is returned unchanged.
 */
function asHttpError(error: unknown): unknown {
  const { status } = Object(withStatus(error)) as { status?: number };
  if (status === undefined) return error;
  const type = status === 413 ? 'entity.too.large' : 'entity.parse.failed';
  return Object.assign(error as object, { expose: true, type });
}

/** Returns a reason if the options rule out cutting for every request. */
function whyNeverCut(options: ParserOptions, { paths }: Conversion): Reason | undefined {
  if (paths.patterns.length === 0) return NO_PATHS;
  if (paths.root.isField) return ONE_FIELD;
  return options.reviver ? 'because the parser has a reviver' : undefined;
}

function whyHeadersRuleOutCutting(headers: IncomingHttpHeaders): Reason | undefined {
  if (!mayBeLarge(headers)) return SMALL_BODY;
  // Only UTF-8 is cut. Also, with a `verify` hook body-parser checks the charset before the size
  // limit, so the hook could change which error the client gets.
  return NAMES_OTHER_CHARSET.test(headers['content-type'] ?? '') ? OTHER_CHARSET : undefined;
}

/**
 * Creates the middleware. `options` go to `express.json`, and `conversion` says where the fields
 * are and how to decode them.
 */
export function createParser(options: ParserOptions, conversion: Conversion): Middleware {
  const parse = callAndWarnOfUnreadOptions(options, expressJson);
  const whyNever = whyNeverCut(options, conversion);
  const large = whyNever ? undefined : parserOfLargeBodies(options, conversion);

  /** Decodes the fields of a parsed `request.body` from their strings. Returns any error. */
  function decodeFields(request: Request, line: LogLine | undefined): unknown {
    try {
      const body = convertFields(request.body, withLine(conversion, line));
      if (body !== request.body) request.body = body;
      return undefined;
    } catch (error) {
      return asHttpError(error);
    }
  }

  function startBodyLine(request: Request, headers: IncomingHttpHeaders): LogLine | undefined {
    const line = startLine('in', 'json', request)?.ofSize(Number(headers['content-length']));
    if (line === undefined) return undefined;
    logLines.set(request, line);
    if (!request.readableDidRead) return line;
    // An earlier parser has read the body. With no paths, this one does nothing, and logs nothing.
    return whyNever === NO_PATHS ? undefined : line.asStrings('because an earlier parser read it');
  }

  return function jsonParser(request: Request, response, next): void {
    const { headers } = request;
    const whyNot = whyNever ?? whyHeadersRuleOutCutting(headers) ?? large?.whySkipVerify(headers);
    const line = startBodyLine(request, headers)?.asStrings(whyNot);
    (large && !whyNot ? large.parse : parse)(request, response, (outcome: unknown) => {
      const error = outcome === DECODED ? undefined : (outcome ?? decodeFields(request, line));
      if (error) line?.fail();
      // body-parser skips a request with no body or another Content-Type, which gets no log line.
      else if (line && request.readableDidRead) line.print();
      next(error);
    });
  };
}
