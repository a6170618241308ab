// Keeps strings alive and calls in flight until it is terminated. Its message says that it began.
import assert from 'node:assert/strict';
import { parentPort, threadId } from 'node:worker_threads';
import { decode, decodeAsync, encode, encodeAsync, nativeLoadError, standard } from 'sextet';

assert.ifError(nativeLoadError);
const data = Buffer.alloc(1_700_000, `worker ${threadId}`);
const large = Buffer.alloc(3_200_000);
const strings = [encode(data), encode(data.subarray(0, 900_000))];

async function keepBusy(work) {
  for (let round = 0; ; round++) await work(round);
}

// Large enough for helper threads.
keepBusy(() => decodeAsync(encode(large)));
keepBusy(async (round) => {
  strings[round % 2] = await encodeAsync(data);
  assert.ok(decode(strings[round % 2]).equals(data));
  assert.ok(
    standard
      .with({ lineLength: 1 + round })
      .encode('abc')
      .startsWith('Y'),
  );
});
keepBusy(async () => assert.ok((await decodeAsync(encode(data))).equals(data)));
parentPort.postMessage('busy');
