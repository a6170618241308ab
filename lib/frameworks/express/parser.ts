// `express.json` does all the reading, and judges every request. For a large body, its `verify` hook
// gives us the bytes before it makes the string.
import type { IncomingMessage } from 'node:http';
import { json as expressJson } from 'express';
import { free } from '../../base/free.js';
import { IN_UTF8 } from '../../json/reading/3-text/charset.js';
import { BodyReader, isWorthCutting } from '../../json/reading/body-reader.js';
import { convertFields, type Conversion } from '../../json/reading/5-value/convert.js';
import { withStatus } from '../../json/reading/faults.js';
import { mayBeLarge } from '../../json/thresholds.js';

export type ParserOptions = NonNullable<Parameters<typeof expressJson>[0]>;
export type Middleware = ReturnType<typeof expressJson>;

type Request = IncomingMessage & { body?: unknown };

const OTHER_CHARSET = /charset(?!="?utf-8"?(?:;|$))/i;

/** Thrown from `verify`, which is the only way to stop Express from parsing the body again. */
class AlreadyParsed extends Error {
  constructor(readonly value: object) {
    super();
  }
}

/** Undefined for anything but a sound object or array. Express then deals with it in its own way. */
function parseWithoutString(body: Buffer, conversion: Conversion): object | undefined {
  if (conversion.paths.root.isField || !isWorthCutting(body, body.length)) return undefined;
  try {
    const reader = new BodyReader(conversion, IN_UTF8, 'whole');
    void reader.write(body);
    const value = reader.end();
    return typeof value === 'object' && value !== null ? value : undefined;
  } catch {
    return undefined;
  }
}

function parserOfLargeBodies(options: ParserOptions, conversion: Conversion): Middleware {
  const verify: ParserOptions['verify'] = (request, response, body, encoding) => {
    if (options.verify) options.verify(request, response, body, encoding);
    const value = encoding === 'utf-8' ? parseWithoutString(body, conversion) : undefined;
    if (value === undefined) return;
    if (!options.verify) free(body);
    throw new AlreadyParsed(value);
  };
  return expressJson({ ...options, verify });
}

/** With the properties that error middleware expects of a parser's errors. */
function asHttpError(error: unknown): unknown {
  const { status } = Object(withStatus(error)) as { status?: number };
  if (status === undefined) return error;
  const type = status === 413 ? 'entity.too.large' : 'entity.parse.failed';
  return Object.assign(error as object, { expose: true, type });
}

export function createParser(options: ParserOptions, conversion: Conversion): Middleware {
  const parse = expressJson(options);
  // A reviver is given every string.
  const canCut = !options.reviver && conversion.paths.root.hasChildren;
  const parseLarge = canCut ? parserOfLargeBodies(options, conversion) : parse;

  function decodeFields(request: Request): unknown {
    try {
      const body = convertFields(request.body, conversion);
      if (body !== request.body) request.body = body;
      return undefined;
    } catch (error) {
      return asHttpError(error);
    }
  }

  return function jsonParser(request: Request, response, next): void {
    const { headers } = request;
    const isOther =
      !mayBeLarge(headers) ||
      // With `verify`, Express would judge another charset before the limit.
      OTHER_CHARSET.test(headers['content-type'] ?? '');
    (isOther ? parse : parseLarge)(request, response, (outcome: unknown) => {
      if (!(outcome instanceof AlreadyParsed)) return next(outcome ?? decodeFields(request));
      request.body = outcome.value;
      next();
    });
  };
}
