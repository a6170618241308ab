// NestJS, on either of its platforms, with `fastReplies` and without.
import 'reflect-metadata';
import { Controller, Get, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { fastReplies as forExpress } from 'sextet/express';
import { fastReplies as forFastify } from 'sextet/fastify';
import { expect, onTestFinished, test } from 'vitest';
import { ARE_COPIED, LONG, watchCopies } from '../support/samples/long-strings.js';
import { exchange } from '../support/servers/client.js';

class Scans {
  read() {
    return { name: 'é', data: LONG };
  }
}
class AppModule {}

// These calls are what TypeScript's decorators would make.
Get()(Scans.prototype, 'read', Object.getOwnPropertyDescriptor(Scans.prototype, 'read'));
Controller()(Scans);
Module({ controllers: [Scans] })(AppModule);

test.each([
  ['Express', ExpressAdapter, (app) => void app.use(forExpress())],
  ['Fastify', FastifyAdapter, (app) => app.register(forFastify)],
])('on %s, the reply is the same, and its long string is copied', async (_, Adapter, speedUp) => {
  async function answerWith(setUp) {
    const app = await NestFactory.create(AppModule, new Adapter(), { logger: false });
    onTestFinished(() => app.close());
    await setUp?.(app);
    await app.listen(0, '127.0.0.1');
    return exchange(await app.getUrl(), { method: 'GET', headers: {} });
  }
  const hasCopied = watchCopies();
  expect(await answerWith(speedUp)).toEqual(await answerWith());
  expect(hasCopied()).toBe(ARE_COPIED);
});
