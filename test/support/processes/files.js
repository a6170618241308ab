// What the tests of files share: a folder with an input and an old output, and a check that nothing is left.
import { readdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { scratchFolder } from './run.js';

/** The files under `folder` that this process has open. Only Linux can tell. */
export function openFilesIn(folder) {
  if (process.platform !== 'linux') return [];
  return readdirSync('/proc/self/fd').flatMap((fd) => {
    try {
      return [readlinkSync(`/proc/self/fd/${fd}`)].filter((path) => path.startsWith(folder));
    } catch {
      // The descriptor was that of the listing itself.
      return [];
    }
  });
}

/** Makes a folder with `content` in the file `from`, and an older output in the file `to`. */
export function folderWith(content) {
  const folder = scratchFolder();
  const [from, to] = [join(folder, 'from'), join(folder, 'to')];
  writeFileSync(from, content);
  writeFileSync(to, 'old');
  function expectNothingLeft() {
    expect(readdirSync(folder).filter((name) => name.startsWith('.'))).toEqual([]);
    expect(openFilesIn(folder)).toEqual([]);
  }
  return {
    folder,
    from,
    to,
    expectOutput(expected) {
      expect(readFileSync(to).equals(Buffer.from(expected)), 'the output').toBe(true);
      expectNothingLeft();
    },
    expectUntouched() {
      expect(readFileSync(to, 'latin1').slice(0, 9)).toBe('old');
      expectNothingLeft();
    },
  };
}
