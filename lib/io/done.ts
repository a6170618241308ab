// `stream.finished` judges when a stream is done, a file's close included, and whether it failed.
import { stream } from '../base/builtins.js';

type Done = (error?: NodeJS.ErrnoException | null) => void;
type Watched = (NodeJS.ReadableStream | NodeJS.WritableStream) & {
  readonly destroyed?: boolean;
  readonly httpVersionMajor?: number;
  readonly req?: { readonly httpVersionMajor?: number };
};

/**
 * `last` is the event that ends the side to watch. The listeners stay, because `destroy` reports its
 * error later, and would crash a process that had none.
 */
export function whenDone(watched: Watched, last: 'end' | 'finish', done: Done): void {
  const judge = (): unknown =>
    stream().finished(watched, last === 'end' ? { writable: false } : { readable: false }, done);
  const version = (last === 'end' ? watched : watched.req)?.httpVersionMajor;
  if (version !== 1 || watched.destroyed) return void judge();
  // `finished` costs a server several per cent. After its last event an HTTP/1 message has nothing
  // more to report, so only one that closes before it needs judging.
  let isDone = false;
  const settle: Done = (error) => {
    if (isDone) return;
    isDone = true;
    done(error);
  };
  watched.on(last, settle).on('error', settle);
  watched.on('close', () => isDone || judge());
}
