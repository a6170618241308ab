// `WithBytes` under the type checker, on the SDKs' own types. A line that must not compile is marked, and
// the checker reports a mark that has no error.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { blocksIn } from '../support/package/examples.js';
import { recipeFolder } from '../support/package/manual.js';
import { ROOT } from '../support/processes/run.js';

const CASES = `
import type Anthropic from '@anthropic-ai/sdk';
import type OpenAI from 'openai';
import { fromDataUrl, standard, type NewBuffer } from 'sextet';
import { decodeJson, readJson, type WithBytes } from 'sextet/json';

type Same<A, B> = [A, B] extends [B, A] ? (0 extends 1 & A ? false : true) : false;
const is = <Expected>() => <Actual>(_: Actual, ..._same: Same<Actual, Expected> extends true ? [] : [never]) => {};

declare const images: WithBytes<OpenAI.ImagesResponse, 'data.*.b64_json'>;
is<NewBuffer | undefined>()(images.data?.[0].b64_json);
is<string | undefined>()(images.data?.[0].url);
is<number>()(images.created);
// @ts-expect-error
is<string | undefined>()(images.data?.[0].b64_json);
// @ts-expect-error
images.data[0];

declare const first: WithBytes<OpenAI.ImagesResponse, 'data.0.b64_json'>;
is<NewBuffer | undefined>()(first.data?.[0].b64_json);
is<NewBuffer | string | undefined>()(first.data?.[1].b64_json);

declare const completion: WithBytes<OpenAI.ChatCompletion, 'choices.*.message.audio.data'>;
is<NewBuffer | undefined>()(completion.choices[0].message.audio?.data);
is<string | null>()(completion.choices[0].message.content);
completion.choices[0].message.audio = null;

declare const chat: WithBytes<
  OpenAI.ChatCompletionCreateParams,
  'messages.*.content.*.input_audio.data' | 'messages.*.content.*.file.file_data'
>;
for (const { content } of chat.messages) {
  if (typeof content === 'string') content.toUpperCase();
  else for (const part of content ?? []) {
    if (part.type === 'input_audio') is<NewBuffer>()(part.input_audio.data);
    if (part.type === 'file') is<NewBuffer | undefined>()(part.file.file_data);
    if (part.type === 'image_url') is<string>()(part.image_url.url);
  }
}

declare const request: WithBytes<Anthropic.MessageCreateParams, 'messages.*.content.*.source.data'>;
for (const { content } of request.messages) {
  for (const block of typeof content === 'string' ? [] : content) {
    if (block.type === 'text') is<string>()(block.text);
    if (block.type !== 'image') continue;
    if (block.source.type === 'base64') is<NewBuffer>()(block.source.data);
    if (block.source.type === 'url') is<string>()(block.source.url);
  }
}

interface Tree { data: string | null; children: readonly Tree[]; pair: [string, string]; files: Record<string, string>; any: any }
declare const tree: WithBytes<Tree, 'children.*.data' | 'pair.1' | 'files.logo' | 'any.a'>;
is<NewBuffer | null>()(tree.children[0].data);
is<string | null>()(tree.data);
is<[string, NewBuffer]>()(tree.pair);
is<NewBuffer>()(tree.files.logo);
is<NewBuffer | string>()(tree.files.other);
declare const all: WithBytes<Tree, 'files.*'>;
is<Record<string, NewBuffer>>()(all.files);

// @ts-expect-error
export type Misspelt = WithBytes<OpenAI.ImagesResponse, 'data.*.b64json'>;
// @ts-expect-error
export type OneOfTwo = WithBytes<OpenAI.ImagesResponse, 'data.*.b64_json' | 'date.*.b64_json'>;
// @ts-expect-error
export type NoIndex = WithBytes<OpenAI.ImagesResponse, 'data.b64_json'>;
// @ts-expect-error
export type ANumber = WithBytes<OpenAI.ImagesResponse, 'created'>;
// @ts-expect-error
export type AnObject = WithBytes<Anthropic.MessageCreateParams, 'messages.*.content.*.cache_control'>;
// @ts-expect-error
export type IntoAString = WithBytes<Tree, 'data.0'>;
// @ts-expect-error
export type PastATuple = WithBytes<Tree, 'pair.2'>;

['data:,'].map(fromDataUrl);
fromDataUrl('data:,', { scheme: standard });
decodeJson('', { bytes: [{ path: 'a', scheme: standard }], dataUrls: [{ path: 'b', when: (_, start) => start.length }] });
void readJson(new Blob([]), { limit: '5mb', sink: async () => new WritableStream(), dataUrls: [{ path: 'a', sink: (_, type) => void type.length }] });
// @ts-expect-error
decodeJson('', { bytes: [{ path: 'a' }] });
`;

const folder = recipeFolder();

test('what must compile does, and what must not does not', () => {
  const sources = [CASES, ...blocksIn(readFileSync(join(ROOT, 'docs/json.md'), 'utf8'), 'ts')];
  expect(sources).toHaveLength(2);
  const files = sources.map((source, index) => {
    writeFileSync(join(folder, `${index}.ts`), source);
    return join(folder, `${index}.ts`);
  });
  const options = {
    strict: true,
    skipLibCheck: true,
    module: ts.ModuleKind.NodeNext,
    types: ['node'],
  };
  const problems = ts
    .getPreEmitDiagnostics(ts.createProgram(files, options))
    .map(({ file, start, messageText }) => {
      const line = file?.text.slice(start, start + 120);
      return `${line}: ${ts.flattenDiagnosticMessageText(messageText, ' ').slice(0, 300)}`;
    });
  expect(problems).toEqual([]);
});
