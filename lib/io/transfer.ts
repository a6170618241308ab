// Failure handling for one call that reads or writes streams, such as `readJson` or `writeJson`.
// The call creates a `Transfer`, and passes it to the code that opens each source and destination.
import type { LogLine } from '../base/log.js';

/**
 * The shared state of one call's input and output. Each stream reports its errors to `fail`, and
 * registers its clean-up with `onFailure`. The first failure rejects the call at once and runs
 * every clean-up. Later failures are ignored.
 */
export class Transfer {
  hasFailed = false;
  private failure: unknown = undefined;
  private readonly cleanUps = new Set<(error: unknown) => void>();

  /**
   * Fails the call with `error`, unless it has already failed.
   *
   * This is a bound method, because V8 allocates a function literal that is assigned to a property
   * in the old generation. From there, an arrow function would keep each finished request alive
   * until a full garbage collection.
   */
  readonly fail: (error: unknown) => void = this.failWith.bind(this);

  /** `line` is the call's entry in the debug log, if that is on. It prints as the call settles. */
  constructor(readonly line?: LogLine) {}

  /**
   * Registers `cleanUp` to run when the call fails, or runs it at once if the call has already
   * failed. Returns a function that unregisters it.
   */
  onFailure(cleanUp: (error: unknown) => void): () => void {
    if (this.hasFailed) this.runCleanUp(cleanUp);
    else this.cleanUps.add(cleanUp);
    return () => void this.cleanUps.delete(cleanUp);
  }

  /**
   * Throws the call's failure, if there is one. Asynchronous work must call this after each
   * `await`, because a failure rejects the call but does not stop work that is in progress.
   */
  throwIfFailed(): void {
    if (this.hasFailed) throw this.failure;
  }

  /**
   * Runs `work` and resolves with its result, or rejects as soon as the call fails or `signal`
   * aborts. `work` starts even if the call has already failed, so that it can register the
   * clean-ups that close its streams.
   */
  run<T>(signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const abort = (): void => this.fail(signal?.reason);
      signal?.addEventListener('abort', abort);
      this.onFailure(() => signal?.removeEventListener('abort', abort));
      this.onFailure(reject);
      if (signal?.aborted) abort();
      work().then((result) => {
        signal?.removeEventListener('abort', abort);
        // The streams belong to the caller again, so a later error must not close them.
        this.cleanUps.clear();
        this.line?.print();
        resolve(result);
      }, this.fail);
    });
  }

  private failWith(error: unknown): void {
    if (this.hasFailed) return;
    this.hasFailed = true;
    this.failure = error;
    this.line?.fail();
    for (const cleanUp of this.cleanUps) this.runCleanUp(cleanUp);
  }

  private runCleanUp(cleanUp: (error: unknown) => void): void {
    try {
      cleanUp(this.failure);
    } catch {
      // The first failure is the one to report, and the other clean-ups must still run.
    }
  }
}
