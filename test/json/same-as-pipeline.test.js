// A share of the cases, on each Node version. test/platforms/same-as-pipeline.test.js runs them all.
import { expect, test } from 'vitest';
import { needsLinuxWith, ROOT, run } from '../support/processes/run.js';

test('each source, destination and disturbance comes out as it does in pipeline', (context) => {
  needsLinuxWith(context, 'cat');
  const output = run(process.execPath, ['test/support/programs/pipeline-comparison.js', '0.12'], {
    cwd: ROOT,
  });
  const { compared, faults } = JSON.parse(output);
  expect(faults).toEqual([]);
  expect(compared).toBeGreaterThan(180);
});
