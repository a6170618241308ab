import { closeSync, ftruncateSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { nodeOf } from '../../scripts/runtimes.ts';
import { runModule, scratchFolder } from '../support/processes/run.js';

test.each([20, 26])(
  'on Node %i, a 2 GiB file goes out of one server and into another, in the memory of piping it raw',
  (major) => {
    const path = join(scratchFolder(), 'large');
    const size = 2 ** 31;
    const file = openSync(path, 'w');
    ftruncateSync(file, size);
    for (let at = size - 4; at > 0; at -= 50_000_017) writeSync(file, 'mark', at);
    closeSync(file);
    const relay = (send, take) =>
      runModule(
        `
      import { once } from 'node:events';
      import { createReadStream, openAsBlob } from 'node:fs';
      import { createServer, request } from 'node:http';
      import { Writable } from 'node:stream';
      import { pipeline } from 'node:stream/promises';
      import { crc32 } from 'node:zlib';
      import { readJson, writeJson } from 'sextet/json';
      import { peakMebibytes } from './test/support/processes/peak.js';
      const path = ${JSON.stringify(path)};
      let size = 0, sum = 0;
      const sink = new Writable({ write: (bytes, _, done) => (size += bytes.length, sum = crc32(bytes, sum), done()) });
      const server = createServer(async (from, response) => (await ${take}, response.end()));
      await once(server.listen(0, '127.0.0.1'), 'listening');
      const to = request({ host: '127.0.0.1', port: server.address().port, method: 'POST' });
      await Promise.all([${send}, once(to, 'response')]);
      console.log(JSON.stringify({ size, sum, peak: peakMebibytes() }));
      process.exit();`,
        { node: nodeOf(major) },
      );
    const raw = relay('pipeline(createReadStream(path), to)', 'pipeline(from, sink)');
    for (const content of ['createReadStream(path)', 'await openAsBlob(path)']) {
      const { peak, ...received } = relay(
        `writeJson(to, { content: ${content} })`,
        `readJson(from, { bytes: ['content'], limit: Infinity, sink: () => sink })`,
      );
      expect(received).toEqual({ size, sum: raw.sum });
      expect(peak).toBeLessThan(raw.peak + 64);
    }
  },
);

test.each([20, 26])('on Node %i, a 600 MB HAR is read within 2.5 times its size', (major) => {
  const { size, peak, wrong } = runModule(
    `
    import { readJson } from 'sextet/json';
    import { seededBytes } from './test/support/samples/data.js';
    import { peakMebibytes } from './test/support/processes/peak.js';
    const noise = seededBytes(3e6), page = '<p class="a">Not Found: é</p>\\n'.repeat(40_000);
    const contentOf = (index) => {
      const length = [300, 2e4, 3e5, 3e6][index % 4] - index % 7;
      return index % 3 ? { text: noise.subarray(0, length), encoding: 'base64' } : { text: page.slice(0, length) };
    };
    let size = 0;
    async function* har() {
      yield Buffer.from('{"log":{"entries":[');
      for (let index = 0; size < 600e6; index++) {
        const content = contentOf(index);
        if (content.encoding) content.text = content.text.toString('base64');
        const entry = Buffer.from((index ? ',' : '') + JSON.stringify({ response: { content } }));
        size += entry.length;
        for (let at = 0; at < entry.length; at += 65536) yield entry.subarray(at, at + 65536);
      }
      yield Buffer.from(']}}');
    }
    const path = 'log.entries.*.response.content.text';
    const { log } = await readJson(har(), { bytes: [{ path, when: (content) => content.encoding === 'base64' }], limit: 1e9 });
    const peak = peakMebibytes() * 2 ** 20;
    const wrong = log.entries.filter(({ response: { content: { text } } }, index) =>
      index % 3 ? !text.equals(contentOf(index).text) : text !== contentOf(index).text).length;
    console.log(JSON.stringify({ size, peak, wrong }));`,
    { node: nodeOf(major) },
  );
  expect(wrong).toBe(0);
  expect(peak / size).toBeLessThan(2.5);
});
