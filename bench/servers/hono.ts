import { createAdaptorServer } from '@hono/node-server';
import { Hono } from 'hono';
import type * as Json from 'sextet/json';
import { BYTES, entryOf, recordMaker, sizeOf, type CreateServer, type Upload } from './routes.js';

export const create: CreateServer = async (spec) => {
  const { jsonResponse, readJson } = await entryOf<typeof Json>(spec, 'json');
  const isUsual = spec.way === 'usual';
  const recordOf = recordMaker(spec);
  const app = new Hono();
  app.get('/:size', (context) => {
    const record = recordOf(context.req.param('size'));
    return isUsual ? context.json(record) : jsonResponse(record);
  });
  app.post('/:size', async (context) => {
    const { req } = context;
    return context.text(
      sizeOf(await (isUsual ? req.json<Upload>() : readJson<Upload>(req.raw, BYTES))),
    );
  });
  return createAdaptorServer(app);
};
