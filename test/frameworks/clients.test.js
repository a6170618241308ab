// Runs each block of docs/clients.md.
import { json as readWhole } from 'node:stream/consumers';
import Anthropic from '@anthropic-ai/sdk';
import OpenAI from 'openai';
import { expect, test } from 'vitest';
import { BLOBS } from '../support/client.js';
import { serve } from '../support/json.js';
import { recipeLoader } from '../support/manual.js';

const load = recipeLoader();

const CLIENTS = {
  OpenAI: [OpenAI, (text) => ({ image_url: { url: `data:image/png;base64,${text}` } })],
  Anthropic: [Anthropic, (data) => ({ source: { type: 'base64', data } })],
};

test.each(Object.entries(CLIENTS))('%s', async (title, [Client, partOf]) => {
  const { url } = await serve(async (request, response) => {
    const sent = { type: request.headers['content-type'], body: await readWhole(request) };
    response.setHeader('Content-Type', 'application/json').end(JSON.stringify(sent));
  });
  const client = new Client({ baseURL: url, apiKey: 'none', maxRetries: 0 });
  expect(await (await load(title)).describe(client, 'a-model', BLOBS[1])).toMatchObject({
    type: 'application/json',
    body: { model: 'a-model', messages: [{ content: [partOf(BLOBS[1].toString('base64'))] }] },
  });
});
