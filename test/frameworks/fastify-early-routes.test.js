// The search for routes that came before the plugin must neither stop an application nor accuse a route falsely.
import { expect, test } from 'vitest';
import { runModule } from '../support/processes/run.js';
import { FASTIFIES, schemaOf } from '../support/servers/scans.js';

/** Returns the warnings' codes, and what the handler at each URL got. A process warns only once. */
const outcomeOf = (name, setUp, urls) =>
  runModule(`
    import Fastify from '${name}';
    import sextet from 'sextet/fastify';
    const [app, warnings, got] = [Fastify(), [], []];
    process.removeAllListeners('warning').on('warning', ({ code }) => /^SEXTET/.test(code) && warnings.push(code));
    const declare = (on, url, options) =>
      on.post(url, { schema: { body: ${JSON.stringify(schemaOf().body)} }, ...options }, ({ body }) => body.content.constructor.name);
    const prefixing = (route) => void (route.url = '/v1' + route.url);
    ${setUp}
    for (const url of ${JSON.stringify(urls)})
      got.push((await app.inject({ method: 'POST', url, payload: { content: 'AQID' } })).body);
    await new Promise(setImmediate);
    console.log(JSON.stringify({ warnings, got }));`);

const EARLY = ['SEXTET_ROUTE_BEFORE_PLUGIN'];

test.each(FASTIFIES)(
  'on %s, a route whose URL a hook changes is not taken for an early one',
  (name) => {
    const setUp = `
    await app.get('/health', () => 'ok').register(sextet, { routes: (route) => !route.isOld });
    app.addHook('onRoute', prefixing);
    app.register(async (child) => declare(declare(child, '/'), '/a'), { prefix: '/new' });
    app.register(async (child) => declare(child, '/', { isOld: true }), { prefix: '/old' });`;
    expect(outcomeOf(name, setUp, ['/v1/new', '/new/', '/v1/new/a', '/v1/old'])).toEqual({
      warnings: [],
      got: ['Buffer', 'Buffer', 'Buffer', 'String'],
    });
  },
);

test('an early route is found, though a later one was declared with its URL', () => {
  const setUp = `
    await declare(app, '/a').register(sextet);
    declare(app.addHook('onRoute', prefixing), '/a');`;
  expect(outcomeOf('fastify', setUp, ['/v1/a', '/a'])).toEqual({
    warnings: EARLY,
    got: ['Buffer', 'String'],
  });
});

test('an early route with a BigInt constraint lets the application start, and is found', () => {
  const setUp = `
    app.addConstraintStrategy({ name: 'tenant', storage: () => new Map(), deriveConstraint: () => 1n });
    await declare(app, '/early', { constraints: { tenant: 1n } }).register(sextet);
    declare(app, '/late');`;
  expect(outcomeOf('fastify', setUp, ['/late', '/early'])).toEqual({
    warnings: EARLY,
    got: ['Buffer', 'String'],
  });
});
