// What Fastify does not make public. Only speed depends on it: where something is not found as
// expected, each field goes through a string.
import type { FastifyReply, FastifyRequest } from 'fastify';

export type Done = (error: Error | null, body?: unknown) => void;
export type Parse<Body> = (request: FastifyRequest, body: Body, done: Done) => void;
type Validate = (...args: unknown[]) => unknown;
type Private = Record<symbol, unknown>;

interface Parser {
  readonly asString: boolean;
  readonly fn: Parse<never>;
}

interface Parsers {
  getParser(type: unknown): Parser | undefined;
  run(type: unknown, handler: unknown, request: FastifyRequest, reply: FastifyReply): void;
}

interface Context extends Private {
  contentTypeParser?: Parsers;
  readonly onSend?: unknown[] | null;
}

/** The symbol is remembered, and looked for again in an object from another copy of Fastify. */
function privateKey(description: string): (owner: object) => symbol {
  let key: symbol = Symbol('not found');
  return (owner) => {
    if (key in owner) return key;
    return (key =
      Object.getOwnPropertySymbols(owner).find((own) => own.description === description) ?? key);
  };
}

function privateValue(description: string): (owner: object) => unknown {
  const keyIn = privateKey(description);
  return (owner) => (owner as Private)[keyIn(owner)];
}

const contextOf = privateValue('fastify.context') as (request: object) => Context | undefined;
const serializerOf = privateValue('fastify.reply.serializer');
const defaultSerializerOf = privateValue('fastify.replySerializerDefault');
const trailersOf = privateValue('fastify.reply.trailers');
const defaultParseOf = privateValue('fastify.defaultJSONParse');
const validatorKeyIn = privateKey('body-schema');

/** Whether the response schema's serialiser is the one that will run. */
export function usesSchemaSerializer(reply: FastifyReply): boolean {
  const context = contextOf(reply.request);
  return context !== undefined && serializerOf(reply) === null && !defaultSerializerOf(context);
}

/** Whether no `onSend` hook or trailer will be given the payload. */
export function goesStraightOut(reply: FastifyReply): boolean {
  return contextOf(reply.request)?.onSend === null && trailersOf(reply) === null;
}

export interface BodyInterception {
  wants(request: FastifyRequest): boolean;
  /** Takes the bytes that Fastify's reader would have given its own JSON parser as a string. */
  parse(parseText: Parse<string>, ...args: Parameters<Parse<Buffer>>): void;
  aroundValidation(validate: () => unknown): unknown;
}

function wrapValidator(validate: Validate, interception: BodyInterception): Validate {
  // A Proxy, since Fastify reads a validator's `errors` and other properties.
  return new Proxy(validate, {
    apply: (target, self, args) =>
      interception.aroundValidation(() => Reflect.apply(target, self, args)),
  });
}

const intercepted = new WeakSet<Context>();

/** Changes the request's route alone, and only once. A parser of the application's own is left to run. */
export function interceptBodies(request: FastifyRequest, interception: BodyInterception): void {
  const context = contextOf(request);
  if (context === undefined || intercepted.has(context)) return;
  intercepted.add(context);
  const parsers = context.contentTypeParser;
  const validatorKey = validatorKeyIn(context);
  const validators = context[validatorKey] as Validate | Record<string, Validate> | undefined;
  if (typeof parsers?.getParser !== 'function' || !validators) return;

  const wrap = (validate: Validate): Validate => wrapValidator(validate, interception);
  context[validatorKey] =
    typeof validators === 'function'
      ? wrap(validators)
      : Object.fromEntries(Object.entries(validators).map(([type, each]) => [type, wrap(each)]));

  const parseText = defaultParseOf(parsers) as Parse<string> | undefined;
  const fn: Parse<Buffer> = (...args) => interception.parse(parseText as Parse<string>, ...args);
  const ours = Object.assign(Object.create(parsers) as Parsers, {
    getParser(type: unknown): unknown {
      const parser = parsers.getParser(type);
      const isDefault = parser?.asString && parser.fn === parseText;
      return isDefault ? { ...parser, asString: false, asBuffer: true, fn } : parser;
    },
  });
  const run: Parsers['run'] = (type, handler, each, reply) =>
    (interception.wants(each) ? ours : parsers).run(type, handler, each, reply);
  context.contentTypeParser = Object.assign(Object.create(parsers) as Parsers, { run });
}
