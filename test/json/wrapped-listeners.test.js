// A tracer may replace a request's `on`, and add a wrapper that `removeListener` does not find.
// test/platforms/tracers.test.js has the real tracers.
import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { readJson } from 'sextet/json';
import { expect, test } from 'vitest';
import { failureOf, serve } from '../support/streams/transfers.js';
import { runModule } from '../support/processes/run.js';

function createRequest(isTraced) {
  const request = Object.assign(new PassThrough(), { method: 'POST', headers: {} });
  const { on } = request;
  const wrapping = (event, listener) =>
    on.call(
      request,
      event,
      /^(data|readable|\w+Listener)$/.test(event) ? new Proxy(listener, {}) : listener,
    );
  return isTraced ? Object.assign(request, { on: wrapping }) : request;
}

test.each(['flowing', 'paused'])(
  'a refused request that was %s is left as without the tracer',
  async (state) => {
    async function refuse(isTraced) {
      const request = createRequest(isTraced);
      if (state === 'paused') request.pause();
      const failure = failureOf(readJson(request, { limit: 9 }));
      request.write(Buffer.alloc(10));
      const { status } = await failure;
      await nextTurn();
      const counts = ['data', 'readable', 'removeListener'].map((event) =>
        request.listenerCount(event),
      );
      // The rest is discarded even if other code pauses the request, provided that nobody else listens.
      request.pause();
      await once(request.end(Buffer.alloc(100_000)), 'end');
      return [status, counts];
    }
    expect(await refuse(true)).toEqual(await refuse(false));
  },
);

test.each([
  [
    'knows its wrappers, as OpenTelemetry does',
    (wrappers, listener) => wrappers.get(listener) ?? listener,
  ],
  ['is left as it was', (_, listener) => listener],
])('another reader gets all of a refused body where `removeListener` %s', async (_, find) => {
  const { url } = await serve(async (request, response) => {
    const { on, removeListener } = request;
    const wrappers = new WeakMap();
    request.on = (event, listener) =>
      on.call(request, event, wrappers.set(listener, new Proxy(listener, {})).get(listener));
    request.removeListener = (event, listener) =>
      removeListener.call(request, event, find(wrappers, listener));
    const audit = buffer(request);
    const { status } = await failureOf(readJson(request, { limit: 3e5 }));
    response.end(`${status} ${(await audit).length}`);
  });
  expect(await (await fetch(url, { method: 'POST', body: Buffer.alloc(2e6) })).text()).toBe(
    '413 2000000',
  );
});

test('nothing is kept where the listener cannot be removed at all', () => {
  const source = `
    import { once } from 'node:events';
    import { PassThrough } from 'node:stream';
    import { setTimeout as sleep } from 'node:timers/promises';
    import { readJson } from 'sextet/json';
    const request = Object.assign(new PassThrough(), { method: 'POST', headers: {} });
    const { removeListener } = request;
    request.removeListener = (event, listener) => event === 'data' ? request : removeListener.call(request, event, listener);
    const reading = readJson(request, { limit: 9 }).catch(({ status }) => status);
    for (let count = 0; count < 50; count++) request.write(Buffer.alloc(1e6)) || (await once(request, 'drain'));
    gc(), await sleep(50), gc();
    console.log(JSON.stringify([await reading, process.memoryUsage().arrayBuffers, request.readableLength]));`;
  const [status, held, unread] = runModule(source, { nodeArgs: ['--expose-gc'] });
  expect([status, unread]).toEqual([413, 0]);
  expect(held).toBeLessThan(10e6);
});
