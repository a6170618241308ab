// Keeps long results beside live objects, and prints how many mebibytes of them are on the heap.
//   node --expose-gc kept-strings.js WAY LIVE_MEBIBYTES MEGABYTESxCOUNT...
// With the way "worker", it does that with `encode`, in a worker whose heap is limited to 128 MB. With
// "blind worker", the worker has the limits of the process, and cannot see the flags that set them.
import { getHeapSpaceStatistics } from 'node:v8';
import { Worker } from 'node:worker_threads';
import { encode, encodeAsync, mime, standard, toDataUrl, url } from 'sextet';

const [way, live, ...batches] = process.argv.slice(2);
const MIB = 2 ** 20;

const WAYS = {
  encode,
  'mime.encode': mime.encode,
  'url.encode': url.encode,
  encodeAsync,
  'encodeAsync on js': standard.with({ codec: 'js' }).encodeAsync,
  toDataUrl: (data) => toDataUrl(data, 'image/png'),
  register: (data) => data.toString('base64'),
  polyfill: (data) => data.toBase64(),
};

/** After a collection, of all spaces whose names match. */
function mebibytesIn(pattern) {
  globalThis.gc();
  const spaces = getHeapSpaceStatistics().filter(({ space_name }) => pattern.test(space_name));
  return spaces.reduce((sum, space) => sum + space.space_used_size, 0) / MIB;
}

async function keep() {
  if (way === 'register' || way === 'polyfill') await import(`sextet/${way}`);
  // A list, since one long array would be a large object itself.
  for (let more; (more = live - mebibytesIn(/./)) > 1;) {
    for (let i = 0; i < more * 2000; i++) globalThis.live = [globalThis.live, ...Array(30)];
  }
  const before = mebibytesIn(/./);
  const kept = [];
  let isRight = true;
  for (const [megabytes, count] of batches.map((batch) => batch.split('x').map(Number))) {
    const data = Buffer.alloc(megabytes * 1e6, 'sextet');
    for (let i = 0; i < count; i++) kept.push(await WAYS[way](data));
    // Reading a data: URL would join it on the heap, as it would one that was made with Buffer.
    if (way !== 'toDataUrl') isRight &&= Buffer.from(kept.at(-count), 'base64').equals(data);
  }
  const onHeap = mebibytesIn(/./) - before;
  const megabytes = kept.reduce((sum, text) => sum + text.length, 0) / 1e6;
  console.log(JSON.stringify({ onHeap, megabytes, isRight }));
}

if (way === 'worker') {
  const resourceLimits = { maxOldGenerationSizeMb: 128 };
  new Worker(import.meta.filename, { argv: ['encode', live, ...batches], resourceLimits });
} else if (way === 'blind worker') {
  new Worker(import.meta.filename, { argv: ['encode', live, ...batches], execArgv: [], env: {} });
} else {
  await keep();
}
