// Packing and installing, with each package manager.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { standard } from 'sextet';
import { beforeEach, expect, test } from 'vitest';
import { bun, nodeOf, runtime } from '../../scripts/runtimes.ts';
import {
  emptyProject,
  freshClone,
  install,
  NO_COMPILER,
  packer,
  PRINT,
} from '../support/package/packing.js';
import { needsLinuxWith, ROOT, run, runProgram, scratchFolder } from '../support/processes/run.js';

const prebuilt = packer({ isInstalled: true });
const sourceOnly = packer({ isInstalled: true }, NO_COMPILER);

beforeEach((context) => needsLinuxWith(context, 'git', 'g++'));

/** Each manager gets a home of its own, and the registry that npm uses. */
function managerEnvironment(registryVariable = 'YARN_REGISTRY') {
  const registry = run('npm', ['config', 'get', 'registry']).trim();
  const inherited = Object.entries(process.env).filter(([name]) => !/^npm_/.test(name));
  return {
    ...Object.fromEntries(inherited),
    ...NO_COMPILER,
    HOME: scratchFolder(),
    npm_config_registry: registry,
    npm_config_audit: 'false',
    npm_config_update_notifier: 'false',
    pnpm_config_registry: registry,
    pnpm_config_update_notifier: 'false',
    [registryVariable]: registry,
    YARN_ENABLE_TELEMETRY: '0',
    DO_NOT_TRACK: '1',
  };
}

function expectToRunOn(codec, cwd) {
  const node = (...args) => run(process.execPath, args, { cwd });
  const entries = ['--import', 'sextet/register', '--import', 'sextet/polyfill'];
  expect(
    node(...entries, '--input-type=module', '-e', `import * as sextet from 'sextet'; ${PRINT}`),
  ).toBe(`${codec} QUJD\n`);
  expect(node('-e', `const sextet = require('sextet'); ${PRINT}`)).toBe(`${codec} QUJD\n`);
  expect(run('node_modules/.bin/sextet', ['--codecs'], { cwd })).toContain(`${codec} (in use)`);
  expect(run('node_modules/.bin/sextet', [], { cwd, input: 'ABC' })).toBe('QUJD\n');
}

test.each([[[]], [['--ignore-scripts']]])(
  'with a prebuild, install %j needs no compiler',
  (args) => {
    expect(standard.codec).not.toMatch(/scalar|js/);
    expectToRunOn(standard.codec, install([prebuilt(), ...args], NO_COMPILER));
  },
);

test.each([
  ['npm 11', () => [nodeOf(24), runtime('npm@11.21.3', 'bin/npm-cli.js'), 'install']],
  ['npm 12', () => [nodeOf(24), runtime('npm@12.2.3', 'bin/npm-cli.js'), 'install']],
  ['pnpm 11', () => [nodeOf(24), runtime('pnpm@11.29.1', 'bin/pnpm.mjs'), 'add']],
  [
    'Yarn 1',
    () => [nodeOf(24), runtime('yarn@1.22.22', 'bin/yarn.js'), '--non-interactive', 'add'],
  ],
  ['Bun', () => [bun(), 'add']],
])('%s installs it with no script to ask about', (_, commandLine) => {
  const cwd = emptyProject();
  const [command, ...args] = commandLine();
  const { status, stdout, stderr } = runProgram(command, [...args, prebuilt()], '', {
    cwd,
    env: managerEnvironment(),
  });
  expect(status, `${stdout}${stderr}`).toBe(0);
  // npm lists `prepare` for a tarball, though not for a package from a registry, and runs it for neither.
  expect(`${stdout}${stderr}`).not.toMatch(/\((pre|post)?install:|ignored build|blocked \d+ post/i);
  expectToRunOn(standard.codec, cwd);
});

test("so does Yarn 4, with Plug'n'Play", () => {
  const cwd = emptyProject();
  writeFileSync(join(cwd, 'yarn.lock'), '');
  const yarn = (...args) =>
    run(process.execPath, [runtime('@yarnpkg/cli-dist@4.18.1', 'bin/yarn.js'), ...args], {
      cwd,
      env: managerEnvironment('YARN_NPM_REGISTRY_SERVER'),
    });
  expect(yarn('add', `sextet@${prebuilt()}`)).not.toMatch(/must be built|build scripts/);
  expect(yarn('node', '-e', `const sextet = require('sextet'); ${PRINT}`)).toBe(
    `${standard.codec} QUJD\n`,
  );
});

test('packed with no compiler, it runs on js, and the command that it names builds the addon', () => {
  const cwd = install([sourceOnly()]);
  expectToRunOn('js', cwd);
  const [, command] = /run: (.*)/.exec(
    run(process.execPath, ['-p', `require('sextet').nativeLoadError.message`], { cwd }),
  );
  const failed = runProgram('sh', ['-c', command], '', {
    cwd,
    env: { ...process.env, ...NO_COMPILER },
  });
  expect(failed).toMatchObject({ status: 1, stderr: expect.stringContaining('a C++ compiler') });
  run('sh', ['-c', command], { cwd });
  expectToRunOn(standard.codec, cwd);
});

test.each([
  ['a', {}, standard.codec],
  ['no', NO_COMPILER, 'js'],
])('from a git URL, with %s compiler', (_, env, codec) => {
  const cwd = freshClone();
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'test']])
    run('git', args, { cwd });
  expectToRunOn(codec, install([`git+file://${cwd}`], env));
});

test('on a fresh clone, `npm start --silent` prints only the result', () => {
  const cwd = freshClone();
  const output = run('npm', ['start', '--silent', '--', 'README.md'], { cwd });
  expect(output).toBe(run('base64', ['README.md'], { cwd }));
  expect(run('npm', ['start', '--silent', '--', '--codecs'], { cwd })).toContain(
    `${standard.codec} (in use)`,
  );
});

test('the loader is the only dependency that is loaded', () => {
  const source = `require('sextet'); console.log(Object.keys(require.cache).join('\\n'))`;
  const loaded = run(process.execPath, ['-e', source], { cwd: install([prebuilt()]) });
  expect(new Set(loaded.match(/(?<=node_modules\/)[^/]+/g))).toEqual(
    new Set(['sextet', 'node-gyp-build']),
  );
});

test('publint and attw are clean', () => {
  const check = (tool, ...args) =>
    runProgram(join(ROOT, 'node_modules/.bin', tool), args, '', { cwd: ROOT });
  for (const result of [
    check('publint', 'run', '--strict', prebuilt()),
    check('attw', '--no-definitely-typed', prebuilt()),
  ]) {
    expect(result.status, `${result.stdout}${result.stderr}`).toBe(0);
  }
});
