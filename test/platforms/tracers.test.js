// The real Sentry and dd-trace, each in a process of its own. All that they send goes to a mock on loopback.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { runModule, scratchFolder } from '../support/processes/run.js';
import { schemaOf } from '../support/servers/scans.js';

/** Unsets whatever could give a tracer another destination. */
const NO_SETTINGS = Object.fromEntries(
  Object.keys(process.env)
    .filter((name) => /^(DD|SENTRY|OTEL)_|_proxy$/i.test(name))
    .map((name) => [name, undefined]),
);

/** `program` finds the mock's address in `mock`, and returns what to print. Tracers hook `require`. */
const runTraced = (program, env) =>
  runModule(
    `import { once } from 'node:events';
    import { createRequire } from 'node:module';
    import { setTimeout as sleep } from 'node:timers/promises';
    const require = createRequire(process.cwd() + '/');
    async function listen(handler) {
      const server = require('node:http').createServer(handler).listen(0, '127.0.0.1');
      await once(server, 'listening');
      return '127.0.0.1:' + server.address().port;
    }
    const mock = await listen((request, response) => request.resume().on('end', () => response.end('{}')));
    console.log(JSON.stringify(await (async () => { ${program} })()));
    process.exit();`,
    { env: { ...NO_SETTINGS, ...env }, nodeArgs: ['--expose-gc'] },
  );

test.each(['sentry8', 'sentry9', 'sentry10'])('under %s, a refused body is not kept', (name) => {
  const outcomes = runTraced(`
    const Sentry = require('${name}');
    Sentry.init({
      dsn: 'http://key@' + mock + '/1',
      defaultIntegrations: false,
      integrations: [Sentry.httpIntegration()],
      spotlight: false,
      sendClientReports: false,
      registerEsmLoaderHooks: false,
    });
    const { readJson } = require('sextet/json');
    const address = await listen(async (request, response) => {
      const isTraced = Object.hasOwn(request, 'on');
      const ended = once(request, 'end');
      const { status } = await readJson(request, { bytes: ['content'], limit: 1e6 }).catch((error) => error);
      await ended;
      gc(), await sleep(50), gc();
      response.end(JSON.stringify({ isTraced, status, held: process.memoryUsage().arrayBuffers }));
    });
    const [chunk, outcomes] = [Buffer.alloc(1e6, ' '), []];
    for (const headers of [{}, { 'content-length': 200e6 }]) {
      const request = require('node:http').request('http://' + address, { method: 'POST', headers, agent: false });
      const answered = once(request, 'response');
      for (let count = 0; count < 200; count++) request.write(chunk) || (await once(request, 'drain'));
      request.end();
      outcomes.push(await require('node:stream/consumers').json((await answered)[0]));
    }
    return outcomes;`);
  expect(outcomes).toMatchObject(Array(2).fill({ isTraced: true, status: 413 }));
  for (const { held } of outcomes) expect(held).toBeLessThan(20e6);
});

const ONLY_TRACES = {
  DD_INSTRUMENTATION_TELEMETRY_ENABLED: 'false',
  DD_REMOTE_CONFIGURATION_ENABLED: 'false',
  DD_CRASHTRACKING_ENABLED: 'false',
  DD_FEATURE_FLAGS_ENABLED: 'false',
  DD_RUNTIME_METRICS_ENABLED: 'false',
  DD_PROFILING_ENABLED: 'false',
  DD_API_SECURITY_ENABLED: 'false',
  DD_TRACE_GIT_METADATA_ENABLED: 'false',
  DD_TRACE_STARTUP_LOGS: 'false',
};

const TRACERS = {
  Sentry: `require('sentry10').init({ dsn: 'http://key@' + mock + '/1', tracesSampleRate: 1, defaultIntegrations: false,
    integrations: ['http', 'express', 'fastify'].map((name) => require('sentry10')[name + 'Integration']()),
    spotlight: false, sendClientReports: false, registerEsmLoaderHooks: false });`,
  'dd-trace': `require('dd-trace').init({ url: 'http://' + mock });`,
};

test.each(Object.entries(TRACERS))('under %s, fastReplies changes no reply', (_, start) => {
  const answers = runTraced(
    `${start}
    const value = { data: Buffer.alloc(900_000, 'sextet').toString('base64') };
    const answers = [];
    for (const isFast of [false, true]) {
      const [express, fastify] = [require('express')(), require('fastify')()];
      if (isFast) express.use(require('sextet/express').fastReplies());
      if (isFast) await fastify.register(require('sextet/fastify').fastReplies);
      await fastify.get('/', async () => value).ready();
      for (const handler of [express.get('/', (_, response) => response.json(value)), fastify.routing]) {
        const response = await fetch('http://' + (await listen(handler)));
        const headers = [...response.headers].filter(([name]) => name !== 'date');
        answers.push({ headers, isRight: (await response.text()) === JSON.stringify(value) });
      }
    }
    return answers;`,
    ONLY_TRACES,
  );
  expect(answers).toMatchObject(Array(4).fill({ isRight: true }));
  expect(answers.slice(2)).toEqual(answers.slice(0, 2));
});

describe("dd-trace's firewall", () => {
  const ONLY_THE_FIREWALL = {
    ...ONLY_TRACES,
    DD_APPSEC_ENABLED: 'true',
    // In microseconds. A firewall that runs out of time lets the request through.
    DD_APPSEC_WAF_TIMEOUT: '5000000',
  };

  /** Blocks a body with this word in any string. It is Base64 too, so that a field can hold it. */
  const WORD = 'Unwanted';
  const inputs = [{ address: 'server.request.body' }];
  const RULE = {
    id: 'word',
    name: 'A word',
    tags: { type: 'test', category: 'test' },
    conditions: [{ operator: 'match_regex', parameters: { inputs, regex: WORD } }],
    on_match: ['block'],
  };

  const APPLICATIONS = {
    Express: `require('express')().post('/', require('sextet/express').json({ bytes: ['content'], limit: 9e6 }),
      ({ body }, response) => response.json(summaryOf(body)))`,
    Fastify: `await (async () => {
      const app = require('fastify')({ bodyLimit: 9e6 });
      await app.register(require('sextet/fastify'));
      await app.post('/', { schema: { body: ${JSON.stringify(schemaOf().body)} } }, async ({ body }) => summaryOf(body)).ready();
      return app.routing;
    })()`,
  };

  test.each(Object.entries(APPLICATIONS))('sees and blocks a body of any size in %s', (_, app) => {
    const rules = join(scratchFolder(), 'rules.json');
    writeFileSync(rules, JSON.stringify({ version: '2.2', rules: [RULE] }));
    const sizes = [9, 99_999, 3_000_000];
    const answers = runTraced(
      `require('dd-trace').init({ url: 'http://' + mock });
      const summaryOf = ({ content }) => [Buffer.isBuffer(content), content.length];
      const answers = [];
      for (const size of ${JSON.stringify(sizes)}) {
        const content = Buffer.alloc(size).toString('base64');
        for (const value of [{ content }, { content, name: '${WORD}' }, { content: '${WORD}' + content }]) {
          // A parser's first large body goes another way than its later ones.
          const address = await listen(${app});
          const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(value) };
          for (let count = 0; count < 2; count++) {
            const response = await fetch('http://' + address, init);
            answers.push(response.ok ? await response.json() : response.status);
          }
        }
      }
      return answers;`,
      { ...ONLY_THE_FIREWALL, DD_APPSEC_RULES: rules },
    );
    const expected = (size) => [[true, size], 403, 403].flatMap((answer) => [answer, answer]);
    expect(answers).toEqual(sizes.flatMap(expected));
  });
});
