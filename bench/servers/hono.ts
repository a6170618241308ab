import { createAdaptorServer } from '@hono/node-server';
import { Hono } from 'hono';
import type * as Json from 'sextet/json';
import {
  BYTES,
  entryOf,
  handlerFor,
  recordMaker,
  type CreateServer,
  type Upload,
} from './routes.js';

export const create: CreateServer = async (spec) => {
  const { jsonResponse, readJson } = await entryOf<typeof Json>(spec, 'json');
  const isUsual = spec.way === 'usual';
  const [recordOf, handle] = [recordMaker(spec), handlerFor(spec)];
  const app = new Hono();
  app.get('/:size', (context) => {
    const record = recordOf(context.req.param('size'));
    return isUsual ? context.json(record) : jsonResponse(record);
  });
  app.post('/:size', async (context) => {
    const { req } = context;
    const upload = await (isUsual ? req.json<Upload>() : readJson<Upload>(req.raw, BYTES));
    return context.text(await new Promise<string>((answer) => handle(upload, answer)));
  });
  return createAdaptorServer(app);
};
