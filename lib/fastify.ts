// The entry point of sextet/fastify. Where a route's JSON Schemas declare a string as Base64, the
// plugin gives the handler a Buffer, and accepts bytes in the reply. This file sees each route as
// it is declared, and takes it through the three steps of `Route` (frameworks/fastify/route.ts).
// The second plugin, `fastReplies`, has its work in frameworks/fastify/fast-replies.ts.
//
// It relies on two things that Fastify does not document: an `onRoute` hook that is added while
// those hooks are running still runs for the same route, and the 'plugin-meta' symbol.
import type { FastifyPluginCallback, RouteOptions } from 'fastify';
import { wrongType, wrongValue } from './base/errors.js';
import { EarlyRoutes, type DeclaredRoute } from './frameworks/fastify/early-routes.js';
import { speedUpReplies } from './frameworks/fastify/fast-replies.js';
import { formatsFor, type Formats } from './frameworks/fastify/formats.js';
import { logAsLeftOut } from './frameworks/fastify/left-out.js';
import { isZodSchema, responsesOf } from './frameworks/fastify/route-schemas.js';
import { Route } from './frameworks/fastify/route.js';
import type { Scheme } from './scheme/api.js';

export type { DeclaredRoute } from './frameworks/fastify/early-routes.js';

/** The options of the plugin, for `app.register(sextet, options)`. */
export interface SextetOptions {
  /**
   * Chooses the routes on which Base64 fields become Buffers. It returns a truthy value for each,
   * and must not be async. Any other route behaves as without the plugin.
   * @default every route
   */
  routes?: ((route: DeclaredRoute) => unknown) | undefined;
  /**
   * Each field is decoded in this scheme's `decoding` mode, within its `maxBytes`, and on its codec. The
   * field's schema still gives the alphabet.
   * @default standard
   */
  scheme?: Scheme | undefined;
}

const ZOD_WARNING =
  'sextet/fastify does nothing for a zod schema: it finds Base64 fields only in JSON Schema. ' +
  'See "zod" in its docs/integrations.md';

/**
 * The routes that the plugin has adapted. It may be registered again in an inner context, and must
 * not adapt a route twice.
 */
const adapted = new WeakMap<RouteOptions, Route>();

/**
 * The Fastify plugin. Where a route's JSON Schema declares a string with `contentEncoding:
 * 'base64'`, the handler gets a Buffer, and may return one. Bad Base64 gets a 400. Await the
 * registration before you declare routes.
 * @returns Nothing. Give the plugin to `app.register`, and do not call it yourself.
 * @throws Start-up fails if `routes` is not a function, `scheme` is no scheme, or a schema has a Base64 field under a
 * keyword that the plugin cannot follow, such as `not`.
 * @example
 * ```js
 * import Fastify from 'fastify';
 * import sextet from 'sextet/fastify';
 *
 * const app = Fastify({ bodyLimit: 5e6 });
 * await app.register(sextet);
 *
 * const content = { type: 'string', contentEncoding: 'base64' };
 * const body = { type: 'object', required: ['content'], properties: { content } };
 * app.post('/files', { schema: { body } }, async (request) => ({
 *   size: request.body.content.length,
 * }));
 * await app.listen({ port: Number(process.env.PORT ?? 3000) });
 * ```
 */
const sextet: FastifyPluginCallback<SextetOptions> = (
  app,
  { routes = (): boolean => true, scheme },
  done,
) => {
  if (typeof routes !== 'function') return done(wrongType('routes', 'a function', routes));
  let formats: Formats;
  try {
    formats = formatsFor(scheme);
  } catch (error) {
    return done(error as Error);
  }
  const unfinishedRoutes: Route[] = [];
  const earlyRoutes = new EarlyRoutes(app, routes);
  let hasWarned = false;
  app.addHook('onRoute', function (options) {
    const earlier = adapted.get(options);
    const answer = (earlier === undefined || scheme !== undefined) && routes(options);
    // A promise is truthy, so an async `routes` would accept every route.
    if (answer instanceof Promise)
      throw wrongValue('routes must answer at once, and not with a promise');
    // The innermost `scheme` applies, since it may be the stricter.
    if (answer && earlier) earlier.formats = formats;
    const route = answer && !earlier ? new Route(options, this, formats) : undefined;
    // Other plugins' `onRoute` hooks may still replace the handler. Fastify loops over its live
    // array of hooks, so one that is added here runs for this route after all the others.
    this.addHook('onRoute', (each) => {
      if (each !== options) return;
      earlyRoutes.record(options, route !== undefined);
      route?.wrapHandlerAndCompiler();
      // A registration in an inner context may have adapted a route that this one turned down.
      if (!adapted.has(options)) logAsLeftOut(options);
    });
    if (route === undefined) return;
    adapted.set(options, route);
    if (!hasWarned && [options.schema?.body, ...responsesOf(options)].some(isZodSchema)) {
      hasWarned = true;
      app.log.warn(ZOD_WARNING);
    }
    // An `after` callback with one parameter would swallow an earlier plugin's error, so this one
    // takes two, and passes the error on.
    const addHooks = (error: Error | null, goOn: (error: Error | null) => void): void => {
      route.addHooks();
      goOn(error);
    };
    this.after(addHooks as never);
    unfinishedRoutes.push(route);
  });
  app.addHook('onReady', () =>
    Promise.resolve(unfinishedRoutes.splice(0).forEach((route) => route.finish())),
  );
  done();
};

/**
 * A Fastify plugin that makes a reply cost less if it has a long string in it, such as Base64 or a
 * `data:` URL. No handler, schema or hook changes, and every reply is what it was, byte for byte. It
 * applies to all the routes of the context that registers it, and of that context's children.
 * @returns Nothing. Give the plugin to `app.register`, and do not call it yourself.
 * @throws Start-up fails on any Fastify but 5 and the prereleases of 6.
 * @example
 * ```js
 * import { readFile } from 'node:fs/promises';
 * import Fastify from 'fastify';
 * import { fastReplies } from 'sextet/fastify';
 *
 * const app = Fastify();
 * await app.register(fastReplies);
 * app.get('/photo', async () => ({ content: (await readFile('photo.jpg')).toString('base64') }));
 * await app.listen({ port: Number(process.env.PORT ?? 3000) });
 * ```
 */
export const fastReplies: FastifyPluginCallback = (app, _options, done) => {
  app.addHook('preSerialization', speedUpReplies);
  done();
};

/**
 * Sets the properties that fastify-plugin would. 'skip-override' puts the hooks in the context that
 * registers the plugin, and 'plugin-meta' has Fastify check its own version.
 */
function declarePlugin(plugin: object, name: string): void {
  Object.assign(plugin, {
    default: plugin,
    [Symbol.for('skip-override')]: true,
    [Symbol.for('fastify.display-name')]: name,
    [Symbol.for('plugin-meta')]: { name, fastify: '5.x' },
  });
}

declarePlugin(sextet, 'sextet');
declarePlugin(fastReplies, 'sextet-fast-replies');

export default sextet;
