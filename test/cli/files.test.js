import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import {
  COMMAND,
  needsLinuxWith,
  runProgram,
  scratchFolder,
  sextet,
} from '../support/processes/run.js';

/** Runs a shell line in which `sextet` is the command. */
function shell(line, cwd) {
  const env = { ...process.env, NODE: process.execPath, COMMAND };
  return runProgram('bash', ['-c', `sextet() { "$NODE" "$COMMAND" "$@"; }; ${line}`], '', {
    cwd,
    env,
  });
}

function folderWith(content) {
  const cwd = scratchFolder();
  fs.writeFileSync(join(cwd, 'out'), content, { mode: 0o640 });
  return {
    cwd,
    state: () => [fs.readdirSync(cwd).join(), fs.readFileSync(join(cwd, 'out'), 'utf8')],
  };
}

test('-o replaces a file, which may be the input', () => {
  const { cwd, state } = folderWith('ABC');
  expect(sextet(['-o', 'out', 'out'], '', { cwd })).toMatchObject({
    status: 0,
    stdout: Buffer.alloc(0),
  });
  expect(state()).toEqual(['out', 'QUJD\n']);
});

test('-o keeps a link and the permissions, and writes to a device in place', (context) => {
  needsLinuxWith(context, 'bash');
  const { cwd, state } = folderWith('old');
  expect(shell('ln -s out link; printf QUJD | sextet -d -o link', cwd).status).toBe(0);
  expect([...state(), fs.statSync(join(cwd, 'out')).mode & 0o777]).toEqual([
    'link,out',
    'ABC',
    0o640,
  ]);
  expect(`${shell('mkfifo fifo; cat fifo & sextet -o fifo out; wait', cwd).stdout}`).toBe('QUJD\n');
});

test('a failed run leaves the -o file untouched, and nothing beside it', () => {
  const { cwd, state } = folderWith('precious');
  expect(sextet(['-d', '-o', 'out'], `${'A'.repeat(1e6)}%`, { cwd }).status).toBe(1);
  expect(sextet(['-o', 'out', 'missing'], '', { cwd }).status).toBe(1);
  expect(sextet(['-d', '-o', 'new'], '%', { cwd }).status).toBe(1);
  expect(state()).toEqual(['out', 'precious']);
});

test('so does an interrupted run', async (context) => {
  needsLinuxWith(context);
  const { cwd, state } = folderWith('precious');
  const child = spawn(process.execPath, [COMMAND, '-o', 'out'], { cwd });
  await vi.waitUntil(() => fs.readdirSync(cwd).length === 2, { timeout: 30_000 });
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
  expect(state()).toEqual(['out', 'precious']);
});

test('a closed pipe ends it quietly, and a full disk does not', (context) => {
  needsLinuxWith(context, 'bash');
  const closed = shell('sextet /dev/zero | head -c 4; echo " ${PIPESTATUS[0]}"');
  expect([`${closed.stdout}`, closed.stderr]).toEqual(['AAAA 141\n', '']);
  expect(shell('echo a | sextet > /dev/full')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/No space left/),
  });
});

test('1 GB goes through in constant memory', (context) => {
  needsLinuxWith(context, 'bash');
  const report =
    'data:text/javascript,process.on(%27exit%27,()=>console.error(process.resourceUsage().maxRSS))';
  const { stdout, stderr } = shell(
    `export NODE_OPTIONS='--import=${report}'; head -c 1000000000 /dev/zero | sextet | sextet -d | wc -c`,
  );
  expect(Number(stdout)).toBe(1e9);
  expect(
    stderr
      .trim()
      .split('\n')
      .map((kibibytes) => kibibytes < 100 * 1024),
  ).toEqual([true, true]);
});

test('long work shows progress on a terminal, and only there', (context) => {
  needsLinuxWith(context, 'bash', 'script');
  // `head` ends only once the command is reading, however slowly that starts.
  const slow = '(head -c 500000 /dev/zero; sleep 0.8; echo a) | "$NODE" "$COMMAND" > /dev/null';
  expect(`${shell(`script -qec '${slow}' /dev/null`).stdout}`).toMatch(/sextet: [\d.]+ MB/);
  expect(shell(slow)).toMatchObject({ status: 0, stderr: '' });
});

test('names that are not UTF-8 work, through links and in such folders too', (context) => {
  needsLinuxWith(context, 'bash');
  const script = `set -e; mkdir $'d\\xfd'; cd $'d\\xfd'; printf ABC > $'in\\xe9'; ln -s $'far\\xfe' link
    sextet -o $'out\\xff' $'in\\xe9'; sextet -d --output=link $'out\\xff'; sextet -o$'\\xef\\xbf\\xbd' $'far\\xfe'
    cat $'out\\xff' $'far\\xfe' $'\\xef\\xbf\\xbd'; ls -A | wc -l; cd ..; rm -r ./*`;
  const { status, stdout, stderr } = shell(script, scratchFolder());
  expect([status, `${stdout}`, stderr]).toEqual([0, 'QUJD\nABCQUJD\n5\n', '']);
});

test.for(['NODE_OPTIONS=--title=other', 'npm_lifecycle_script=sextet'])(
  'where their bytes are lost, as with %s, they are refused',
  (setting, context) => {
    needsLinuxWith(context, 'bash');
    const cwd = scratchFolder();
    expect(shell(`${setting} sextet -o $'out\\xff'`, cwd)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('not UTF-8'),
    });
    expect(fs.readdirSync(cwd)).toEqual([]);
  },
);
