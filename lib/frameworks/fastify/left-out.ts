// Writes lines in the debug log (NODE_DEBUG=sextet) for a route whose schemas declare a Base64
// field, but which the plugin's `routes` option turned down. Bytes in such a route's reply go out
// damaged, and nothing else would show why. lib/fastify.ts calls this.
import type { FastifyReply, FastifyRequest, RouteOptions } from 'fastify';
import { startLine, type Reason } from '../../base/log.js';
import { startBodyLine } from './parser.js';
import { byMediaType, mayHaveField } from './route-schemas.js';

const LEFT_OUT: Reason = 'because the routes option left the route out';

/** The routes that have the hook. Several registrations of the plugin may turn one route down. */
const logged = new WeakSet<RouteOptions>();

/** Logs the request's body and the reply, each only if its schema may have a Base64 field. */
function printLines(options: RouteOptions, request: FastifyRequest, reply: FastifyReply): void {
  const name = `${String(options.method)} ${options.url}`;
  const hasField = (declared: unknown): boolean =>
    byMediaType(declared).some(([, schema]) => mayHaveField(schema, request.server));
  if (hasField(options.schema?.body)) startBodyLine(name, request)?.asStrings(LEFT_OUT).print();
  const responses = Object(options.schema?.response) as Record<string, unknown>;
  const code = `${reply.statusCode}`;
  const keys = [code, `${code[0]}xx`, `${code[0]}XX`, 'default'];
  if (!hasField(keys.map((key) => responses[key]).find(Boolean))) return;
  const size = Number(reply.getHeader('content-length'));
  startLine('out', name)?.ofSize(size).asStrings(LEFT_OUT).print();
}

/**
 * Makes the route log that it was left out. Call it once every other `onRoute` hook has run. While
 * the log is off, the route is unchanged. While it is on, the route gets an `onResponse` hook,
 * because that kind of hook can change neither a request nor its reply.
 */
export function logAsLeftOut(options: RouteOptions): void {
  const isLogOn = startLine('out', options.url) !== undefined;
  if (!isLogOn || options.schema === undefined || logged.has(options)) return;
  logged.add(options);
  const hook = (request: FastifyRequest, reply: FastifyReply, done: () => void): void => {
    printLines(options, request, reply);
    done();
  };
  Object.assign(options, { onResponse: [options.onResponse ?? [], hook].flat() });
}
