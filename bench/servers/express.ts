import { createServer } from 'node:http';
import express from 'express';
import type * as Adapter from 'sextet/express';
import {
  BYTES,
  entryOf,
  handlerFor,
  holderFor,
  leavesHandlers,
  LIMIT,
  recordMaker,
  type CreateServer,
  type Upload,
} from './routes.js';

export const create: CreateServer = async (spec) => {
  const { fastReplies, json, sendJson } = await entryOf<typeof Adapter>(spec, 'express');
  const isUsual = leavesHandlers(spec);
  const [recordOf, handle, hold] = [recordMaker(spec), handlerFor(spec), holderFor(spec)];
  const app = express();
  if (spec.way === 'fastReplies') app.use(fastReplies());
  if (spec.variant === 'no ETag') app.set('etag', false);
  app.get('/:size', ({ params }, response) =>
    hold(
      recordOf(params.size),
      (record) => void (isUsual ? response.json(record) : sendJson(response, record)),
    ),
  );
  const parser = isUsual ? express.json({ limit: LIMIT }) : json({ ...BYTES, limit: LIMIT });
  app.post('/:size', parser, ({ body }, response) =>
    handle(body as Upload, (size) => response.end(size)),
  );
  return createServer(app);
};
