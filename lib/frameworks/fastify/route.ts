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
import { compilerOf, isFastifysCompiler, type Compiler } from './internals.js';
import { speedUpParsing } from './parser.js';
import { beforeSerializing, takingBytes } from './reply.js';
import {
  byMediaType,
  mayHaveField,
  mediaTypeOf,
  readSchema,
  responsesOf,
} from './route-schemas.js';
import type { SchemaNode } from './schema.js';

type Hook = 'preParsing' | 'preSerialization';

export class Route {
  private readonly name: string;
  private bodies = new Map<string | undefined, SchemaNode | undefined>();
  private readonly hooks = new Map<Hook, unknown>();
  /** Those of our hooks that proved to be the last of their kind. */
  private readonly lastHooks = new Set<Hook>();
  private compiler: Compiler | undefined = undefined;
  private fault: Error | undefined = undefined;

  constructor(
    private readonly options: RouteOptions,
    private readonly app: FastifyInstance,
  ) {
    this.name = `${String(options.method)} ${options.url}`;
  }

  /** Only the handler is sure to run after every hook, and Fastify takes it as `onRoute` hooks end. */
  wrapHandler(): void {
    const { handler, method } = this.options;
    if (method === 'GET' || method === 'HEAD') return;
    const guideFor = this.guideFor.bind(this);
    const wrapped: typeof handler = function (request, reply) {
      const guide = guideFor(request);
      if (guide !== undefined) decodeFields(request, guide);
      return handler.call(this, request, reply);
    };
    this.options.handler = Object.defineProperty(wrapped, 'name', { value: handler.name });
  }

  /** For when the other `onRoute` hooks have added theirs. Fastify reads these as it gets ready. */
  addHooks(): void {
    const { options, app } = this;
    if (byMediaType(options.schema?.body).some(([, schema]) => mayHaveField(schema, app))) {
      this.addHook('preParsing', ((request, reply, payload, done) => {
        const guide = this.lastHooks.has('preParsing') ? this.guideFor(request) : undefined;
        if (guide === undefined) done();
        else speedUpParsing(reply, payload, guide, done);
      }) satisfies preParsingHookHandler);
    }
    if (!responsesOf(options).some((schema) => mayHaveField(schema, app))) return;
    this.addHook('preSerialization', ((_request, reply, payload, done) =>
      beforeSerializing(
        reply,
        payload,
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
    const chosen = lazy(() => ofRoute ?? compilerOf(this.app));
    return (definition) => {
      const serialize = chosen()(definition);
      try {
        const where = `the ${definition.httpStatus} response of ${this.name}`;
        const guide = readSchema(definition.schema, this.app, where);
        return guide ? takingBytes(serialize, guide, isFastifysCompiler(chosen())) : serialize;
      } catch (error) {
        // Thrown from here, it would become an error of Fastify's.
        this.fault ??= error as Error;
        return serialize;
      }
    };
  }
}
