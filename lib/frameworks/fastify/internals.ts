// All that we use of what Fastify does not make public. Without its schema controller, start-up fails.
// Without anything else, each field goes through its string.
import type { FastifyInstance, FastifyReply, FastifyRequest, RouteOptions } from 'fastify';
import { privateValue } from '../../base/foreign.js';

export type Compiler = NonNullable<RouteOptions['serializerCompiler']>;
type ParserDone = (error: Error | null, body?: unknown) => void;
export type Parse<Body> = (request: FastifyRequest, body: Body, done: ParserDone) => void;

interface Parsers {
  getParser(type: unknown): { readonly asString: boolean; readonly fn: Parse<string> } | undefined;
}

interface Context {
  contentTypeParser?: Parsers;
  readonly onSend?: unknown;
}

const controllerOf = privateValue('fastify.schemaController');
const optionsOf = privateValue('fastify.options');
const contextOf = privateValue('fastify.context') as (request: object) => Context | undefined;
const serializerOf = privateValue('fastify.reply.serializer');
const defaultSerializerOf = privateValue('fastify.replySerializerDefault');
const trailersOf = privateValue('fastify.reply.trailers');

/** The compiler that Fastify would give a route that has none. It builds one only for such a route. */
export function compilerOf(app: FastifyInstance): Compiler {
  const controller = controllerOf(app) as { setupSerializer?(options: unknown): void } | undefined;
  const options = optionsOf(app);
  if (!controller?.setupSerializer || !options) {
    throw new Error(
      `sextet/fastify does not know how Fastify ${app.version} compiles its serialisers`,
    );
  }
  controller.setupSerializer(options);
  return app.serializerCompiler as Compiler;
}

export function isFastifysCompiler(compile: Compiler): boolean {
  return compile.name === 'bound responseSchemaCompiler';
}

/** Whether the response schema's serialiser is the one that will run. */
export function usesSchemaSerializer(reply: FastifyReply): boolean {
  const context = contextOf(reply.request);
  return !!context && serializerOf(reply) === null && defaultSerializerOf(context) === null;
}

export const hasNoTrailers = (reply: FastifyReply): boolean => trailersOf(reply) === null;

export const hasNoOnSend = (reply: FastifyReply): boolean =>
  contextOf(reply.request)?.onSend === null;

/**
 * Calls `goOn`, in which Fastify chooses the request's parser. `replace` is given one that takes a
 * string, and may return one that takes the bytes instead.
 */
export function replacingParser(
  request: FastifyRequest,
  replace: (parse: Parse<string>) => Parse<Buffer> | undefined,
  goOn: () => void,
): void {
  const context = contextOf(request);
  const parsers = context?.contentTypeParser;
  if (context === undefined || typeof parsers?.getParser !== 'function') return goOn();
  function getParser(type: unknown): unknown {
    const parser = parsers?.getParser(type);
    const fn = parser?.asString && replace(parser.fn);
    return fn ? { ...parser, asString: false, asBuffer: true, fn } : parser;
  }
  context.contentTypeParser = Object.create(parsers, {
    getParser: { value: getParser },
  }) as Parsers;
  try {
    goOn();
  } finally {
    context.contentTypeParser = parsers;
  }
}
