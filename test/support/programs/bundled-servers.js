// A program for minifiers: each framework as it comes, and with code of the application's in the way.
import express from 'express';
import oldestExpress from 'express-oldest';
import express4 from 'express4';
import Fastify from 'fastify';
import * as adapter from 'sextet/express';
import sextet from 'sextet/fastify';
import { runCases } from '../processes/run-cases.js';
import {
  expressScans,
  expressTexts,
  fastifyScans,
  fastifyTexts,
  post,
  scanOf,
  schemaOf,
} from '../servers/scans.js';

function envelop(response) {
  const { json } = response;
  response.json = function (value) {
    return json.call(this, { length: value.preview.length });
  };
}

const runs = {};
for (const [name, framework] of Object.entries({
  express,
  express4,
  'express-oldest': oldestExpress,
})) {
  const run = (setUp) => () => post(expressScans(framework, adapter, { setUp }));
  runs[name] = run();
  runs[`${name}, overridden`] = run((app) => envelop(app.response));
}

// No response of this copy has been seen yet, so only the method's source can give it away.
const early = { ...Object.getOwnPropertyDescriptors(express.response) };
runs['express, overridden before it was seen'] = () => {
  const prototype = Object.create(Object.getPrototypeOf(express.response), early);
  envelop(prototype);
  const setUp = (app) => Object.setPrototypeOf(app.response, prototype);
  return post(expressScans(express, adapter, { setUp }));
};

const onFastify = (application, request) => async () =>
  post(await fastifyScans(Fastify, sextet, application), request);

runs['express, with fastReplies'] = () => post(expressTexts(express, adapter));
runs['fastify, with fastReplies'] = async () =>
  post(await fastifyTexts(Fastify, sextet, { route: { schema: schemaOf({ type: 'string' }) } }));

runs.fastify = onFastify();
// The regex of ajv-formats would overflow the stack.
runs["fastify, with format: 'byte'"] = onFastify(
  { route: { schema: schemaOf({ type: 'string', format: 'byte' }) } },
  { body: scanOf(Buffer.alloc(4_500_000)) },
);
runs['fastify, overridden'] = onFastify({
  setUp(app) {
    app.addContentTypeParser('application/json', { parseAs: 'string' }, (_, text, done) =>
      done(null, JSON.parse(text)),
    );
    app.setSerializerCompiler(
      () =>
        ({ preview }) =>
          JSON.stringify({ length: preview.length }),
    );
  },
});

void runCases(Object.fromEntries(Object.entries(runs).map(([name, run]) => [name, { run }])));
