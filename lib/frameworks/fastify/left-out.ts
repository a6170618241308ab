// Gives the log its lines for a route that has a field, and that the `routes` option turned down. Bytes
// in such a route's reply go out damaged, and nothing else would show why.
import type { FastifyReply, FastifyRequest, RouteOptions } from 'fastify';
import { startLine, type Reason } from '../../base/log.js';
import { lineFor } from './parser.js';
import { byMediaType, mayHaveField } from './route-schemas.js';

const LEFT_OUT: Reason = 'because the routes option left the route out';

// Several registrations of the plugin may turn one route down.
const logged = new WeakSet<RouteOptions>();

function printLines(options: RouteOptions, request: FastifyRequest, reply: FastifyReply): void {
  const name = `${String(options.method)} ${options.url}`;
  const hasField = (declared: unknown): boolean =>
    byMediaType(declared).some(([, schema]) => mayHaveField(schema, request.server));
  if (hasField(options.schema?.body)) lineFor(name, request)?.asStrings(LEFT_OUT).print();
  const responses = Object(options.schema?.response) as Record<string, unknown>;
  const code = `${reply.statusCode}`;
  const keys = [code, `${code[0]}xx`, `${code[0]}XX`, 'default'];
  if (!hasField(keys.map((key) => responses[key]).find(Boolean))) return;
  const size = Number(reply.getHeader('content-length'));
  startLine('out', name)?.ofSize(size).asStrings(LEFT_OUT).print();
}

/**
 * Call it once every `onRoute` hook has run. While the log is off, it leaves the route as it is. While it
 * is on, it adds an `onResponse` hook, since that kind can change neither a request nor its answer.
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
