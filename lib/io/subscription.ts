// Adds an event listener in such a way that it can be removed even if a tracer (a monitoring
// library such as Sentry or OpenTelemetry) has replaced the emitter's `on`.
//
// Sentry's `request.on` adds a wrapper in place of the listener that it is given, so
// `removeListener` does not find that listener. Any code that removes a listener from an emitter
// that sextet did not create must use this class.
import type { EventEmitter } from 'node:events';

type Listener = Parameters<EventEmitter['on']>[1];

/** An event emitter. Streams from npm, and mocks, may have no way to list their listeners. */
type Emitter = Pick<EventEmitter, 'on' | 'removeListener'> &
  Partial<Pick<EventEmitter, 'listeners'>>;

/** Adds `listener` to `emitter`, and notes which function the emitter really got. */
export class Subscription {
  /** The function that a tracer added in place of `listener`, if there is one. */
  private readonly wrapper: Listener | undefined;
  /** Another emitter that `on` returned. The `compression` middleware moves `drain` listeners to one. */
  private readonly holder: Partial<Emitter> | undefined;

  constructor(
    private readonly emitter: Emitter,
    private readonly event: string,
    private readonly listener: Listener,
  ) {
    const countBefore = emitter.listeners?.(event).length ?? 0;
    const holder: unknown = emitter.on(event, listener);
    this.holder = holder === emitter ? undefined : (holder as Partial<Emitter> | undefined);
    const added = emitter.listeners?.(event).slice(countBefore) ?? [];
    // If several listeners were added, one is the tracer's own and must stay, so none is noted.
    const isWrapped = added.length === 1 && added[0] !== listener;
    this.wrapper = isWrapped ? (added[0] as Listener) : undefined;
  }

  /**
   * Removes the listener. A tracer may hide the listener so well that this fails, so every listener
   * must be harmless if it is called afterwards.
   */
  cancel(): void {
    const { emitter, event, listener, wrapper } = this;
    emitter.removeListener(event, wrapper ?? listener);
    this.holder?.removeListener?.(event, listener);
    // A tracer that also replaces `removeListener` may expect the original listener. Try that only
    // if the wrapper is still there: a needless second removal of a `readable` listener would set
    // the stream flowing, and its other readers would miss chunks.
    if (wrapper && emitter.listeners?.(event).includes(wrapper))
      emitter.removeListener(event, listener);
  }
}
