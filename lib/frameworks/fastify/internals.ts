// All that we use of what Fastify does not make public. Without its schema controller, start-up fails.
// Without anything else, each field goes through its string.
import type { FastifyInstance, FastifyReply, FastifyRequest, RouteOptions } from 'fastify';
import { stream } from '../../base/builtins.js';
import { privateValue, recogniser } from '../../base/foreign.js';
import type { LogLine, Reason } from '../../base/log.js';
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

const UNRECOGNISED: Reason = "because Fastify's internals were not recognised";
export const OTHER_SERIALIZER: Reason = "because the serialiser is not Fastify's own";

const controllerOf = privateValue<Controller>('fastify.schemaController');
const optionsOf = privateValue<Options>('fastify.options');
const contextOf = privateValue<Context>('fastify.context');
const serializerOf = privateValue('fastify.reply.serializer');
const defaultSerializerOf = privateValue('fastify.replySerializerDefault');
const trailersOf = privateValue('fastify.reply.trailers');

/** An object that stands for the request's route. `routeOptions` is made anew each time it is read. */
export function routeKeyOf(request: FastifyRequest): object {
  return contextOf(request) ?? request.routeOptions.config ?? request;
}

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

/** What makes that compiler, and from which options. Or why it is not known. */
export function ownSerializerOf(
  app: FastifyInstance,
): { build: BuildCompiler; options: SerializerOptions | undefined } | Reason {
  const controller = controllerOf(app);
  const build = controller?.getSerializerBuilder?.();
  const isCustom = controller?.isCustomSerializerCompiler;
  if (isCustom) return OTHER_SERIALIZER;
  if (!build || !isFastifysBuilder(build) || isCustom !== false) return UNRECOGNISED;
  return { build, options: optionsOf(app)?.serializerOpts };
}

/** What Fastify will make its Ajv from. Undefined if the application has a compiler of its own. */
export function ownValidatorOptionsOf(app: FastifyInstance): ValidatorOptions | undefined {
  return controllerOf(app)?.isCustomValidatorCompiler ? undefined : optionsOf(app)?.ajv;
}

/** Fastify keeps null for what the application has not set. */
function ifSet(setting: unknown, reason: Reason): Reason | undefined {
  return setting === null ? undefined : setting === undefined ? UNRECOGNISED : reason;
}

/** Undefined if the response schema's serialiser is the one that will run. */
export function whyNotBySchema(reply: FastifyReply): Reason | undefined {
  const context = contextOf(reply.request);
  return (
    ifSet(serializerOf(reply), OTHER_SERIALIZER) ??
    ifSet(context && defaultSerializerOf(context), OTHER_SERIALIZER)
  );
}

export const ifTrailers = (reply: FastifyReply): Reason | undefined =>
  ifSet(trailersOf(reply), 'because the reply has a trailer');

export const ifOnSend = (reply: FastifyReply): Reason | undefined =>
  ifSet(contextOf(reply.request)?.onSend, 'because the route has an onSend hook');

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
 * string, and may return one that takes the bytes instead. That one alone may call `countsText`,
 * and prints `line`. Otherwise it is printed here.
 */
export function replacingParser(
  reply: FastifyReply,
  replace: (parse: Parse<string>, countsText: () => boolean) => Parse<Buffer> | undefined,
  goOn: () => void,
  line: LogLine | undefined,
): void {
  const context = contextOf(reply.request);
  const parsers = context?.contentTypeParser;
  if (context === undefined || typeof parsers?.getParser !== 'function') {
    line?.asStrings(UNRECOGNISED).print();
    return goOn();
  }
  let isAsked = false;
  const getParser = (type: unknown): unknown => {
    const parser = parsers.getParser(type);
    const fn = parser?.asString && replace(parser.fn, () => countsText(parsers, type, reply));
    isAsked = true;
    if (parser && !fn) line?.asStrings("because the parser is not Fastify's own for JSON").print();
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
  if (line && !isAsked && !reply.sent) line.asStrings(UNRECOGNISED).print();
}
