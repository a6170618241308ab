// `sextet --compare`: reads saved results of `--bench`, and writes them side by side.
import { basename } from 'node:path';
import type { Arguments } from '../arguments.js';
import { pathOf } from '../file-names.js';
import { openInput } from '../input.js';
import { withOutput } from '../output.js';
import { readSavedReport } from './saved-report.js';
import { comparisonPage } from './showing/comparison-page.js';
import { printable, render } from './showing/page.js';
import type { Host } from './showing/works.js';

/** Names each column after its file, or after the whole path where two files would get one name. */
export function columnNames(files: string[]): string[] {
  const names = files.map((file) =>
    file === '-' ? 'standard input' : basename(file).replace(/(?<=.)\.json$/i, ''),
  );
  return names.map((name, at) =>
    names.indexOf(name) === names.lastIndexOf(name) ? name : files[at],
  );
}

async function readHost(args: Arguments, at: number, name: string): Promise<Host> {
  const file = args.operands[at];
  const shownName = file === '-' ? 'standard input' : printable(file);
  const input = await openInput(pathOf(args, at), shownName);
  try {
    return { name, report: await readSavedReport(input, shownName) };
  } finally {
    input.close();
  }
}

/** Writes the comparison of the files that the command line names. */
export async function runCompare(args: Arguments): Promise<void> {
  const hosts: Host[] = [];
  for (const [at, name] of columnNames(args.operands).entries())
    hosts.push(await readHost(args, at, name));
  await withOutput(pathOf(args, 'output'), (write) =>
    write(render(comparisonPage(hosts), args.markdown)),
  );
}
