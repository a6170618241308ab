// Holds every read of a property that Fastify keeps under a private symbol: the schema controller,
// the server's options, a route's context with its content-type parsers and hooks, and a reply's serialiser
// and trailers. It also swaps a request's parser, and recognises Fastify's serialiser builder by
// its source. Two private values leave this file: route.ts calls that builder, and byte-format.ts
// changes the live `ajv` options.
//
// If the schema controller or the options are not found, `compilerOf` throws, and start-up fails
// for a route that needs it. If anything else is not found, Base64 fields go through strings, which
// is slower but gives the same result. A function here that returns a `Reason`, a phrase for the
// debug log, returns undefined when nothing stands in the way of avoiding those strings.
//
// Other files read no private symbol, but do rely on source text or undocumented behaviour, as
// their own comments explain:
// - ../../fastify.ts: an `onRoute` hook added during `onRoute` still runs, and 'plugin-meta'.
// - route.ts: when Fastify reads each of a route's options.
// - parser.ts: the source of the default JSON parser, which steps are synchronous, and the
//   form of the error for a wrong Content-Length.
// - reply.ts and fast-replies.ts: when Fastify serialises, that a serialiser may return a Buffer, and
//   how the source of a compiled one starts.
// - pass-on.ts: that the `then` of a hook's result is called at once, and the name of its argument.
// - serializers.ts: how Fastify chooses a serialiser, and what `getSerializationFunction` returns.
// - byte-format.ts: the source of ajv-formats' `byte`, and how the two Ajv instances are set up.
// - schema.ts and text-places.ts: what fast-json-stringify validates or converts, and which keys it reads.
// - ../../json/writing/snapshot.ts: when fast-json-stringify calls `toJSON` (see `askToJson`).
// - route-schemas.ts: the flags by which Fastify knows a fluent schema.
// - early-routes.ts: what `printRoutes` gives for no routes, and what `routeOptions` holds.
import type { FastifyInstance, FastifyReply, FastifyRequest, RouteOptions } from 'fastify';
import { stream } from '../../base/builtins.js';
import { privateValue, recogniser } from '../../base/foreign.js';
import type { LogLine, Reason } from '../../base/log.js';
import type { SerializerOptions, ValidatorOptions } from './byte-format.js';

/** A serialiser compiler: turns a response schema into a function that writes JSON. */
export type Compiler = NonNullable<RouteOptions['serializerCompiler']>;
type ParserDone = (error: Error | null, body?: unknown) => void;
/** A content-type parser in callback form, which takes the body as a string or a Buffer. */
export type Parse<Body> = (request: FastifyRequest, body: Body, done: ParserDone) => void;

/** The part of Fastify's private `ContentTypeParser` that is used here. */
interface Parsers {
  getParser(type: unknown): { readonly asString: boolean; readonly fn: Parse<string> } | undefined;
  /** Reads the request's body, parses it with `getParser(type)`, and then calls `handler`. */
  run?(type: unknown, handler: () => void, request: FastifyRequest, reply: FastifyReply): void;
}

/** Makes a serialiser compiler from the shared schemas and the `serializerOpts` option. */
type BuildCompiler = (schemas: object, options: SerializerOptions | undefined) => Compiler;

/** The part of Fastify's private `SchemaController` that is used here. */
interface Controller {
  readonly isCustomValidatorCompiler?: boolean;
  readonly isCustomSerializerCompiler?: boolean;
  setupSerializer?(options: unknown): void;
  getSerializerBuilder?(): BuildCompiler;
}

/** The part of the server's options that is used here. */
interface Options {
  readonly ajv?: ValidatorOptions;
  readonly serializerOpts?: SerializerOptions;
}

/** The part of Fastify's private record of a route that is used here. */
interface Context {
  contentTypeParser?: Parsers;
  /** The route's `onSend` hooks, or null if it has none. */
  readonly onSend?: unknown;
  readonly preSerialization?: unknown;
  readonly serializerCompiler?: Compiler | null;
}

/** The reason when something private was not found as this file expects it. */
export const UNRECOGNISED: Reason = "because Fastify's internals were not recognised";
/** The reason when the application has set a serialiser or a serialiser compiler. */
export const OTHER_SERIALIZER: Reason = "because the serialiser is not Fastify's own";

// Each of these reads the property under the symbol with that description, or gives undefined.
const controllerOf = privateValue<Controller>('fastify.schemaController');
const optionsOf = privateValue<Options>('fastify.options');
const contextOf = privateValue<Context>('fastify.context');
const serializerOf = privateValue('fastify.reply.serializer');
const defaultSerializerOf = privateValue('fastify.replySerializerDefault');
const trailersOf = privateValue('fastify.reply.trailers');

/**
 * Returns an object that is the same for every request to a route, for use as a WeakSet key.
 * `request.routeOptions` will not do, because Fastify makes it anew each time it is read.
 */
export function routeKeyOf(request: FastifyRequest): object {
  return contextOf(request) ?? request.routeOptions.config ?? request;
}

/**
 * Returns the serialiser compiler that Fastify would use for a route with none of its own. Fastify
 * sets that compiler up only for such a route. Ours has a wrapper, so it is set up here.
 */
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

/**
 * Whether a function has the source of `buildSerializerFactory` in
 * @fastify/fast-json-stringify-compiler, minified or not.
 */
