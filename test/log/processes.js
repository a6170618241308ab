// A case for each line of the log that depends on the state of a whole process.
import { standard } from 'sextet';

const REGISTER = `await import('sextet/register'); await import('sextet/register');`;
const NOTHING = 'register patched nothing, because';

const WRITE = `
  const { createWriteStream } = await import('node:fs');
  const { devNull } = await import('node:os');
  const { writeJson } = await import('sextet/json');
  await writeJson(createWriteStream(devNull), [Buffer.alloc(300_000)]);`;
const WRITTEN = `out writeJson, 400 KB: as bytes, on ${standard.codec}, in`;
const asNode = (major) =>
  `Object.defineProperty(process.versions, 'node', { value: '${major}.0.0' });`;

// Each string is 4 MB, and 100,000 records take 8 MB.
const STRINGS = `
  const { encode } = await import('sextet');
  const [kept, data] = [[], Buffer.alloc(3e6)];
  const keep = (count) => { while (count-- > 0) kept.push(encode(data)); };
  const records = [];
  const grow = (count) => { while (count-- > 0) records.push({ count, tags: [count] }); gc(); };
  grow(500_000);`;
const START = 'long strings go to the heap';
const STOP = 'long strings stay off the heap, because';
const limitedTo = (mebibytes) => ['--expose-gc', `--max-old-space-size=${mebibytes}`];

const FAST_REPLY = `
  const { expressTexts, post } = await import('./test/support/servers/scans.js');
  const express = (await import('express')).default;
  const app = expressTexts(express, await import('sextet/express'));
  const usual = express().post('/scans/:id', (_, response) => response.json({ preview: btoa('secret'.repeat(50_000)) }));
  if ((await post(app)).body !== (await post(usual, { body: '' })).body) process.exitCode = 1;`;
const LEFT = 'out POST /scans/:id, 400 KB: as strings, because';

export const PROCESSES = {
  'fastReplies with no addon': {
    source: FAST_REPLY,
    flags: ['--no-addons'],
    lines: [`${LEFT} the codec is js`],
  },
  'fastReplies with plain memory': {
    source: FAST_REPLY,
    env: { SEXTET_MEMORY: 'plain' },
    lines: [`${LEFT} SEXTET_MEMORY is plain`],
  },
  register: {
    source: REGISTER,
    lines: [`register patched buffer.toString and Buffer.from, on ${standard.codec}`],
  },
  'register with no addon': {
    source: REGISTER,
    flags: ['--no-addons'],
    lines: [`${NOTHING} the addon did not load`],
  },
  'register on js': {
    source: REGISTER,
    env: { SEXTET_CODEC: 'js' },
    lines: [`${NOTHING} SEXTET_CODEC is js`],
  },
  'register on a frozen Buffer': {
    source: `[Buffer, Buffer.prototype].forEach(Object.freeze); ${REGISTER}`,
    lines: [`${NOTHING} Buffer is frozen`],
  },
  'plain memory': {
    source: WRITE,
    env: { SEXTET_MEMORY: 'plain' },
    lines: [`${WRITTEN} new memory, because SEXTET_MEMORY is plain`],
  },
  'the newest Node that is tested': {
    source: asNode(26) + WRITE,
    lines: [`${WRITTEN} reused memory`],
  },
  'a newer Node': {
    source: asNode(27) + WRITE,
    lines: [`${WRITTEN} new memory, because this Node is newer than any that sextet was tested on`],
  },
  'strings that are kept, and then dropped': {
    source: `${STRINGS} keep(20); kept.length = 0; gc(); keep(2);`,
    flags: limitedTo(2048),
    lines: [START, `${STOP} large objects would take over a 32nd of the heap's limit`, START],
  },
  'a low limit': {
    source: `${STRINGS} keep(2);`,
    flags: limitedTo(256),
    lines: [`${STOP} the heap's limit is low`],
  },
  'a heap that shrinks, before Node 26': {
    source: `${asNode(24)} ${STRINGS} keep(1); records.length = 0; gc(); keep(4);`,
    flags: limitedTo(2048),
    lines: [START, `${STOP} the heap is small`],
  },
};
