// The entry point `sextet/express`: `express.json` and `response.json` with binary fields, and `fastReplies`.
import type { RequestHandler, Response } from 'express';
import { checkSignal } from './base/arguments.js';
import { wrongType, wrongValue } from './base/errors.js';
import { createFastReplies } from './frameworks/express/fast-replies.js';
import { createParser, type Middleware, type ParserOptions } from './frameworks/express/parser.js';
import { sendValue } from './frameworks/express/send.js';
import {
  readFormat,
  readWriting,
  type DecodeJsonOptions,
  type WriteJsonOptions,
} from './json/options.js';
import { compilePaths } from './json/reading/paths/options.js';
import { releasingOnError } from './json/writing/release.js';

// The version is checked here. package.json accepts any Express, so that an old one never stops the
// install of someone who wants only `encode` and `decode`.
const { version } = require('express/package.json') as { version: string };
if (!/^(?:4\.(?:1[6-9]|[2-9]\d)|5)\./.test(version)) {
  throw new Error(`sextet/express needs Express 4.16 or later, or 5. This is Express ${version}`);
}

export type { DecodeJsonOptions, Middleware, ParserOptions, WriteJsonOptions };

/** The options of `json`: those of `express.json`, and `bytes`, `dataUrls` and `scheme`. */
export type JsonOptions = ParserOptions & DecodeJsonOptions;

/**
 * Makes `response.json` cost less for a reply with a long string in it, such as Base64 or a `data:`
 * URL. No handler changes, and every reply is what it was, byte for byte. Put it before your routes.
 * @returns The middleware. It touches no request.
 * @throws A `TypeError` if it is given an argument, as by `app.use(fastReplies)` with no call.
 * @example
 * ```js
 * import { readFile } from 'node:fs/promises';
 * import express from 'express';
 * import { fastReplies } from 'sextet/express';
 *
 * const app = express();
 * app.use(fastReplies());
 * app.get('/photo', async (request, response) => {
 *   response.json({ content: (await readFile('photo.jpg')).toString('base64') });
 * });
 * app.listen(process.env.PORT ?? 3000);
 * ```
 */
export function fastReplies(...none: []): RequestHandler {
  if (none.length > 0)
    throw wrongValue('fastReplies takes no argument. Write app.use(fastReplies())');
  return createFastReplies();
}

/**
 * Parses JSON bodies as `express.json` does, and turns the Base64 strings at the paths that you
 * name into Buffers. To save CPU, it must run before any app-wide `express.json()`.
 * @param options Those of `express.json`, whose `limit` is 100 KB by default, and `bytes`, `dataUrls`
 * and `scheme`.
 * @returns The middleware. For bad Base64, it gives `next` an error with the status 400. It leaves a
 * value that is not a string as it came, so check that a field is a Buffer.
 * @throws A `TypeError` for a bad path or scheme, and whatever `express.json` throws for its options.
 * @example
 * ```js
 * import express from 'express';
 * import { json } from 'sextet/express';
 *
 * const app = express();
 * app.post('/files', json({ bytes: ['content'], limit: '5mb' }), (request, response) => {
 *   const content = request.body?.content;
 *   if (Buffer.isBuffer(content)) response.json({ size: content.length });
 *   else response.sendStatus(400);
 * });
 * app.listen(process.env.PORT ?? 3000);
 * ```
 */
export function json(options: JsonOptions = {}): Middleware {
  const { bytes, dataUrls, scheme, ...others } = options ?? {};
  const [format, paths] = [readFormat({ scheme }), compilePaths(bytes, dataUrls)];
  return createParser(others, { format, paths, leavesOtherTypes: true });
}

/**
 * Sends a value as `response.json` does, with each binary field as a Base64 string. `response.json`
 * itself would write a Buffer as `{"type":"Buffer","data":[...]}`.
 * @param value A field may be bytes, or a Blob or stream, which is sent as the client reads.
 * @returns A promise that resolves once the body has gone out or the client has left. You need not
 * await it.
 * @throws At once where `response.json` throws, as for a cycle. The promise rejects if a Blob or
 * stream fails, or `signal` aborts, before the body has gone out.
 * @example
 * ```js
 * import { readFile } from 'node:fs/promises';
 * import express from 'express';
 * import { sendJson } from 'sextet/express';
 *
 * const app = express();
 * app.get('/photo', async (request, response) => {
 *   await sendJson(response, { content: await readFile('photo.jpg') });
 * });
 * app.listen(process.env.PORT ?? 3000);
 * ```
 */
export function sendJson(
  response: Response,
  value: unknown,
  options: Omit<WriteJsonOptions, 'end'> = {},
): Promise<void> {
  const sending = releasingOnError(value, response, (streams) => {
    if (typeof response?.json !== 'function') {
      throw wrongType('response', 'an Express response', response);
    }
    const writing = readWriting(options, ['signal']);
    const signal = checkSignal(options.signal);
    return sendValue(response, value, writing, signal, streams);
  });
  // Express 4 ignores the promise that a handler returns, and an unhandled rejection would end the process.
  sending.catch(() => undefined);
  return sending;
}
