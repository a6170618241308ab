// What the benchmark tells a process under measurement, and what it hears back.
import type { SchemeOptions } from 'sextet';
import type { Band, Heap } from './workload.js';

export interface Spec {
  band: Band;
  heap?: Heap;
  /** The `dist/` of another build of the package, as a URL. */
  build?: string;
  /** Whether the usual way calls `toBase64` and `fromBase64` in place of Buffer's methods. */
  byEngine?: true | undefined;
  env?: Record<string, string>;
  nodeArgs?: string[];
}

export interface CellSpec<Work extends string = string> extends Spec {
  work: Work;
  options?: SchemeOptions;
}

/** What a cell repeats. */
export type Operation = () => unknown;

export interface Turn {
  bytes: number;
  milliseconds: number;
  cpuMillisecondsSoFar: number;
  peakBytes: number;
}

export interface ServerSpec extends Spec {
  /** A file in servers/. */
  framework: 'http' | 'express' | 'fastify' | 'hono' | 'gateway';
  /** `usual` is the framework's own JSON, with `Buffer`, and `fastReplies` the same with that added. */
  way: string;
  /** A setting that the usual way has too. */
  variant?: 'no ETag' | 'onSend hook' | 'no binary field' | 'no schema';
  /** Whether the handler gives one of our writers Base64 text, where it would give bytes. */
  isText?: true;
  /** Set if a reply is a list of small records, and has no data. */
  reply?: 'records' | undefined;
  /** What the client sends. */
  upload?: 'json' | 'escaped json' | 'chat';
  /** Whether `sextet/register` is loaded. */
  isRegistered?: true | undefined;
  /** More connections, whose clients read slowly, and handlers that make objects and hold their data for a while. */
  isBusy?: boolean;
}

/** Sent to a server in place of the usual byte, as a turn that counts begins. */
export const COUNTED_TURN = '+';

export interface Usage {
  port: number;
  userSeconds: number;
  systemSeconds: number;
  /** The 99th percentile of event-loop delay, in the turns that count. */
  delayMilliseconds: number;
  peakBytes: number;
}
