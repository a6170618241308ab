// Fits the plugin to one route.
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
import { fitValidator, knowingOurFormat, withOurFormat } from './byte-format.js';
import {
  compilerOf,
  OTHER_SERIALIZER,
  ownSerializerOf,
  ownValidatorOptionsOf,
  type Compiler,
} from './internals.js';
import { speedUpParsing } from './parser.js';
import { beforeSerializing, takingBytes } from './reply.js';
import {
  byMediaType,
  mayHaveByteFormat,
  mayHaveField,
  mediaTypeOf,
  readSchema,
  responsesOf,
} from './route-schemas.js';
import type { SchemaNode } from './schema.js';

type Handler = RouteOptions['handler'];
type Hook = 'preParsing' | 'preSerialization';

export class Route {
  private readonly name: string;
  private bodies = new Map<string | undefined, SchemaNode | undefined>();
  private readonly hooks = new Map<Hook, unknown>();
  /** Those of our hooks that proved to be the last of their kind. */
  private readonly lastHooks = new Set<Hook>();
  private compiler: Compiler | undefined = undefined;
  private lentHandler: Handler | undefined = undefined;
  private ownHandler: Handler | undefined = undefined;
  private lentCompiler: Compiler | undefined = undefined;
  private ownCompiler: Compiler | undefined = undefined;
  private fault: Error | undefined = undefined;

  constructor(
    private readonly options: RouteOptions,
    private readonly app: FastifyInstance,
  ) {
    this.name = `${String(options.method)} ${options.url}`;
  }

  /**
   * For when every `onRoute` hook has run. Fastify takes the handler then, which alone is sure to run
   * after every hook, and the compiler for `reply.serializeInput`.
   */
  lend(): void {
    const { options } = this;
    const { handler, serializerCompiler } = options;
    options.serializerCompiler = this.lentCompiler = this.wrapCompiler(serializerCompiler);
    this.ownCompiler = serializerCompiler;
    // Fastify keeps the schema object and reads it as it gets ready, so the body may yet gain a field.
    if (!options.schema) return;
    const guideFor = this.guideFor.bind(this);
    const wrapped: typeof handler = function (...args) {
      const guide = guideFor(args[0]);
      if (guide !== undefined) decodeFields(args[0], guide);
      return handler.apply(this, args);
    };
    options.handler = Object.defineProperty(wrapped, 'name', { value: handler.name });
    [this.lentHandler, this.ownHandler] = [wrapped, handler];
  }

  /** For when the route has been declared. Fastify reads these as it gets ready. */
  addHooks(): void {
    const { options, app } = this;
    if (this.lentCompiler && options.serializerCompiler === this.lentCompiler) {
      if (this.ownCompiler) options.serializerCompiler = this.ownCompiler;
      else delete options.serializerCompiler;
    }
    const validatorOptions = this.bodyMayHave(mayHaveByteFormat) && ownValidatorOptionsOf(app);
    if (validatorOptions) fitValidator(validatorOptions);
    if (this.bodyMayHave(mayHaveField)) {
      this.addHook('preParsing', ((request, reply, payload, done) => {
        const guide = this.guideFor(request);
        if (guide === undefined) return done();
        speedUpParsing(reply, payload, guide, this.name, this.lastHooks.has('preParsing'), done);
      }) satisfies preParsingHookHandler);
    } else if (this.ownHandler && options.handler === this.lentHandler) {
      // Fastify has taken the wrapper by now. Other code that has the options finds them as it left them.
      options.handler = this.ownHandler;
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
    options.serializerCompiler = this.compiler = this.wrapCompiler(options.serializerCompiler);
  }

  /** For when all schemas are known, and the route is final. */
  finish(): void {
    const { options, app, name, compiler } = this;
    if (this.fault) throw this.fault;
    const read = (schema: unknown): SchemaNode | undefined =>
      readSchema(schema, app, `the body of ${name}`);
    this.bodies = new Map(
      byMediaType(options.schema?.body).map(([type, schema]) => [type, read(schema)]),
    );
    for (const [kind, hook] of this.hooks) {
      if ([options[kind]].flat().at(-1) === hook) this.lastHooks.add(kind);
    }
    if (compiler !== undefined && options.serializerCompiler !== compiler) {
      throw wrongValue(
        `The serializerCompiler of ${name} was replaced after the route was declared. Set it in ` +
          "an onRoute hook, or leave the route out with sextet's `routes` option.",
      );
    }
  }

  private bodyMayHave(test: typeof mayHaveByteFormat): boolean {
    return byMediaType(this.options.schema?.body).some(([, schema]) => test(schema, this.app));
  }

  private guideFor({ headers }: FastifyRequest): SchemaNode | undefined {
    const { bodies } = this;
    return bodies.has(undefined)
      ? bodies.get(undefined)
      : bodies.get(mediaTypeOf(headers['content-type']));
  }

  private addHook(kind: Hook, hook: unknown): void {
    this.hooks.set(kind, hook);
    Object.assign(this.options, { [kind]: [this.options[kind] ?? [], hook].flat() });
  }

  private wrapCompiler(ofRoute: Compiler | undefined): Compiler {
    const { app } = this;
    const chosen = lazy(() => ofRoute ?? compilerOf(app));
    return (definition) => {
      const own = ofRoute ? OTHER_SERIALIZER : ownSerializerOf(app);
      const { schema } = definition;
      const serialize =
        typeof own === 'object' && mayHaveByteFormat(schema, app)
          ? own.build(
              withOurFormat(app.getSchemas()),
              knowingOurFormat(own.options),
            )({ ...definition, schema: withOurFormat(schema) })
          : chosen()(definition);
      try {
        const where = `the ${definition.httpStatus} response of ${this.name}`;
        const guide = readSchema(schema, app, where);
        const whyForeign = typeof own === 'string' ? own : undefined;
        return guide ? takingBytes(serialize, guide, this.name, whyForeign) : serialize;
      } catch (error) {
        // Thrown from here, it would become an error of Fastify's.
        this.fault ??= error as Error;
        return serialize;
      }
    };
  }
}
