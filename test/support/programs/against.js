// npm run test:against -- COMMIT [TEST FILE]...
// Runs today's tables of applications and streams on an earlier commit's build, and on this one. A test
// that passes only there is a regression, and one that passes only here is a change that users will see.
import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { buildCommit } from '../../../.cache/tools/scripts/earlier-build.js';
import { CACHE, ROOT } from '../../../.cache/tools/scripts/project.js';

const TABLES = [
  'test/frameworks/express',
  'test/frameworks/fastify',
  ...[
    'same-as-pipeline',
    'destinations',
    'libraries',
    'shared-streams',
    'sources',
    'unusual-streams',
  ].map((name) => `test/json/${name}`),
];

const [revision, ...named] = process.argv.slice(2);
if (revision === undefined) throw new Error('Name the commit to compare with');

/** Each test's failure by its name, or undefined if it passed. In `cwd`, "sextet" is that folder's package. */
function failuresIn(cwd) {
  const report = join(CACHE, 'against.json');
  rmSync(report, { force: true });
  const vitest = join(ROOT, 'node_modules/vitest/vitest.mjs');
  const options = ['--reporter=json', `--outputFile=${report}`, '--testTimeout=40000'];
  const projects = ['core', 'heavy'].map((name) => `--project=${name}`);
  const files = named.length > 0 ? named : TABLES;
  spawnSync(process.execPath, [vitest, 'run', ...options, ...projects, ...files], { cwd });
  return new Map(
    JSON.parse(readFileSync(report, 'utf8')).testResults.flatMap((file) => {
      const path = relative(cwd, file.name);
      const tests = file.assertionResults.map(({ fullName, status, failureMessages }) => [
        `${path}: ${fullName}`,
        status === 'passed' ? undefined : (failureMessages[0] ?? status).split('\n')[0],
      ]);
      return tests.length > 0 ? tests : [[path, file.message]];
    }),
  );
}

const earlier = buildCommit(revision);
for (const path of ['test', 'scripts', 'docs', 'vitest.config.js']) {
  rmSync(join(earlier, path), { recursive: true, force: true });
  cpSync(join(ROOT, path), join(earlier, path), { recursive: true });
}
const [before, now] = [earlier, ROOT].map(failuresIn);

let differences = 0;
for (const name of new Set([...before.keys(), ...now.keys()])) {
  const [then, today] = [before, now].map((run) => (run.has(name) ? run.get(name) : 'did not run'));
  if (then === undefined && today === undefined) continue;
  differences++;
  const failing =
    today === undefined ? 'CHANGED' : then === undefined ? 'REGRESSED' : 'FAILS ON BOTH';
  const kind = before.has(name) && now.has(name) ? failing : 'NOT COMPARED';
  console.log(`${kind} ${name}\n    ${(now.has(name) ? today : undefined) ?? then}`);
  if (now.get(name) !== undefined || (before.has(name) && then === undefined)) process.exitCode = 1;
}
console.log(`${differences} of ${now.size} tests do not pass on both this tree and ${revision}.`);