const isFastifysBuilder = recogniser(
  /^[^{]*{[^{]*Object\.assign\({}, ?[\w$]+, ?{ ?schema: ?[\w$]+ ?}\);?\s*return [\w$]+\.bind\(null, ?[\w$]+\);?\s*}$/,
);

/**
 * Returns the function that builds Fastify's built-in serialiser compiler, with the options that
 * Fastify gives it. Returns a reason if the application has its own, or it is not recognised.
 */
export function builtInSerializerOf(
  app: FastifyInstance,
): { build: BuildCompiler; options: SerializerOptions | undefined } | Reason {
  const controller = controllerOf(app);
  const build = controller?.getSerializerBuilder?.();
  const isCustom = controller?.isCustomSerializerCompiler;
  if (isCustom) return OTHER_SERIALIZER;
  if (!build || !isFastifysBuilder(build) || isCustom !== false) return UNRECOGNISED;
  return { build, options: optionsOf(app)?.serializerOpts };
}

/**
 * Returns the live `ajv` options from which Fastify will make its validator. Returns undefined if
 * the application has a validator compiler of its own.
 */
export function builtInValidatorOptionsOf(app: FastifyInstance): ValidatorOptions | undefined {
  return controllerOf(app)?.isCustomValidatorCompiler ? undefined : optionsOf(app)?.ajv;
}

/**
 * Returns `reason` if the application has set a private `setting`. Fastify keeps null for one that
 * is not set, so undefined means that the property was not found.
 */
function reasonIfSet(setting: unknown, reason: Reason): Reason | undefined {
  return setting === null ? undefined : setting === undefined ? UNRECOGNISED : reason;
}

/**
 * Returns a reason if a serialiser from `reply.serializer` or `setReplySerializer` may run instead
 * of the response schema's.
 */
export function whyNotSchemaSerializer(reply: FastifyReply): Reason | undefined {
  const context = contextOf(reply.request);
  return (
    reasonIfSet(serializerOf(reply), OTHER_SERIALIZER) ??
    reasonIfSet(context && defaultSerializerOf(context), OTHER_SERIALIZER)
  );
}

/** Returns a reason if the reply may have a trailer, whose function expects the body's string. */
export const whyTrailersNeedString = (reply: FastifyReply): Reason | undefined =>
  reasonIfSet(trailersOf(reply), 'because the reply has a trailer');

/** Returns a reason if the route may have an `onSend` hook, which sees the body and may keep it. */
export const whyOnSendSeesBody = (reply: FastifyReply): Reason | undefined =>
  reasonIfSet(contextOf(reply.request)?.onSend, 'because the route has an onSend hook');

/** Returns the `serializerCompiler` option of the reply's route, as it was when the route was declared. */
export const routeCompilerOf = (reply: FastifyReply): Compiler | undefined =>
  contextOf(reply.request)?.serializerCompiler ?? undefined;

/** Whether the reply's route has just one `preSerialization` hook. */
export const hasOnePreSerializationHook = (reply: FastifyReply): boolean =>
  (contextOf(reply.request)?.preSerialization as unknown[] | undefined)?.length === 1;

/**
 * Makes `hook` the last of its kind on the reply's route, which must have some already. Fastify loops
 * over this very array, so the hook also runs for a reply that is on its way. Returns false if it cannot.
 */
export function appendHook(
  reply: FastifyReply,
  kind: 'preSerialization' | 'onSend',
  hook: unknown,
): boolean {
  const hooks = contextOf(reply.request)?.[kind];
  if (!Array.isArray(hooks)) return false;
  if (!hooks.includes(hook)) hooks.push(hook);
  return hooks.at(-1) === hook;
}

/** The answer of `countsText` for each set of parsers. */
const countsTextVerdicts = new WeakMap<object, boolean>();

/**
 * Whether Fastify's reader decodes a body to text as it arrives, and so compares Content-Length
 * with the size of that text and not of the bytes received. Releases differ, and the version number
 * does not tell. So the reader is started once on a stream that stays empty, to see whether it
 * calls `setEncoding`.
 */
function countsText(parsers: Parsers, type: unknown, reply: FastifyReply): boolean {
  let verdict = countsTextVerdicts.get(parsers);
  if (verdict !== undefined) return verdict;
  const empty = new (stream().PassThrough)();
  const request = new Proxy(reply.request, {
    get(real, key): unknown {
      const value: unknown = Reflect.get(real, key);
      return value === real.raw ? empty : value;
    },
  });
  parsers.run?.(type, () => undefined, request, reply);
  countsTextVerdicts.set(parsers, (verdict = empty.readableEncoding !== null));
  return verdict;
}

/**
 * Calls `goOn`, in which Fastify must choose the request's parser synchronously, and lets `replace`
 * swap that parser for this request. If Fastify's choice takes a string, `replace` is given it, and
 * may return a parser that takes a Buffer instead.
 *
 * Only that returned parser may call `countsText`, and it must print `line`, the body's line in the
 * debug log. If no parser is swapped, the line is printed here.
 */
export function withReplacedParser(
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
  let wasParserRequested = false;
  const getParser = (type: unknown): unknown => {
    const parser = parsers.getParser(type);
    const fn = parser?.asString && replace(parser.fn, () => countsText(parsers, type, reply));
    wasParserRequested = true;
    if (parser && !fn) line?.asStrings("because the parser is not Fastify's own for JSON").print();
    return fn ? { ...parser, asString: false, asBuffer: true, fn } : parser;
  };
  // All of a route's requests share the context, so the change must last only for this call.
  context.contentTypeParser = Object.create(parsers, {
    getParser: { value: getParser },
  }) as Parsers;
  try {
    goOn();
  } finally {
    context.contentTypeParser = parsers;
  }
  if (line && !wasParserRequested && !reply.sent) line.asStrings(UNRECOGNISED).print();
}
