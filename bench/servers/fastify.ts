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
  const { default: sextet } = await entryOf<typeof Plugin>(spec, 'fastify');
  const [recordOf, handle] = [recordMaker(spec), handlerFor(spec)];
  const app = Fastify({ bodyLimit: LIMIT });
  if (spec.way !== 'usual') await app.register(sextet);
  if (spec.variant === 'onSend hook') {
    app.addHook('onSend', (_request, _reply, payload, done) => done(null, payload));
  }
  const encoding = spec.variant === 'no binary field' ? {} : { contentEncoding: 'base64' };
  const data = { type: 'string', ...encoding };
  const record = {
    type: 'object',
    properties: { id: { type: 'integer' }, name: { type: 'string' }, data },
  };
  app.get<{ Params: { size: string } }>(
    '/:size',
    { schema: { response: { 200: record } } },
    ({ params }) => recordOf(params.size),
  );
  app.post<{ Body: Upload }>('/:size', { schema: { body: record } }, ({ body }, reply) =>
    handle(body, (size) => void reply.send(size)),
  );
  await app.ready();
  return app.server;
};
