// Files past 4 GiB, and the memory of many calls at once. The large files are sparse, so they take no room.
import { appendFileSync, truncateSync } from 'node:fs';
import { expect, test } from 'vitest';
import { folderWith } from '../support/processes/files.js';
import { needsLinuxWith, runModule } from '../support/processes/run.js';

const HOLE = 2 ** 32 + 2;

function resultAndPeakOf(body) {
  return runModule(`
    import { open } from 'node:fs/promises';
    import * as sextet from 'sextet';
    import { peakMebibytes } from './test/support/processes/peak.js';
    const result = await (async () => { ${body} })();
    console.log(JSON.stringify([result, peakMebibytes()]));`);
}

test('a file past 4 GiB is read to its end, in constant memory', (context) => {
  needsLinuxWith(context);
  const { from } = folderWith('');
  truncateSync(from, HOLE);
  appendFileSync(from, 'aGkhA');
  // `mime` skips the hole's zeros, and finds the last symbol alone in its group.
  const [result, peak] = resultAndPeakOf(`
    let end;
    const last = new WritableStream({ write: (chunk) => void (end = chunk.subarray(-8).toString()) });
    await sextet.writeEncoded(last, await open('${from}'));
    return [end, await sextet.mime.decodeFile('${from}', '/dev/null').catch(({ offset }) => offset)];`);
  expect(result).toEqual([Buffer.from('aGkhA').toString('base64'), HOLE + 4]);
  expect(peak).toBeLessThan(200);
  const [counts, alone] = resultAndPeakOf(`return sextet.encodeFile('${from}', '/dev/null');`);
  expect(counts).toEqual({ read: HOLE + 5, written: (HOLE / 3) * 4 + 8 });
  expect(alone).toBeLessThan(100);
});

test('100 calls at once take under 300 MiB', (context) => {
  needsLinuxWith(context);
  const { from } = folderWith('');
  truncateSync(from, 30e6);
  const [results, peak] = resultAndPeakOf(
    `return Promise.all(Array.from({ length: 100 }, () => sextet.encodeFile('${from}', '/dev/null')));`,
  );
  expect(results).toEqual(Array(100).fill({ read: 30e6, written: 40e6 }));
  expect(peak).toBeLessThan(300);
});

test('a data: URL of 1 GB goes to a sink in under 150 MiB', (context) => {
  needsLinuxWith(context);
  const [result, peak] = resultAndPeakOf(`
    const { readJson } = await import('sextet/json');
    async function* body() {
      yield Buffer.from('["data:a/b;base64,');
      for (let count = 0, chunk = Buffer.alloc(1e5, 'A'); count < 1e4; count++) yield chunk;
      yield Buffer.from('"]');
    }
    const sink = () => open('/dev/null', 'w');
    return readJson(body(), { dataUrls: [{ path: '0', sink }], limit: '1gb' });`);
  expect(result).toEqual([{ mediaType: 'a/b', data: 750e6 }]);
  expect(peak).toBeLessThan(150);
});
