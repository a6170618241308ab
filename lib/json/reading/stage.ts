// The interface between the steps of reading a JSON body. The body's chunks pass through a chain of
// "stages", which read.ts builds: the size limit, decompression, charset conversion, and last the
// JSON reader.
import { Buffer } from 'node:buffer';
import { GrowingBuffer } from '../../base/growing-buffer.js';

/** One step of the chain. Each stage but the last writes its output to the next. */
export interface Stage {
  /**
   * Takes the next chunk. A returned promise is backpressure: the caller must wait for it before it
   * writes again. The caller may reuse the chunk's memory once this call and any such promise have
   * finished.
   */
  write(chunk: Buffer): Promise<unknown> | undefined;
  /** Ends the body, and returns its value, or a promise of the value if a stage has to wait. */
  end(): unknown;
}

/**
 * Calls `next` once `pending` resolves, or at once if there is nothing to wait for. `next` may
 * return a parsed value: JSON has no functions, so a key named "then" cannot make it a thenable.
 */
export function after(pending: Promise<unknown> | undefined, next: () => unknown): unknown {
  return pending === undefined ? next() : pending.then(next);
}

/**
 * Returns a stage that gathers the body's first `count` bytes, or all of a shorter body, and passes
 * at least those to `choose`. The stage that `choose` returns then gets the whole body.
 */
export function chooseStageByHead(count: number, choose: (head: Buffer) => Stage): Stage {
  const early = new GrowingBuffer();
  let stage: Stage | undefined;
  return {
    write(chunk): Promise<unknown> | undefined {
      if (stage !== undefined) return stage.write(chunk);
      if (early.length + chunk.length < count) return void early.append(chunk, 0, chunk.length);
      const head = early.length > 0 ? Buffer.concat([early.bytes, chunk]) : chunk;
      return (stage = choose(head)).write(head);
    },
    end(): unknown {
      if (stage !== undefined) return stage.end();
      const chosen = choose(early.bytes);
      return after(chosen.write(early.bytes), () => chosen.end());
    },
  };
}
