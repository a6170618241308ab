// Servers whose handlers are left as they are, with `fastReplies`, `register` or both, over the same server with neither.
import type { NodeMajor } from '../scripts/runtimes.js';
import { withEngineTwin } from './built-ins.js';
import { LEVEL, type Comparison, type Targets } from './results.js';
import type { ServerSpec } from './specs.js';
import { bandName, HEAPS, LARGE, MEDIUM, type Band } from './workload.js';

type Setup = Pick<ServerSpec, 'framework' | 'variant'>;
type Step = [name: string, changes: Partial<ServerSpec>, floors?: [upTo24: number, from26: number]];

const FAST = { way: 'fastReplies' };
const REGISTER = { isRegistered: true } as const;
const ALONE: Step = ['fastReplies', FAST, [1.25, 1.1]];
const REGISTERED: Step = ['register', REGISTER, [LEVEL, LEVEL]];
/** The README's second step, in which handlers give Buffers. */
const BUFFERS: Step = ['Buffers', { way: 'sextet' }];
const both = (floors: [number, number]): Step => ['both', { ...FAST, ...REGISTER }, floors];

const SERVERS: [name: string, Setup, Step[]][] = [
  ['Express', { framework: 'express' }, [REGISTERED, ALONE, both([1.7, 1.3]), BUFFERS]],
  ['Fastify', { framework: 'fastify' }, [REGISTERED, ALONE, both([2, 1.8]), BUFFERS]],
  ['Fastify, no schema', { framework: 'fastify', variant: 'no schema' }, [ALONE, both([2, 1.8])]],
  ['Fastify, onSend hook', { framework: 'fastify', variant: 'onSend hook' }, [ALONE]],
  ['node:http', { framework: 'http' }, [['writeJson', { way: 'writeJson', isText: true }]]],
  ['Hono', { framework: 'hono' }, [['jsonResponse', { way: 'sextet', isText: true }]]],
];

/** Peak RSS is to be no worse than the unchanged server's, within the noise. */
const mostBytes = (rivalBytes: number): number => 1.1 * rivalBytes;

function* withLongStrings(node: NodeMajor): Generator<Comparison<ServerSpec>> {
  for (const [server, setup, steps] of SERVERS) {
    for (const heap of HEAPS) {
      for (const band of [MEDIUM, LARGE]) {
        const before: ServerSpec = { ...setup, way: 'usual', heap, band };
        const cell = `${server}, ${heap} heap, ${bandName(band)}, node ${node}`;
        for (const [step, changes, floors] of steps) {
          const cpu = floors?.[node >= 26 ? 1 : 0];
          const targets: Targets = cpu ? { cpu, speed: LEVEL, mostBytes } : {};
          // `register` changes only Buffer's calls, so it is held to the server that makes those.
          const rivals = step === 'register' ? [before] : withEngineTwin(before, node);
          const subject = { ...before, ...changes };
          yield { title: `drop-in: ${step}, ${cell}`, node, subject, rivals, targets, group: cell };
        }
      }
    }
  }
}

/** For these, a request's size is the length of its one string, or the number of its records. */
const OTHER_REPLIES: [ServerSpec['reply'], name: string, Band, Targets][] = [
  [undefined, '200 bytes', [120, 130], { mostMicroseconds: 3 }],
  ['records', '10,000 records', [10_000, 10_000], { cpu: 0.97 }],
];

function* withoutLongStrings(node: NodeMajor): Generator<Comparison<ServerSpec>> {
  for (const [server, setup] of SERVERS.slice(0, 2)) {
    for (const [reply, name, band, targets] of OTHER_REPLIES) {
      const before: ServerSpec = { ...setup, way: 'usual', heap: 'small', band, reply };
      const title = `drop-in: no long string, ${server}, ${name}, node ${node}`;
      yield { title, node, subject: { ...before, ...FAST }, rivals: [before], targets };
    }
  }
}

/** Returns all these comparisons for one version of Node. */
export function dropInComparisons(node: NodeMajor): Comparison<ServerSpec>[] {
  return [...withLongStrings(node), ...withoutLongStrings(node)];
}
