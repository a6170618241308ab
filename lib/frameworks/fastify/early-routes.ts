// Warns of an "early" route: one with a Base64 field that was declared before the plugin loaded,
// and so is not adapted. The plugin's `onRoute` hook never hears of such a route, and only a
// request shows its schema. So lib/fastify.ts records here each route that it does hear of, and the
// first request to any other route is checked.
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

const CODE = 'SEXTET_ROUTE_BEFORE_PLUGIN';

/** What `request.routeOptions` will show of a route that was declared after the plugin loaded. */
type KnownRoute = Pick<RouteOptions, 'method' | 'url'> & { readonly schema: unknown };

/**
 * The routes that any registration of the plugin has adapted. The key is the application's HTTP
 * server, because all its contexts share that.
 */
const takenRoutes = new WeakMap<object, KnownRoute[]>();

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
function routeOf({ routeOptions, server: { prefix } }: FastifyRequest): DeclaredRoute {
  const { url = '', config, schema, handler } = routeOptions;
  const routePath = url.slice(prefix.length);
  return { ...routeOptions, config, schema, handler, url, path: url, routePath, prefix } as never;
}

function hasField(route: RouteOptions, app: FastifyInstance): boolean {
  const bodies = byMediaType(route.schema?.body).map(([, schema]) => schema);
  return [...bodies, ...responsesOf(route)].some((schema) => mayHaveField(schema, app));
}

/**
 * Watches for early routes on behalf of one registration of the plugin. `isWanted` is its `routes`
 * option: a route which that would turn down gets no warning.
 */
export class EarlyRoutes {
  private readonly taken: KnownRoute[];
  private readonly turnedDown: KnownRoute[] = [];
  /** The routes that a request has already been checked for. */
  private readonly checked = new WeakSet<object>();

  constructor(
    app: FastifyInstance,
    private readonly isWanted: (route: DeclaredRoute) => unknown,
  ) {
    takenRoutes.set(app.server, (this.taken = takenRoutes.get(app.server) ?? []));
    // Most applications have no route yet, and their requests need not pay for a hook.
    if (!hasRoutes(app)) return;
    app.addHook('onRequest', (request, _reply, done) => {
      if (!hasWarned(CODE)) this.checkOnce(request);
      done();
    });
  }

  /**
   * Records a route that is not early. Call it once every other `onRoute` hook has run.
   *
   * A hook may have changed the route's `url`, but a request shows the declared one, so that is
   * what is recorded. An early route may have the same declared URL, and the schema tells the two
   * apart.
   */
  record({ method, prefix, routePath, schema }: DeclaredRoute, isTaken: boolean): void {
    (isTaken ? this.taken : this.turnedDown).push({ method, url: prefix + routePath, schema });
  }

  private checkOnce(request: FastifyRequest): void {
    const key = routeKeyOf(request);
    if (this.checked.has(key)) return;
    this.checked.add(key);
    try {
      this.check(routeOf(request), request.server);
    } catch {
      // The user's `routes` function may need something that only `onRoute` is given, and a warning
      // must not fail a request.
    }
  }

  private check(route: DeclaredRoute, app: FastifyInstance): void {
    if ([...this.taken, ...this.turnedDown].some((each) => isSameRoute(each, route))) return;
    if (!hasField(route, app) || !this.isWanted(route)) return;
    warnOnce(
      CODE,
      `${String(route.method)} ${route.url} was declared before sextet/fastify loaded, so its handler ` +
        'gets strings, and any bytes in its reply would be damaged. Write `await app.register(sextet)` before ' +
        'the route, or leave the route out with the `routes` option.',
    );
  }
}
