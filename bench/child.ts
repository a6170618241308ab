// A process under measurement, which answers each byte of input with a line of JSON.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { ROOT } from '../scripts/project.js';
import type { Spec } from './specs.js';

// Each core of a shared machine has its own noise. Larger inputs may use helper threads, which would
// inherit the restriction.
export const LARGEST_ON_ONE_CORE = 2 ** 20;

export interface Child<Answer> {
  /** Wakes the process, if it is frozen. */
  ask(byte?: string): Promise<Answer>;
  /** Between turns, its collector threads would work for free, and at its rival's expense. */
  freeze(): void;
  /** Only the main thread, and only on Linux. Elsewhere the spread is wider. */
  keepToOneCore(): void;
  close(): Promise<unknown>;
}

export function startChild<Answer>(node: string, script: string, spec: Spec): Child<Answer> {
  const path = fileURLToPath(new URL(script, import.meta.url));
  const child = spawn(node, ['--expose-gc', ...(spec.nodeArgs ?? []), path, JSON.stringify(spec)], {
    cwd: ROOT,
    env: { ...process.env, ...spec.env },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const closed = once(child, 'close');
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const signal = (name: NodeJS.Signals): unknown =>
    process.platform === 'win32' || child.kill(name);
  return {
    async ask(byte = '.'): Promise<Answer> {
      signal('SIGCONT');
      child.stdin.write(byte);
      const line = await lines.next();
      if (line.done)
        throw new Error(`${JSON.stringify(spec)} ended with ${JSON.stringify(await closed)}`);
      return JSON.parse(line.value) as Answer;
    },
    freeze: () => void signal('SIGSTOP'),
    keepToOneCore: () => void spawnSync('taskset', ['-p', '1', String(child.pid)]),
    close: () => (signal('SIGCONT'), child.stdin.end(), closed),
  };
}
