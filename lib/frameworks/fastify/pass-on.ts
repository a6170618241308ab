// Lets a hook of `fastReplies` hand over to Fastify's next step without changing who gets its errors.
//
// Fastify calls a hook inside a `try`. If the hook called back there, an error from the rest of
// `reply.send`, as for a bad header, would go to the error handler, and not to the caller of `send`. A
// promise would make `send` asynchronous. But Fastify calls a result's `then` after that `try`, so ours
// calls back from there.
import type { FastifyReply } from 'fastify';

type OnSendHook = (request: unknown, reply: FastifyReply, payload: unknown) => unknown;
type Done = (error: null, payload: unknown) => void;

/** What a hook returns in place of a promise. `payload` replaces the reply's, unless it is undefined. */
class PassOn {
  constructor(
    private readonly payload: unknown,
    private readonly done?: Done,
  ) {}

  /**
   * Fastify's own `handleResolve` has a `try` too, so `done` is called in its place. Any other caller is
   * a wrapper of the hook, such as a tracer's, and may chain to the result.
   */
  then(goOn?: (payload: unknown) => unknown): PassOn | void {
    if (this.done && goOn?.name === 'handleResolve') return this.done(null, this.payload);
    return goOn ? new PassOn(goOn(this.payload)) : this;
  }
}

/**
 * Returns a hook that runs `work`, whose result is the new payload or undefined. It declares no
 * callback, so that a wrapper takes it for a hook that returns a promise, and hands its result on.
 */
export function hookOf(work: (reply: FastifyReply, payload: unknown) => unknown): OnSendHook {
  return (_request, reply, payload, done: Done | undefined = undefined) =>
    new PassOn(work(reply, payload), done);
}
