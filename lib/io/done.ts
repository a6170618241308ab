// Reports when a stream is done, and whether it failed. The code that reads streams
// (sources/verdict.ts) and the code that writes them (destinations/ending.ts) both use this.
//
// Node's `stream.finished` makes the judgement, and for a file it also waits for the close. This
// file adds one case that `finished` misses: a stream that is destroyed without emitting any event.
import { stream } from '../base/builtins.js';
import { closedEarly } from '../base/errors.js';
import { nextTurn } from '../base/timers.js';

/** A callback for a stream that is done. It gets an error if the stream failed. */
export type DoneCallback = (error?: NodeJS.ErrnoException | null) => void;

type Watched = (NodeJS.ReadableStream | NodeJS.WritableStream) & {
  readonly destroyed?: boolean;
  readonly closed?: boolean;
  destroy?: (error?: Error) => unknown;
};

/**
 * Whether the stream keeps a record of how it closed, as Node's own streams and HTTP messages do.
 * With that record, `finished` can tell a normal end from an early close without our help.
 */
export function recordsItsClose(watched: Watched): boolean {
  return typeof watched.closed === 'boolean' || 'setHeader' in watched;
}

/**
 * Wraps the stream's `destroy` method so that destroying the stream calls `done`. Some libraries'
 * streams emit no event when they are destroyed, and `finished` alone would wait for ever, as
 * `pipeline` does.
 *
 * Returns the callback to give to `finished`, and a function that restores the original method.
 * Whichever of the two reports first restores it and calls `done`, once.
 */
function alsoCallOnDestroy(watched: Watched, done: DoneCallback): [DoneCallback, () => void] {
  const { destroy } = watched;
  const original = Object.getOwnPropertyDescriptor(watched, 'destroy');
  let isDone = false;
  function restore(): void {
    isDone = true;
    if (watched.destroy === wrappedDestroy && original)
      Object.defineProperty(watched, 'destroy', original);
    else if (watched.destroy === wrappedDestroy) delete watched.destroy;
  }
  const settle: DoneCallback = (error) => {
    if (isDone) return;
    restore();
    done(error);
  };
  function wrappedDestroy(this: unknown, ...args: [Error?]): unknown {
    // Wait a turn of the event loop, so that the stream's own events, if it has any, come first.
    void nextTurn().then(() => watched.destroyed && settle(args[0] ?? closedEarly('stream')));
    return destroy?.apply(this, args);
  }
  Reflect.defineProperty(watched, 'destroy', {
    value: wrappedDestroy,
    writable: true,
    configurable: true,
  });
  return [settle, restore];
}

/**
 * Calls `done` when one side of the stream has ended or failed. `lastEvent` chooses the side: `end`
 * for the readable one, and `finish` for the writable one.
 *
 * Returns a function that removes the listeners. Call it only on a stream that stays open: `destroy`
 * emits its error on a later tick, and an `error` event with no listener would crash the process.
 */
export function whenDone(
  watched: Watched,
  lastEvent: 'end' | 'finish',
  done: DoneCallback,
): () => void {
  const mayBeSilent = watched.destroy !== undefined && !recordsItsClose(watched);
  const side = lastEvent === 'end' ? { writable: false } : { readable: false };
  if (!mayBeSilent) return stream().finished(watched, side, done);
  const [settle, restore] = alsoCallOnDestroy(watched, done);
  const removeListeners = stream().finished(watched, side, settle);
  return () => (restore(), removeListeners());
}
