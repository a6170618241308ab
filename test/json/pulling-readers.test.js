// The five seconds that another reader has to pull a chunk. They pass in earnest: mock timers do not
// reach them.
import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { writeEncoded } from 'sextet';
import { describe, test } from 'vitest';
import { collector } from '../support/streams/transfers.js';

const byPipeline = (destination, source) => pipeline(source, destination);

/** Resolves to what the other reader got, and what the call wrote, of a source with two chunks. */
async function share(call, { arrivesAfter, busyFor = 0, announcedAfter = 0 }) {
  const [source, destination] = [new PassThrough(), collector()];
  const reader = source[Symbol.asyncIterator]();
  const first = reader.next();
  const writing = call(destination, source);
  source.write('one');
  let got = `${(await first).value}`;
  const reading = sleep(busyFor).then(async () => {
    for await (const chunk of reader) got += chunk;
  });
  await sleep(arrivesAfter);
  const emit = source.emit.bind(source);
  source.emit = (event, ...rest) =>
    event === 'readable' ? !!setTimeout(emit, announcedAfter, event) : emit(event, ...rest);
  source.end('two');
  await Promise.all([reading, writing]);
  return [got, `${destination.bytes()}`];
}

describe.concurrent('another reader', () => {
  test.for([
    ['is busy when a late chunk comes', { arrivesAfter: 3000, busyFor: 6000 }],
    // On Deno, a timer can run between a chunk's arrival and its event.
    ['has yet to be told of a late chunk', { arrivesAfter: 4000, announcedAfter: 2000 }],
  ])('misses nothing if it %s, as in pipeline', async ([, timing], { expect }) => {
    const [ours, theirs] = await Promise.all([
      share(writeEncoded, timing),
      share(byPipeline, timing),
    ]);
    expect(theirs).toEqual(['onetwo', 'onetwo']);
    expect(ours).toEqual(['onetwo', btoa('onetwo')]);
  });

  test('is not waited for once it has left, as in pipeline', async ({ expect }) => {
    for (const [call, expected] of [
      [byPipeline, 'onetwo'],
      [writeEncoded, btoa('onetwo')],
    ]) {
      const [source, destination] = [new PassThrough(), collector()];
      const reader = source.iterator({ destroyOnReturn: false });
      const [first, writing] = [reader.next(), call(destination, source)];
      source.write('one');
      await first;
      source.end('two');
      await sleep(20);
      await reader.return();
      await sleep(20);
      // This would fail a call that is still waiting.
      source.destroy();
      await writing;
      expect(`${destination.bytes()}`).toBe(expected);
    }
  });

  test('uses up its time while the destination is busy', async ({ expect }) => {
    const [source, destination] = [new PassThrough(), new PassThrough()];
    const first = source[Symbol.asyncIterator]().next();
    const writing = writeEncoded(destination, source);
    source.write(Buffer.alloc(300_000));
    await first;
    source.end('two');
    await sleep(4000);
    const written = text(destination);
    await sleep(3000);
    source.destroy();
    await writing;
    expect(await written).toBe('A'.repeat(400_000) + btoa('two'));
  });

  test('is left behind once it has stopped', async ({ expect }) => {
    const [source, destination] = [new PassThrough(), collector()];
    const first = source[Symbol.asyncIterator]().next();
    const writing = writeEncoded(destination, source);
    source.write('one');
    await first;
    source.end('two');
    await writing;
    expect(`${destination.bytes()}`).toBe(btoa('onetwo'));
  });
});
