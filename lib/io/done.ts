// `stream.finished` judges when a stream is done, a file's close included, and whether it failed.
import { stream } from '../base/builtins.js';
import { closedEarly } from '../base/errors.js';
import { nextTurn } from '../base/timers.js';

export type Done = (error?: NodeJS.ErrnoException | null) => void;

type Watched = (NodeJS.ReadableStream | NodeJS.WritableStream) & {
  readonly destroyed?: boolean;
  readonly closed?: boolean;
  destroy?: (error?: Error) => unknown;
};

/** Node's own streams keep a record of how they closed, by which `finished` can judge them in full. */
export function recordsItsClose(watched: Watched): boolean {
  return typeof watched.closed === 'boolean' || 'setHeader' in watched;
}

/** Other streams may be destroyed with no event at all, where `pipeline` waits for ever. */
function hearingDestroy(watched: Watched, done: Done): Done {
  const { destroy } = watched;
  const original = Object.getOwnPropertyDescriptor(watched, 'destroy');
  let isDone = false;
  const settle: Done = (error) => {
    if (isDone) return;
    isDone = true;
    if (watched.destroy === value && original) Object.defineProperty(watched, 'destroy', original);
    else if (watched.destroy === value) delete watched.destroy;
    done(error);
  };
  function value(this: unknown, ...args: [Error?]): unknown {
    // Its own events come first, if it has any.
    void nextTurn().then(() => watched.destroyed && settle(args[0] ?? closedEarly('stream')));
    return destroy?.apply(this, args);
  }
  Reflect.defineProperty(watched, 'destroy', { value, writable: true, configurable: true });
  return settle;
}

/**
 * `last` is the event that ends the side to watch. The listeners stay, because `destroy` reports its
 * error later, and would crash a process that had none.
 */
export function whenDone(watched: Watched, last: 'end' | 'finish', done: Done): void {
  const mayBeSilent = watched.destroy !== undefined && !recordsItsClose(watched);
  const side = last === 'end' ? { writable: false } : { readable: false };
  stream().finished(watched, side, mayBeSilent ? hearingDestroy(watched, done) : done);
}
