import Fastify from 'fastify';
import type * as Plugin from 'sextet/fastify';
import {
  entryOf,
  handlerFor,
  LIMIT,
  recordMaker,
  type CreateServer,
  type Upload,
} from './routes.js';

export const create: CreateServer = async (spec) => {
  const { default: sextet, fastReplies } = await entryOf<typeof Plugin>(spec, 'fastify');
  const [recordOf, handle] = [recordMaker(spec), handlerFor(spec)];
  const app = Fastify({ bodyLimit: LIMIT });
  if (spec.way === 'sextet') await app.register(sextet);
  if (spec.way === 'fastReplies') await app.register(fastReplies);
  if (spec.variant === 'onSend hook') {
    app.addHook('onSend', (_request, _reply, payload, done) => done(null, payload));
  }
  const encoding = spec.variant === 'no binary field' ? {} : { contentEncoding: 'base64' };
  const data = { type: 'string', ...encoding };
  const row = { id: { type: 'integer' }, name: { type: 'string' } };
  const records = { type: 'array', items: { type: 'object', properties: row } };
  const record = {
    type: 'object',
    properties: { ...row, ...(spec.reply ? { records } : { data }) },
  };
  app.get<{ Params: { size: string } }>(
    '/:size',
    spec.variant === 'no schema' ? {} : { schema: { response: { 200: record } } },
    ({ params }) => recordOf(params.size),
  );
  app.post<{ Body: Upload }>('/:size', { schema: { body: record } }, ({ body }, reply) =>
    handle(body, (size) => void reply.send(size)),
  );
  await app.ready();
  return app.server;
};
