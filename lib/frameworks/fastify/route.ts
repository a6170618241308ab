// Adapts one Fastify route, so that its handler gets a Buffer for each Base64 string ("field") that
// the body schema declares, and may return bytes for those of a response schema. A "guide" is the
// tree of `SchemaNode`s that says where a schema's fields are.
//
// lib/fastify.ts calls `wrapHandlerAndCompiler`, `addHooks` and `finish`, in that order. There are
// three steps because of when Fastify reads a route's options, which it does not document:
// - Straight after the `onRoute` hooks, it takes `handler`, and the `serializerCompiler` that
//   `reply.serializeInput` will use.
// - As it gets ready, before any `onReady` hook, it reads the same options object again: for the
//   route's hooks, its schemas, and the `serializerCompiler` for its response schemas.
import type {
  FastifyInstance,
  FastifyRequest,
  preParsingHookHandler,
  preSerializationHookHandler,
  RouteOptions,
} from 'fastify';
import { wrongValue } from '../../base/errors.js';
import { lazy } from '../../base/lazy.js';
import { decodeFields } from './body.js';
import {
  replaceByteFormatInValidator,
  withAliasDefined,
  withByteFormatAliased,
} from './byte-format.js';
import type { Formats } from './formats.js';
import {
  compilerOf,
  OTHER_SERIALIZER,
  builtInSerializerOf,
  builtInValidatorOptionsOf,
  type Compiler,
} from './internals.js';
import { speedUpParsing } from './parser.js';
import { beforeSerializing, refusingBytes, wrapSerializer } from './reply.js';
import {
  byMediaType,
  mayHaveByteFormat,
  mayHaveField,
  mediaTypeOf,
  readSchema,
  responsesOf,
  textPlacesOf,
} from './route-schemas.js';
import type { SchemaNode } from './schema.js';

type Handler = RouteOptions['handler'];
type HookName = 'preParsing' | 'preSerialization';

/** The route's own compiler, if it has one, inside each wrapper of ours. */
const wrappedCompilers = new WeakMap<Compiler, Compiler | undefined>();

/** Returns a route's `serializerCompiler` as the application gave it, without the plugin's wrapper. */
export function applicationCompilerIn(compiler: Compiler | undefined): Compiler | undefined {
  return compiler && wrappedCompilers.has(compiler) ? wrappedCompilers.get(compiler) : compiler;
}

/** The plugin's state for one route, and the steps that change that route's options. */
export class Route {
  /** The method and URL, for errors and the debug log. */
  private readonly name: string;
  /** The body's guide for each media type, or under `undefined` if one schema serves all. */
  private bodyGuides = new Map<string | undefined, SchemaNode | undefined>();
  /** The hooks that `addHooks` has added to the route. */
  private readonly hooks = new Map<HookName, unknown>();
  /**
   * The kinds of hook for which ours proved to be the route's last. The fast paths need that, since
   * Fastify must parse or serialise straight after our hook, with no other code in between.
   */
  private readonly lastHooks = new Set<HookName>();
  /** The wrapper that `addHooks` leaves in the options if a response may have a field. */
  private responseCompiler: Compiler | undefined = undefined;
  private wrappedHandler: Handler | undefined = undefined;
  private originalHandler: Handler | undefined = undefined;
  /** The wrapper that is in the options only until `addHooks`, for `reply.serializeInput`. */
  private temporaryCompiler: Compiler | undefined = undefined;
  private originalCompiler: Compiler | undefined = undefined;
  /**
   * The first error from looking for fields in a response schema. `finish` throws it.
   */
  private schemaError: Error | undefined = undefined;

  constructor(
    private readonly options: RouteOptions,
    private readonly app: FastifyInstance,
    /** A registration in an inner context may replace these, until the route has been declared. */
    public formats: Formats,
  ) {
    this.name = `${String(options.method)} ${options.url}`;
  }

  /**
   * Step 1, once every other `onRoute` hook has run, just before Fastify takes the handler and the
   * serialiser compiler. The body's fields are decoded in a wrapper of the handler, because that
   * runs after validation and every `preHandler` hook, which expect the strings of the schema.
   */
  wrapHandlerAndCompiler(): void {
    const { options } = this;
    const { handler, serializerCompiler } = options;
    options.serializerCompiler = this.temporaryCompiler = this.wrapCompiler(serializerCompiler);
    this.originalCompiler = serializerCompiler;
    // Any route with a schema is wrapped, even if it has no field yet. Fastify keeps the schema
    // object and reads it as it gets ready, so other code may still add a field to the body.
    if (!options.schema) return;
    const bodyGuideFor = this.bodyGuideFor.bind(this);
    const wrapped: typeof handler = function (...args) {
      const guide = bodyGuideFor(args[0]);
      if (guide !== undefined) decodeFields(args[0], guide);
      return handler.apply(this, args);
    };
    options.handler = Object.defineProperty(wrapped, 'name', { value: handler.name });
    [this.wrappedHandler, this.originalHandler] = [wrapped, handler];
  }

