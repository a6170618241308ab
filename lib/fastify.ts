// A Fastify plugin: the fields that a route's schemas call Base64 are Buffers in its handler.
import type {
  FastifyInstance,
  FastifyPluginCallback,
  onRequestHookHandler,
  preHandlerHookHandler,
  preSerializationHookHandler,
  RouteOptions,
} from 'fastify';
import { lazy } from './base/lazy.js';
import { BodyFields } from './frameworks/fastify/body.js';
import { interceptBodies } from './frameworks/fastify/internals.js';
import { SchemaIndex } from './frameworks/fastify/references.js';
import { ReplyFields } from './frameworks/fastify/reply.js';
import { mayHaveField, readSchemas, responsesOf } from './frameworks/fastify/route-schemas.js';

type Shared = () => SchemaIndex;

/** Reads the schemas, once all are known. */
type Prepare = (name: string, shared: Shared) => void;

function addLast(route: RouteOptions, name: keyof RouteOptions, hook: unknown): void {
  Object.assign(route, { [name]: [route[name] ?? [], hook].flat() });
}

function hookBody(route: RouteOptions): Prepare {
  let fields: BodyFields;
  addLast(route, 'onRequest', ((request, _reply, done) => {
    interceptBodies(request, fields);
    done();
  }) satisfies onRequestHookHandler);
  addLast(route, 'preHandler', ((request, _reply, done) =>
    done(fields.decode(request))) satisfies preHandlerHookHandler);
  return (name, shared) => {
    fields = new BodyFields(readSchemas(route.schema?.body, `the body of ${name}`, shared));
  };
}

function hookReply(route: RouteOptions): Prepare {
  let fields: ReplyFields;
  addLast(route, 'preSerialization', ((_request, reply, payload, done) =>
    done(null, fields.prepare(reply, payload))) satisfies preSerializationHookHandler);
  return (name, shared) => {
    const guides = responsesOf(route).map(([status, schema]) => {
      const where = `the ${status} response of ${name}`;
      return [status.toLowerCase(), readSchemas(schema, where, shared)] as const;
    });
    fields = new ReplyFields(new Map(guides));
  };
}

/** An index is made only once a `$ref` needs it, and again only if schemas were added since. */
function sharedSchemas(): (instance: FastifyInstance) => Shared {
  const indexes = new WeakMap<FastifyInstance, [count: number, index: SchemaIndex]>();
  return (instance) =>
    lazy(() => {
      const schemas = Object.values(instance.getSchemas());
      let known = indexes.get(instance);
      if (known?.[0] !== schemas.length) known = [schemas.length, new SchemaIndex(schemas)];
      indexes.set(instance, known);
      return known[1];
    });
}

// The plugin may be registered again in an inner context.
const hooked = new WeakSet<RouteOptions>();

const sextet: FastifyPluginCallback = (app, _options, done) => {
  const sharedBy = sharedSchemas();
  const waiting: (() => void)[] = [];
  app.addHook('onRoute', function (route) {
    if (hooked.has(route)) return;
    hooked.add(route);
    const shared = sharedBy(this);
    const name = `${String(route.method)} ${route.url}`;
    const preparations = [
      mayHaveField(route.schema?.body, shared) && hookBody(route),
      responsesOf(route).some(([, schema]) => mayHaveField(schema, shared)) && hookReply(route),
    ];
    for (const prepare of preparations)
      if (prepare) waiting.push(() => prepare(name, sharedBy(this)));
  });
  app.addHook('onReady', () => Promise.resolve(waiting.splice(0).forEach((prepare) => prepare())));
  done();
};

// What fastify-plugin would set: the hooks are for the context that registers the plugin.
Object.assign(sextet, {
  default: sextet,
  [Symbol.for('skip-override')]: true,
  [Symbol.for('fastify.display-name')]: 'sextet',
  [Symbol.for('plugin-meta')]: { name: 'sextet', fastify: '5.x' },
});

export default sextet;
