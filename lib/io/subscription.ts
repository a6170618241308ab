// A listener that can be removed from an emitter whose `on` a tracer has replaced.
//
// Sentry's `request.on` adds a wrapper in place of the listener that it is given, so `removeListener`
// does not find that listener. Code that removes a listener from another's emitter must use this class.
import type { EventEmitter } from 'node:events';

type Listener = Parameters<EventEmitter['on']>[1];

/** Streams from npm, and mocks, may have no way to list their listeners. */
type Emitter = Pick<EventEmitter, 'on' | 'removeListener'> &
  Partial<Pick<EventEmitter, 'listeners'>>;

/** Adds `listener` to `emitter`, and notes which function the emitter really got. */
export class Subscription {
  private readonly wrapper: Listener | undefined;

  constructor(
    private readonly emitter: Emitter,
    private readonly event: string,
    private readonly listener: Listener,
  ) {
    const countBefore = emitter.listeners?.(event).length ?? 0;
    emitter.on(event, listener);
    const added = emitter.listeners?.(event).slice(countBefore) ?? [];
    // Of several new listeners, one is the tracer's own, and must stay.
    const isWrapped = added.length === 1 && added[0] !== listener;
    this.wrapper = isWrapped ? (added[0] as Listener) : undefined;
  }

  /** Removes the listener. A tracer may hide it too well for that, so a later call of it must do no harm. */
  cancel(): void {
    const { emitter, event, listener, wrapper } = this;
    emitter.removeListener(event, wrapper ?? listener);
    // A needless second removal of a `readable` listener would set the stream flowing past its other readers.
    if (wrapper && emitter.listeners?.(event).includes(wrapper))
      emitter.removeListener(event, listener);
  }
}
