// Runs the tables of docs/from-buffer.md against Node's own calls.
import express from 'express';
import Fastify from 'fastify';
import * as sextet from 'sextet';
import plugin from 'sextet/fastify';
import 'sextet/polyfill';
import { expect, test } from 'vitest';
import { tableUnder } from './support/package/manual.js';
import { serve } from './support/streams/transfers.js';

const { decode, decodedLength, decodeInto, decodeText, encode, standard, url } = sextet;

const bytes = Buffer.from('a ??? b >>> é!');
const samples = () => ({
  ...sextet,
  bytes,
  string: 'café',
  text: bytes.toString('base64'),
  urlText: bytes.toString('base64url'),
  target: Buffer.alloc(32),
});

/** The value of `source`, and what it left in `target`. */
function evaluate(source) {
  const scope = samples();
  const value = new Function(...Object.keys(scope), `return ${source}`)(...Object.values(scope));
  return [value instanceof Uint8Array ? [...value] : value, scope.target];
}

const orThrows = (call) => {
  try {
    return call().toString('latin1');
  } catch {
    return 'throws';
  }
};

const calls = tableUnder('from-buffer.md', 'Each call');
const texts = tableUnder('from-buffer.md', 'Bad text');

test('the tables are found', () => {
  expect(Math.min(calls.length, texts.length)).toBeGreaterThan(8);
});

test.each(calls)('%s is %s', (node, ours) => expect(evaluate(ours)).toEqual(evaluate(node)));

test.each(texts)('%s, with %s', (source, _, ...cells) => {
  const [text] = evaluate(source);
  const strict = standard.with({ decoding: 'strict' });
  const expected = cells.map((cell) => cell.replaceAll("'", ''));
  const ways = [() => Buffer.from(text, 'base64'), () => decode(text), () => strict.decode(text)];
  expect(ways.map(orThrows)).toEqual(expected);
  const standards = [() => atob(text), () => Buffer.from(Uint8Array.fromBase64(text))];
  expect(standards.map(orThrows)).toEqual([expected[1], expected[1]]);
});

test('the results differ where the page says', () => {
  expect(Buffer.from('Pz8/', 'base64url').toString()).toBe('???');
  expect(() => url.decode('Pz8/')).toThrow(sextet.Base64Error);
  expect(Buffer.from('/w==', 'base64').toString()).toBe('\ufffd');
  expect(() => decodeText('/w==')).toThrow(TypeError);
  const wrapped = 'aGVs\r\nbG8g\r\n';
  expect([Buffer.byteLength(wrapped, 'base64'), decodedLength(wrapped)]).toEqual([9, 6]);
  expect(Buffer.alloc(4).write('aGVsbG8=', 'base64')).toBe(4);
  expect(decodeInto('aGVsbG8=', Buffer.alloc(4)).written).toBe(3);
  expect([encode('é'), btoa('é')]).toEqual(['w6k=', '6Q==']);
  expect(Uint8Array.fromBase64('aG k=', { lastChunkHandling: 'strict' })).toHaveLength(2);
});

test('half an adoption sends what the page warns of', async () => {
  const value = { content: Buffer.from('hi') };
  const asNumbers = '{"content":{"type":"Buffer","data":[104,105]}}';
  const server = await serve(express().use((_, response) => response.json(value)));
  expect(await (await fetch(server.url)).text()).toBe(asNumbers);

  const app = Fastify();
  await app.register(plugin);
  const response = { 200: { type: 'object', properties: { content: { type: 'string' } } } };
  app.get('/none', async () => value).get('/string', { schema: { response } }, async () => value);
  expect((await app.inject('/none')).body).toBe(asNumbers);
  expect((await app.inject('/string')).body).toBe('{"content":"hi"}');
});
