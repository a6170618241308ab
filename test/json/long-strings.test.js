// The writers of sextet/json copy a long string, and must still write what JSON.stringify does.
import { encodeJson, jsonResponse, writeJson } from 'sextet/json';
import { describe, expect, test } from 'vitest';
import {
  ARE_COPIED,
  LONG,
  ODD_CHARACTERS,
  SHORTEST,
  textOf,
  watchCopies,
  withAt,
} from '../support/samples/long-strings.js';
import { collector } from '../support/streams/transfers.js';

const WRITERS = {
  encodeJson,
  jsonResponse: async (value) => Buffer.from(await jsonResponse(value).arrayBuffer()),
  async writeJson(value) {
    const destination = collector();
    await writeJson(destination, value);
    return destination.bytes();
  },
};

describe.each(Object.entries(WRITERS))('%s', (_, write) => {
  const isSame = async (value) => (await write(value)).equals(Buffer.from(JSON.stringify(value)));

  test('copies a string from the threshold on, wherever it stands', async () => {
    const hasCopied = watchCopies();
    for (const length of [SHORTEST - 1, SHORTEST, 1_200_001]) {
      const text = textOf(length);
      const list = [...Array(600).keys()].with(300, text);
      for (const value of [text, { é: text, b: [text] }, { toJSON: () => text }, list]) {
        expect([await isSame(value), hasCopied()]).toEqual([
          true,
          ARE_COPIED && length >= SHORTEST,
        ]);
      }
    }
  });

  test('escapes a character at any place in it', async () => {
    const places = [0, 255, 256, 257, 511, 32_767, 32_768, LONG.length - 257, LONG.length - 1];
    for (const at of places) {
      for (const odd of ODD_CHARACTERS) {
        expect(await isSame([LONG, withAt(LONG, at, odd), LONG]), `${at} ${odd}`).toBe(true);
      }
    }
  });

  test('writes bytes beside it', async () => {
    const bytes = Buffer.alloc(200_000, 251);
    const json = await write([LONG, bytes, withAt(LONG, 999, '"')]);
    expect(
      `${json}` === JSON.stringify([LONG, bytes.toString('base64'), withAt(LONG, 999, '"')]),
    ).toBe(true);
  });
});
