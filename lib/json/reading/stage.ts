// A body passes through stages: its limit, its content coding, its charset, and then its JSON.
import { Buffer } from 'node:buffer';
import { GrowingBuffer } from '../../base/growing-buffer.js';

export interface Stage {
  /** The chunk may change once this is done with it. A promise, if any, holds back the next. */
  write(chunk: Buffer): Promise<unknown> | undefined;
  /** Returns the body's value, or a promise of it where a stage has to wait. */
  end(): unknown;
}

/** JSON has no functions, so no parsed value can pass for a promise. */
export function after(pending: Promise<unknown> | undefined, next: () => unknown): unknown {
  return pending === undefined ? next() : pending.then(next);
}

/** Puts off the choice of a stage until `count` bytes have come, or all that there are. */
export function byHead(count: number, choose: (head: Buffer) => Stage): Stage {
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
