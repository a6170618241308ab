// Warns of an "early" route: one that has a Base64 field, and was declared before the plugin
// loaded. The plugin "adapts" a route by making it decode such fields in requests, and encode bytes
// in replies. It cannot adapt an early route, because its `onRoute` hook never hears of one.
//
// Fastify shows such a route's schema only in `request.routeOptions`. So lib/fastify.ts records
// here each route that it does hear of, and the first request to any other route is checked. Only
// the first early route is reported.
//
// This file relies on behaviour that Fastify does not document. `printRoutes` returns '(empty
// tree)' when there are no routes. `request.routeOptions` has the URL as it was declared, and the
// very schema object that `onRoute` was given.
import type { FastifyInstance, FastifyRequest, RouteOptions } from 'fastify';
import { hasWarned, warnOnce } from '../../base/warnings.js';
import { routeKeyOf } from './internals.js';
import { byMediaType, mayHaveField, responsesOf } from './route-schemas.js';

/**
 * A route's options, such as its `url` and `method`, as Fastify gives them to an `onRoute` hook.
 */
export type DeclaredRoute = RouteOptions & { routePath: string; path: string; prefix: string };

const WARNING_CODE = 'SEXTET_ROUTE_BEFORE_PLUGIN';

/** What `request.routeOptions` will show of a route that was declared after the plugin loaded. */
type KnownRoute = Pick<RouteOptions, 'method' | 'url'> & { readonly schema: unknown };

/**
 * The routes that any registration of the plugin has adapted. The key is the application's HTTP
 * server, because all its encapsulation contexts share that.
 */
const adaptedRoutes = new WeakMap<object, KnownRoute[]>();

/**
 * Drops a trailing slash. The route '/' under a prefix answers both with and without the slash, but
 * `onRoute` is called for it only once.
 */
const withoutSlash = (url: string): string => url.replace(/\/$/, '');

function isSameRoute(known: KnownRoute, { method, url, schema }: RouteOptions): boolean {
  const methods = [known.method].flat();
  return (
    known.schema === schema &&
    withoutSlash(known.url) === withoutSlash(url) &&
    [method].flat().some((each) => methods.includes(each))
  );
}

/** Whether any route has been declared. Fastify tells that only by printing its routes. */
function hasRoutes(app: FastifyInstance): boolean {
  try {
    return app.printRoutes() !== '(empty tree)';
  } catch {
    // `printRoutes` throws on a constraint that it cannot print, such as a BigInt. Only a route has
    // a constraint, so there is a route.
    return true;
  }
}

/** Rebuilds from a request, as nearly as it can, the options that `onRoute` would have got. */
function declaredRouteOf({ routeOptions, server: { prefix } }: FastifyRequest): DeclaredRoute {
  // Fastify 5.0 defines `config`, `schema` and `handler` as getters that a spread omits.
  const { url = '', config, schema, handler } = routeOptions;
  const routePath = url.slice(prefix.length);
  return { ...routeOptions, config, schema, handler, url, path: url, routePath, prefix } as never;
}

function mayHaveBase64Field(route: RouteOptions, app: FastifyInstance): boolean {
  const bodies = byMediaType(route.schema?.body).map(([, schema]) => schema);
  return [...bodies, ...responsesOf(route)].some((schema) => mayHaveField(schema, app));
}

/**
 * Watches for early routes on behalf of one registration of the plugin. `isWanted` is the user's
 * `routes` option, a function that selects routes. A route that it rejects gets no warning.
 */
export class EarlyRoutes {
  private readonly adapted: KnownRoute[];
  /** The routes that `isWanted` rejected. The list is not shared, as each `routes` differs. */
  private readonly turnedDown: KnownRoute[] = [];
  /** This holds a key for each route that has been checked. */
  private readonly checked = new WeakSet<object>();

  constructor(
    app: FastifyInstance,
    private readonly isWanted: (route: DeclaredRoute) => unknown,
  ) {
    adaptedRoutes.set(app.server, (this.adapted = adaptedRoutes.get(app.server) ?? []));
    // If no route exists yet, none can be early, and requests need not pay for a hook.
    if (!hasRoutes(app)) return;
    // Unlike `onRoute`, this hook also applies to routes that were declared before it.
    app.addHook('onRequest', (request, _reply, done) => {
      if (!hasWarned(WARNING_CODE)) this.checkOnce(request);
      done();
    });
  }

  /**
   * Records a route that is not early. Call it once every other `onRoute` hook has run, because a
   * hook may replace the schema.
   *
   * A hook may have changed the route's `url`, but a request shows the declared one, so that is
   * what is recorded. An early route may have the same declared URL, and the schema tells the two
   * apart.
   */
  record({ method, prefix, routePath, schema }: DeclaredRoute, isAdapted: boolean): void {
    (isAdapted ? this.adapted : this.turnedDown).push({ method, url: prefix + routePath, schema });
  }

  private checkOnce(request: FastifyRequest): void {
    const key = routeKeyOf(request);
    if (this.checked.has(key)) return;
    this.checked.add(key);
    try {
      this.check(declaredRouteOf(request), request.server);
    } catch {
      // The user's `routes` function may need something that only `onRoute` is given, and a warning
      // must not fail a request.
    }
  }

  private check(route: DeclaredRoute, app: FastifyInstance): void {
    if ([...this.adapted, ...this.turnedDown].some((each) => isSameRoute(each, route))) return;
    if (!mayHaveBase64Field(route, app) || !this.isWanted(route)) return;
    warnOnce(
      WARNING_CODE,
      `${String(route.method)} ${route.url} was declared before sextet/fastify loaded, so its handler ` +
        'gets strings, and any bytes in its reply would be damaged. Write `await app.register(sextet)` before ' +
        'the route, or leave the route out with the `routes` option.',
    );
  }
}
