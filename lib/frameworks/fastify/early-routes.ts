// Warns of a route that was declared before the plugin loaded. No `onRoute` hook hears of one, and
// only a request shows its schema.
import type { FastifyInstance, FastifyRequest, RouteOptions } from 'fastify';
import { hasWarned, warnOnce } from '../../base/warnings.js';
import { routeKeyOf } from './internals.js';
import { byMediaType, mayHaveField, responsesOf } from './route-schemas.js';

export type DeclaredRoute = RouteOptions & { routePath: string; path: string; prefix: string };

const CODE = 'SEXTET_ROUTE_BEFORE_PLUGIN';

/** What a request will show of a route that came in time. */
type KnownRoute = Pick<RouteOptions, 'method' | 'url'> & { readonly schema: unknown };

/** By an application's server, which all its contexts share. */
const takenRoutes = new WeakMap<object, KnownRoute[]>();

/** A prefix's own route answers with and without its slash, and is announced once. */
const withoutSlash = (url: string): string => url.replace(/\/$/, '');

function isSameRoute(known: KnownRoute, { method, url, schema }: RouteOptions): boolean {
  const methods = [known.method].flat();
  return (
    known.schema === schema &&
    withoutSlash(known.url) === withoutSlash(url) &&
    [method].flat().some((each) => methods.includes(each))
  );
}

/** Whether any route has been declared. Fastify tells that only by printing them. */
function hasRoutes(app: FastifyInstance): boolean {
  try {
    return app.printRoutes() !== '(empty tree)';
  } catch {
    // It could not print a route's constraint, such as a BigInt, so there is a route.
    return true;
  }
}

/** As near as can be to what `onRoute` would have been given. */
function routeOf({ routeOptions, server: { prefix } }: FastifyRequest): DeclaredRoute {
  const { url = '', config, schema, handler } = routeOptions;
  const routePath = url.slice(prefix.length);
  return { ...routeOptions, config, schema, handler, url, path: url, routePath, prefix } as never;
}

function hasField(route: RouteOptions, app: FastifyInstance): boolean {
  const bodies = byMediaType(route.schema?.body).map(([, schema]) => schema);
  return [...bodies, ...responsesOf(route)].some((schema) => mayHaveField(schema, app));
}

export class EarlyRoutes {
  private readonly taken: KnownRoute[];
  private readonly turnedDown: KnownRoute[] = [];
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
   * For each route that came in time, once every `onRoute` hook has run. A hook may have changed its `url`,
   * but a request shows the one that was declared, which an early route may have too. The schema tells them apart.
   */
  note({ method, prefix, routePath, schema }: DeclaredRoute, isTaken: boolean): void {
    (isTaken ? this.taken : this.turnedDown).push({ method, url: prefix + routePath, schema });
  }

  private checkOnce(request: FastifyRequest): void {
    const key = routeKeyOf(request);
    if (this.checked.has(key)) return;
    this.checked.add(key);
    try {
      this.check(routeOf(request), request.server);
    } catch {
      // `routes` may need what only `onRoute` is given, and a warning must not fail a request.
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
