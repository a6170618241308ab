// All that we use of what Fastify does not make public. Without its schema controller, start-up fails.
// Without anything else, each field goes through its string.
import type { FastifyInstance, FastifyReply, FastifyRequest, RouteOptions } from 'fastify';
import { stream } from '../../base/builtins.js';
import { privateValue, recogniser } from '../../base/foreign.js';
import type { SerializerOptions, ValidatorOptions } from './byte-format.js';

export type Compiler = NonNullable<RouteOptions['serializerCompiler']>;
type ParserDone = (error: Error | null, body?: unknown) => void;
export type Parse<Body> = (request: FastifyRequest, body: Body, done: ParserDone) => void;

interface Parsers {
  getParser(type: unknown): { readonly asString: boolean; readonly fn: Parse<string> } | undefined;
  run?(type: unknown, handler: () => void, request: FastifyRequest, reply: FastifyReply): void;
}

type BuildCompiler = (schemas: object, options: SerializerOptions | undefined) => Compiler;

interface Controller {
  readonly isCustomValidatorCompiler?: boolean;
  readonly isCustomSerializerCompiler?: boolean;
  setupSerializer?(options: unknown): void;
  getSerializerBuilder?(): BuildCompiler;
}

interface Options {
  readonly ajv?: ValidatorOptions;
  readonly serializerOpts?: SerializerOptions;
}

interface Context {
  contentTypeParser?: Parsers;
  readonly onSend?: unknown;
}

const controllerOf = privateValue<Controller>('fastify.schemaController');
const optionsOf = privateValue<Options>('fastify.options');
const contextOf = privateValue<Context>('fastify.context');
const serializerOf = privateValue('fastify.reply.serializer');
const defaultSerializerOf = privateValue('fastify.replySerializerDefault');
const trailersOf = privateValue('fastify.reply.trailers');

/** The compiler that Fastify would give a route that has none. It builds one only for such a route. */
export function compilerOf(app: FastifyInstance): Compiler {
  const controller = controllerOf(app);
  const options = optionsOf(app);
  if (!controller?.setupSerializer || !options) {
    throw new Error(
      `sextet/fastify does not know how Fastify ${app.version} compiles its serialisers`,
    );
  }
  controller.setupSerializer(options);
  return app.serializerCompiler as Compiler;
}

const isFastifysBuilder = recogniser(
  /^[^{]*{[^{]*Object\.assign\({}, ?[\w$]+, ?{ ?schema: ?[\w$]+ ?}\);?\s*return [\w$]+\.bind\(null, ?[\w$]+\);?\s*}$/,
);

/** What makes that compiler, and from which options. Undefined if the application has its own. */
export function ownSerializerOf(
  app: FastifyInstance,
): { build: BuildCompiler; options: SerializerOptions | undefined } | undefined {
  const controller = controllerOf(app);
  const build = controller?.getSerializerBuilder?.();
  if (!build || !isFastifysBuilder(build) || controller?.isCustomSerializerCompiler !== false)
    return undefined;
  return { build, options: optionsOf(app)?.serializerOpts };
}

/** What Fastify will make its Ajv from. Undefined if the application has a compiler of its own. */
export function ownValidatorOptionsOf(app: FastifyInstance): ValidatorOptions | undefined {
  return controllerOf(app)?.isCustomValidatorCompiler ? undefined : optionsOf(app)?.ajv;
}

/** Whether the response schema's serialiser is the one that will run. */
export function usesSchemaSerializer(reply: FastifyReply): boolean {
  const context = contextOf(reply.request);
  return !!context && serializerOf(reply) === null && defaultSerializerOf(context) === null;
}

export const hasNoTrailers = (reply: FastifyReply): boolean => trailersOf(reply) === null;

export const hasNoOnSend = (reply: FastifyReply): boolean =>
  contextOf(reply.request)?.onSend === null;

const textCounters = new WeakMap<object, boolean>();

/**
 * Whether Fastify's reader makes a body's text as it arrives, and so counts that and not its bytes. Its
 * version number does not tell, so it is started once on a stream that stays empty.
 */
function countsText(parsers: Parsers, type: unknown, reply: FastifyReply): boolean {
  let verdict = textCounters.get(parsers);
  if (verdict !== undefined) return verdict;
  const empty = new (stream().PassThrough)();
  const request = new Proxy(reply.request, {
    get(real, key): unknown {
      const value: unknown = Reflect.get(real, key);
      return value === real.raw ? empty : value;
    },
  });
  parsers.run?.(type, () => undefined, request, reply);
  textCounters.set(parsers, (verdict = empty.readableEncoding !== null));
  return verdict;
}

/**
 * Calls `goOn`, in which Fastify chooses the request's parser. `replace` is given one that takes a
 * string, and may return one that takes the bytes instead. That one alone may call `countsText`.
 */
export function replacingParser(
  reply: FastifyReply,
  replace: (parse: Parse<string>, countsText: () => boolean) => Parse<Buffer> | undefined,
  goOn: () => void,
): void {
  const context = contextOf(reply.request);
  const parsers = context?.contentTypeParser;
  if (context === undefined || typeof parsers?.getParser !== 'function') return goOn();
  const getParser = (type: unknown): unknown => {
    const parser = parsers.getParser(type);
    const fn = parser?.asString && replace(parser.fn, () => countsText(parsers, type, reply));
    return fn ? { ...parser, asString: false, asBuffer: true, fn } : parser;
  };
  context.contentTypeParser = Object.create(parsers, {
    getParser: { value: getParser },
  }) as Parsers;
  try {
    goOn();
  } finally {
    context.contentTypeParser = parsers;
  }
}
