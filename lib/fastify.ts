// A Fastify plugin: the fields that a route's schemas call Base64 are Buffers in its handler.
import type { FastifyPluginCallback, RouteOptions } from 'fastify';
import { wrongType, wrongValue } from './base/errors.js';
import { EarlyRoutes, type DeclaredRoute } from './frameworks/fastify/early-routes.js';
import { logAsLeftOut } from './frameworks/fastify/left-out.js';
import { isForeignSchema, responsesOf } from './frameworks/fastify/route-schemas.js';
import { Route } from './frameworks/fastify/route.js';

interface SextetOptions {
  /** Chooses the routes to take. One that it turns down is as without the plugin. */
  routes?: ((route: DeclaredRoute) => unknown) | undefined;
}

const FOREIGN_SCHEMA =
  'sextet/fastify does nothing for a zod schema: it finds Base64 fields only in JSON Schema. ' +
  'See "zod" in its docs/integrations.md';

// The plugin may be registered again in an inner context.
const taken = new WeakSet<RouteOptions>();

const sextet: FastifyPluginCallback<SextetOptions> = (
  app,
  { routes = (): boolean => true },
  done,
) => {
  if (typeof routes !== 'function') return done(wrongType('routes', 'a function', routes));
  const waiting: Route[] = [];
  const earlyRoutes = new EarlyRoutes(app, routes);
  let hasWarned = false;
  app.addHook('onRoute', function (options) {
    const answer = !taken.has(options) && routes(options);
    // It would pass for yes.
    if (answer instanceof Promise)
      throw wrongValue('routes must answer at once, and not with a promise');
    const route = answer ? new Route(options, this) : undefined;
    // Fastify goes on to a hook that is added meanwhile, so this one runs after all the others.
    this.addHook('onRoute', (each) => {
      if (each !== options) return;
      earlyRoutes.note(options, route !== undefined);
      route?.lend();
      // A registration in an inner context may have taken a route that this one turned down.
      if (!taken.has(options)) logAsLeftOut(options);
    });
    if (route === undefined) return;
    taken.add(options);
    if (!hasWarned && [options.schema?.body, ...responsesOf(options)].some(isForeignSchema)) {
      hasWarned = true;
      app.log.warn(FOREIGN_SCHEMA);
    }
    // With one parameter, it would swallow an earlier plugin's error.
    const addHooks = (error: Error | null, goOn: (error: Error | null) => void): void => {
      route.addHooks();
      goOn(error);
    };
    this.after(addHooks as never);
    waiting.push(route);
  });
  app.addHook('onReady', () =>
    Promise.resolve(waiting.splice(0).forEach((route) => route.finish())),
  );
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
