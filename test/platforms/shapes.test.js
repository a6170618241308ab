// Bodies built to be costly, in a heap of 128 MB. The benchmark times them too, by every way in.
import { expect, test } from 'vitest';
import { ROOT, run } from '../support/processes/run.js';

const read = (...args) =>
  JSON.parse(
    run(
      process.execPath,
      ['--max-old-space-size=128', 'test/support/programs/shapes.js', ...args],
      {
        cwd: ROOT,
      },
    ),
  );

const REFUSED = /bad|wrong|no data/;
const THROUGH_ADAPTERS = ['bad fields', 'a when that accepts'];

test.each(read())('%s: within three times the memory of JSON.parse', (shape, ways) => {
  for (const way of THROUGH_ADAPTERS.includes(shape) ? ways.slice(2) : ['a sink']) {
    const [ours, usual] = [read(shape, way, '10'), read(shape, way, '10', 'usual')];
    const isTooDeep = shape === 'a field at each level';
    expect(ours.outcome !== 'a value', way).toBe(REFUSED.test(shape) || isTooDeep);
    expect(ours.peak / usual.peak, way).toBeLessThan(3);
  }
});
