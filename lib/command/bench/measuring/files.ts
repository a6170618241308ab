// The part of `sextet --bench` that measures `encodeFile` and `decodeFile` beside Node's streams, in a
// temporary folder that it makes and deletes.
import { randomBytes } from 'node:crypto';
import { mkdtempSync, promises, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Settings } from '../../../format/options.js';
import { createScheme } from '../../../scheme/scheme.js';
import { textOfError } from '../../failure.js';
import { cleanUpOnSignal } from '../../interruption.js';
import { inputFileName } from '../jobs/job.js';
import { nearestBuiltIn } from '../nearest-format.js';
import type { CallTable } from '../report.js';
import { bothDirections } from './calls.js';
import { entrantOf, runContest, type Run } from './rounds.js';

/** Writes `bytes` of random data, and its text for each maker. */
function writeInputs(folder: string, bytes: number, settings: Settings): void {
  const [encoding, decoding] = bothDirections(bytes);
  const data = randomBytes(bytes);
  writeFileSync(join(folder, inputFileName(encoding, 'sextet')), data);
  for (const [maker, scheme] of [
    ['sextet', createScheme(settings)],
    // Node's streams would give wrong bytes for text with line breaks.
    ['Buffer', nearestBuiltIn({ ...settings, lineLength: 0 }).scheme],
  ] as const) {
    writeFileSync(join(folder, inputFileName(decoding, maker)), scheme.encodeToBuffer(data));
  }
}

/** Measures both directions at each of `sizes`. With no room for the files, it reports them as skipped. */
export async function measureFiles(sizes: number[], run: Run): Promise<CallTable[]> {
  let folder: string | undefined;
  // The retries are for a file that a child makes while a signal has the folder deleted.
  const remove = async (): Promise<void> => {
    if (folder) await promises.rm(folder, { recursive: true, force: true, maxRetries: 3 });
  };
  cleanUpOnSignal(remove);
  try {
    folder = mkdtempSync(join(tmpdir(), 'sextet-bench-'));
    for (const bytes of sizes) writeInputs(folder, bytes, run.settings);
    const cells = sizes.flatMap(bothDirections);
    const entrants = [entrantOf('sextet', 'sextet', cells), entrantOf('Buffer', 'streams', cells)];
    const placeOf = (): string => 'on files';
    return await runContest(
      { kind: 'files', cells, heaps: ['small'], entrants, folder, placeOf },
      run,
    );
  } catch (error) {
    run.skipped.add(`No file was measured: ${textOfError(error)}`);
    return [];
  } finally {
    await remove();
  }
}