  /**
   * Step 2, once the route has been declared. Takes step 1's wrappers back out of the options where
   * they are not needed. If the schemas may have fields, it adds the hooks and the serialiser
   * compiler that Fastify will read as it gets ready.
   */
  addHooks(): void {
    const { options, app } = this;
    if (this.temporaryCompiler && options.serializerCompiler === this.temporaryCompiler) {
      if (this.originalCompiler) options.serializerCompiler = this.originalCompiler;
      else delete options.serializerCompiler;
    }
    // Fastify's check of `format: 'byte'` overflows the stack on a long string, so ours replaces
    // it. The validator is shared, so this affects the application's other routes too.
    const validatorOptions = this.bodyMayHave(mayHaveByteFormat) && builtInValidatorOptionsOf(app);
    if (validatorOptions) replaceByteFormatInValidator(validatorOptions);
    if (this.bodyMayHave(mayHaveField)) {
      this.addHook('preParsing', ((request, reply, payload, done) => {
        const guide = this.bodyGuideFor(request);
        if (guide === undefined) return done();
        speedUpParsing(reply, payload, guide, this.name, this.lastHooks.has('preParsing'), done);
      }) satisfies preParsingHookHandler);
    } else if (this.originalHandler && options.handler === this.wrappedHandler) {
      // Fastify has already taken the wrapper. The original is put back so that other code which
      // holds the options finds them as it left them.
      options.handler = this.originalHandler;
    }
    if (!responsesOf(options).some((schema) => mayHaveField(schema, app))) return;
    this.addHook('preSerialization', ((_request, reply, payload, done) =>
      beforeSerializing(
        reply,
        payload,
        this.name,
        this.lastHooks.has('preSerialization'),
        done,
      )) satisfies preSerializationHookHandler);
    options.serializerCompiler = this.responseCompiler = this.wrapCompiler(
      options.serializerCompiler,
    );
  }

  /**
   * Step 3, in `onReady`, when all schemas are known and the route is final. Builds the body's
   * guides. It throws, which fails start-up, if a schema has a field under a keyword that the
   * plugin does not support, such as `not`, or if other code has replaced our serialiser compiler.
   */
  finish(): void {
    const { options, app, name, responseCompiler } = this;
    if (this.schemaError) throw this.schemaError;
    const read = (schema: unknown): SchemaNode | undefined =>
      readSchema(schema, app, this.formats, `the body of ${name}`);
    this.bodyGuides = new Map(
      byMediaType(options.schema?.body).map(([type, schema]) => [type, read(schema)]),
    );
    for (const [kind, hook] of this.hooks) {
      if ([options[kind]].flat().at(-1) === hook) this.lastHooks.add(kind);
    }
    if (responseCompiler !== undefined && options.serializerCompiler !== responseCompiler) {
      throw wrongValue(
        `The serializerCompiler of ${name} was replaced after the route was declared. Set it in ` +
          "an onRoute hook, or leave the route out with sextet's `routes` option.",
      );
    }
  }

  private bodyMayHave(test: typeof mayHaveByteFormat): boolean {
    return byMediaType(this.options.schema?.body).some(([, schema]) => test(schema, this.app));
  }

  /** Returns the guide for the request's Content-Type, or undefined if its body has no field. */
  private bodyGuideFor({ headers }: FastifyRequest): SchemaNode | undefined {
    const { bodyGuides } = this;
    return bodyGuides.has(undefined)
      ? bodyGuides.get(undefined)
      : bodyGuides.get(mediaTypeOf(headers['content-type']));
  }

  /** Appends `hook` to the route's hooks of that kind, which may be none, one or an array. */
  private addHook(kind: HookName, hook: unknown): void {
    this.hooks.set(kind, hook);
    Object.assign(this.options, { [kind]: [this.options[kind] ?? [], hook].flat() });
  }

  /**
   * Returns a serialiser compiler whose serialisers accept bytes in their fields. It compiles with
   * `routeCompiler`, or with the application's compiler if the route has none.
   */
  private wrapCompiler(routeCompiler: Compiler | undefined): Compiler {
    const { app } = this;
    const usualCompiler = lazy(() => routeCompiler ?? compilerOf(app));
    const wrapper: Compiler = (definition) => {
      // This is Fastify's own serialiser factory, or else a string that tells the debug log why
      // that factory is not in use.
      const builtIn = routeCompiler ? OTHER_SERIALIZER : builtInSerializerOf(app);
      const { schema } = definition;
      // Fastify's built-in serialiser validates a value to choose between schemas. If the schema
      // may use `format: 'byte'`, it is built with our check of that format, which takes any size.
      // The serialiser's own check cannot be overridden, so a copy of the schemas calls the format
      // by another name, an alias, under which ours is registered.
      const serialize =
        typeof builtIn === 'object' && mayHaveByteFormat(schema, app)
          ? builtIn.build(
              withByteFormatAliased(app.getSchemas()),
              withAliasDefined(builtIn.options),
            )({ ...definition, schema: withByteFormatAliased(schema) })
          : usualCompiler()(definition);
      try {
        const where = `the ${definition.httpStatus ?? 'given'} response of ${this.name}`;
        const guide = readSchema(schema, app, this.formats, where);
        const whyNotBuiltIn = typeof builtIn === 'string' ? builtIn : undefined;
        const options = typeof builtIn === 'string' ? undefined : builtIn.options;
        const places = lazy(() => textPlacesOf(schema, app, options));
        return guide
          ? wrapSerializer(serialize, guide, places, this.name, whyNotBuiltIn)
          : serialize;
      } catch (error) {
        // If it were thrown here, Fastify would replace the error with one of its own. A schema that
        // `reply.serializeInput` compiles comes after `finish`, so its serialiser must throw it.
        this.schemaError ??= error as Error;
        return refusingBytes(serialize, readSchema(schema, app, this.formats), error as Error);
      }
    };
    wrappedCompilers.set(wrapper, routeCompiler);
    return wrapper;
  }
}
