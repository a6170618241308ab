// `express.json` and `response.json`, with binary fields.
import type { Response } from 'express';
import { checkSignal } from './base/arguments.js';
import { wrongType } from './base/errors.js';
import { createParser, type Middleware, type ParserOptions } from './frameworks/express/parser.js';
import { sendValue } from './frameworks/express/send.js';
import { readFormat, type DecodeJsonOptions, type WriteJsonOptions } from './json/options.js';
import { compilePaths } from './json/reading/paths/options.js';
import { releasingOnError } from './json/writing/release.js';

// The peer range takes any version, so that it never stops an install for the codec alone.
const { version } = require('express/package.json') as { version: string };
if (!/^(?:4\.(?:1[6-9]|[2-9]\d)|5)\./.test(version)) {
  throw new Error(`sextet/express needs Express 4.16 or later, or 5. This is Express ${version}`);
}

export type JsonOptions = ParserOptions & DecodeJsonOptions;

/** `express.json`, which also decodes the strings at `bytes` and `dataUrls`. Bad Base64 is a 400. */
export function json(options: JsonOptions = {}): Middleware {
  const { bytes, dataUrls, scheme, ...others } = options ?? {};
  const [format, paths] = [readFormat({ scheme }), compilePaths(bytes, dataUrls)];
  return createParser(others, { format, paths, leavesOtherTypes: true });
}

/**
 * `response.json` with binary fields. It throws where that does. The promise resolves once the body has
 * gone out or the client has left, and rejects if a source fails or the signal cuts the body.
 */
export function sendJson(
  response: Response,
  value: unknown,
  options: WriteJsonOptions = {},
): Promise<void> {
  const sending = releasingOnError(value, response, (streams) => {
    if (typeof response?.json !== 'function') {
      throw wrongType('response', 'an Express response', response);
    }
    const format = readFormat(options, ['scheme', 'signal']);
    const signal = checkSignal(options.signal);
    return sendValue(response, value, format, signal, streams);
  });
  // Express 4 drops a handler's promise, and a rejection would end the process.
  sending.catch(() => undefined);
  return sending;
}
