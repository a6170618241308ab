import { expect, test } from 'vitest';
import { runModule } from './support/processes/run.js';

// The main thread never loads the addon, so Node is free to unload it between rounds.
test('200 rounds of workers terminated in mid-call cause no crash and no growth', () => {
  const { early, late } = runModule(`
    const { once } = await import('node:events');
    const { setTimeout: sleep } = await import('node:timers/promises');
    const { Worker } = await import('node:worker_threads');
    async function runAndTerminate(round) {
      const worker = new Worker('./test/support/programs/busy-worker.js', { execArgv: [] });
      // Some are terminated while they load the addon.
      if (round % 5 === 0) await sleep(15 + (round % 37));
      else await once(worker, 'message').then(() => sleep(round % 7));
      await worker.terminate();
    }
    const lows = [];
    for (let round = 0; round < 200; round++) {
      await Promise.all([runAndTerminate(round), runAndTerminate(round + 1)]);
      lows.push(process.memoryUsage.rss() / 2 ** 20);
    }
    console.log(JSON.stringify({ early: Math.min(...lows.slice(30, 70)), late: Math.min(...lows.slice(160)) }));`);
  // Leaking one string for each worker would add over 500 MiB.
  expect(late - early).toBeLessThan(64);
});

test('a worker may be terminated while the addon builds objects or throws', () => {
  const worker = `
    import { parentPort } from 'node:worker_threads';
    import { addon, createRawKernel } from '${new URL('support/base64/raw-addon.js', import.meta.url)}';
    parentPort.postMessage('busy');
    for (;;) try { addon.discardBuilder(addon.createBuilder(4)); createRawKernel().encodeString(); } catch {}`;
  const exitCodes = runModule(`
    import { once } from 'node:events';
    import { Worker } from 'node:worker_threads';
    const codes = [];
    for (let round = 0; round < 30; round++) {
      const worker = new Worker(new URL("data:text/javascript,${encodeURIComponent(worker)}"), { execArgv: [] });
      await once(worker, 'message');
      codes.push(await worker.terminate());
    }
    console.log(JSON.stringify(codes));`);
  expect(exitCodes).toEqual(Array(30).fill(1));
});
