import type { LogLine } from '../base/log.js';

/** One call's input and output. Its first failure rejects the call at once, and cleans up. */
export class Transfer {
  hasFailed = false;
  private failure: unknown = undefined;
  private readonly cleanUps = new Set<(error: unknown) => void>();

  // Bound, because V8 puts a function literal that is assigned to a property in the old generation,
  // from where it would keep each finished request alive until a full collection.
  readonly fail: (error: unknown) => void = this.failWith.bind(this);

  /** `line` is printed as the call settles. */
  constructor(readonly line?: LogLine) {}

  /** After a failure it cleans up at once. Returns a function that takes the clean-up back. */
  onFailure(cleanUp: (error: unknown) => void): () => void {
    if (this.hasFailed) this.attempt(cleanUp);
    else this.cleanUps.add(cleanUp);
    return () => void this.cleanUps.delete(cleanUp);
  }

  /** Work calls this after each wait, because a failure does not stop it. */
  throwIfFailed(): void {
    if (this.hasFailed) throw this.failure;
  }

  /** `work` starts even if the call has already failed, to name what needs cleaning up. */
  run<T>(signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const abort = (): void => this.fail(signal?.reason);
      signal?.addEventListener('abort', abort);
      this.onFailure(() => signal?.removeEventListener('abort', abort));
      this.onFailure(reject);
      if (signal?.aborted) abort();
      work().then((result) => {
        signal?.removeEventListener('abort', abort);
        // The streams are the caller's again, whatever becomes of them.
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
    for (const cleanUp of this.cleanUps) this.attempt(cleanUp);
  }

  private attempt(cleanUp: (error: unknown) => void): void {
    try {
      cleanUp(this.failure);
    } catch {
      // The first failure is the one to report, and the other clean-ups must still run.
    }
  }
}
