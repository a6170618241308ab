// What sextet --bench prints for given results. platforms/bench-command.test.js runs the command itself.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { benchPage } from '../../lib/command/bench/showing/bench-page.ts';
import { render } from '../../lib/command/bench/showing/page.ts';
import {
  call,
  callTable,
  codec,
  reportWith,
  rowOf,
  unwrapped,
} from '../support/samples/bench-reports.js';

const pageOf = (changes, isMarkdown) => render(benchPage(reportWith(changes)), isMarkdown);
const summaryOf = (changes) => unwrapped(pageOf(changes).split('\n\n')[1]);
const reply = (ours, cell) => callTable([call('sextet', ours), call('stringify', 1)], cell);

test('a table has bars to scale, and marks the codec in use and those whose ranges overlap', () => {
  const results = [
    codec('avx2', [20, 19, 21], [10, 9, 11]),
    codec('sse41', [10, 9, 11], [9, 8, 10]),
  ];
  const text = pageOf({ sizes: [{ bytes: 4096, results }] });
  expect([rowOf(text, 'avx2'), rowOf(text, 'sse41')]).toEqual([
    'avx2 (in use) 20.0 19.0-21.0 ████████████ 10.0? 9.0-11.0 ██████',
    'sse41 10.0 9.0-11.0 ██████ 9.0? 8.0-10.0 █████▍',
  ]);
});

test('an uneven range is shown as it is', () => {
  const results = [codec('avx2', [3.5, 1.1, 3.6]), codec('js', [1, 0.9, 1.16])];
  const text = pageOf({ sizes: [{ bytes: 4096, results }] });
  expect(rowOf(text, 'avx2')).toContain('3.5? 1.1-3.6');
  expect(rowOf(text, 'js')).toContain('1.0? 0.90-1.2');
});

test('a whole call is compared with the cheapest built-in', () => {
  const results = [call('sextet', 6, 8), call('Buffer', 1, 2), call('toBase64', 4, 4)];
  expect(rowOf(pageOf({ calls: [callTable(results, { heap: 'large' })] }), 'encode')).toBe(
    'encode 4 KiB large 6.0 4.0 toBase64 1.5 1.5-1.5 2.0 2.0-2.0',
  );
});

test.each([
  [[2, 1.3, 3], '2.0 1.3-3.0', /would gain on this host in: - JSON reply: 2.0 times less CPU$/],
  [[2, 1.2, 3], '2.0? 1.2-3.0', /^On this host, sextet would gain nothing .* in: JSON reply\.$/],
  [[0.5, 0.4, 0.83], '0.50? 0.40-0.83', /gain nothing .* in: JSON reply\.$/],
  [
    [0.5, 0.4, 0.82],
    '0.50 0.40-0.82',
    /gain nothing .* in: JSON reply \(up to 2.0 times the CPU\)/,
  ],
])('the summary claims the ratio %j only if its row has no mark', (ratio, cell, summary) => {
  const replies = [reply(ratio)];
  expect(rowOf(pageOf({ replies }), 'JSON reply')).toContain(`stringify ${cell}`);
  expect(summaryOf({ replies })).toMatch(summary);
});

test('the summary says at which sizes and in which heap a gain is', () => {
  const repliesWith = (...speeds) =>
    [1024, 2048].flatMap((bytes) =>
      ['small', 'large'].map((heap) => reply(speeds.shift(), { bytes, heap })),
    );
  expect(summaryOf({ replies: repliesWith(1, 2, 1, 3) })).toMatch(
    /- JSON reply in a large heap: 2.0 to 3.0 times less CPU It would .* JSON reply otherwise/,
  );
  expect(summaryOf({ replies: repliesWith(2, 1, 3, 3) })).toContain(
    'JSON reply at 1 KiB in a small heap and at 2 KiB:',
  );
});

test("a loop's gain is given as the time saved, since a server would not get its ratio", () => {
  const calls = [callTable([call('sextet', 4, 0.5), call('Buffer', 1)])];
  expect(summaryOf({ calls })).toMatch(
    /encode: 0.75 ms less CPU for each MB, but it can take longer$/,
  );
});

test('--markdown has the same rows', () => {
  expect(pageOf({ replies: [reply(2)] }, true)).toContain(
    '| JSON reply | 4 KiB small | 2.0 | 1.0 stringify | 2.0 2.0-2.0 | 2.0 2.0-2.0 |',
  );
});

test('with the default sizes and every x86 codec, any results fit 60 lines of 80 columns', () => {
  const speeds = fc.infiniteStream(fc.constantFrom(0.11, 0.5, 1, 3, [1, 0.5, 2]));
  fc.assert(
    fc.property(speeds, (stream) => {
      const next = () => stream.next().value;
      const names = ['avx512', 'avx2', 'sse41', 'ssse3', 'scalar', 'js', 'memcpy'];
      const sizes = [2 ** 16, 2 ** 26].map((bytes) => ({
        bytes,
        results: names.map((name) => codec(name, [104, 100, 110], next())),
      }));
      const tablesOf = (rival, directions, sizes, heaps) =>
        sizes.flatMap((bytes) =>
          directions.flatMap((direction) =>
            heaps.map((heap) =>
              callTable([call('sextet', next(), next()), call(rival, next())], {
                bytes,
                direction,
                heap,
              }),
            ),
          ),
        );
      const both = ['encode', 'decode'];
      const callSizes = [2 ** 18, 2 ** 22];
      const heaps = ['small', 'large'];
      const lines = pageOf({
        cpu: 'Intel(R) Xeon(R) Platinum 8375C CPU @ 2.90GHz',
        codec: 'avx512',
        sizes,
        outOfCache: sizes[1],
        calls: tablesOf('fromBase64', both, callSizes, heaps),
        replies: tablesOf('stringify', ['encode'], callSizes, heaps),
        files: tablesOf('streams', both, [2 ** 25], ['small']),
      })
        .trimEnd()
        .split('\n');
      expect(lines.length).toBeLessThanOrEqual(60);
      expect(lines.filter(({ length }) => length > 80)).toEqual([]);
    }),
  );
});
