// The settings by which Express's `response.json` serialises a value. send.ts and fast-replies.ts
// skip that method, and so must obey them as it does.
import type { Response } from 'express';

/** An application's 'json replacer', 'json spaces' and 'json escape'. */
export interface JsonSettings {
  readonly replacer: never;
  readonly spaces: never;
  readonly escapes: boolean;
}

/** The characters that 'json escape' writes as Unicode escapes. */
const ESCAPED = ['<', '>', '&'];

/** Reads the settings. A mock response may have no application. */
export function settingsOf({ app }: Partial<Response>): JsonSettings {
  const read = (name: string): never => app?.get?.(name) as never;
  const [replacer, spaces] = [read('json replacer'), read('json spaces')];
  return { replacer, spaces, escapes: Boolean(read('json escape')) };
}

/** Whether 'json escape' would change `text`, which must then be in the JSON as that is escaped. */
export function wouldBeEscaped(text: string, { escapes }: JsonSettings): boolean {
  return escapes && ESCAPED.some((character) => text.includes(character));
}

/** Returns the JSON of `value` as Express writes it, or '' for a value that has none. */
export function stringify(value: unknown, { replacer, spaces, escapes }: JsonSettings): string {
  const json = (JSON.stringify(value, replacer, spaces) as string | undefined) ?? '';
  return escapes
    ? json.replace(/[<>&]/g, (found) => `\\u00${found.charCodeAt(0).toString(16)}`)
    : json;
}
