// The type `WithBytes`. A path is split into a tuple of steps, and several paths are a union of those.
import type { NewBuffer } from '../base/bytes.js';

type StepsOf<Path> = Path extends `${infer First}.${infer Rest}`
  ? [First, ...StepsOf<Rest>]
  : [Path];

/** The rest of each path whose first step is `Key` or `*`. */
type After<Steps, Key> = Steps extends [infer First, ...infer Rest]
  ? First extends Key | '*'
    ? Rest
    : never
  : never;

/** The first steps that name one key or index. */
type Named<Steps> = Steps extends [infer First extends string, ...unknown[]]
  ? Exclude<First, '*'>
  : never;

type ItemAt<T extends readonly unknown[], Step> = Step extends '*'
  ? T[number]
  : Step extends `${bigint}`
    ? Step extends keyof T
      ? T[Step]
      : number extends T['length']
        ? T[number]
        : never
    : never;

type PropertyAt<T, Step> = Step extends '*'
  ? T[keyof T]
  : Step extends keyof T
    ? T[Step]
    : Step extends `${infer Index extends number & keyof T}`
      ? T[Index]
      : never;

/** What one step leads to, in any member of the union `T`. */
type MemberAt<T, Step> = T extends readonly unknown[]
  ? ItemAt<T, Step>
  : T extends object
    ? PropertyAt<T, Step>
    : never;

type ValueAt<T, Steps> = Steps extends [infer First, ...infer Rest]
  ? ValueAt<MemberAt<T, First>, Rest>
  : T;

/** Those of `Paths` that lead to no string of `T`. */
type Misspelt<T, Paths> = Paths extends unknown
  ? [Extract<ValueAt<T, StepsOf<Paths>>, string>] extends [never]
    ? Paths
    : never
  : never;

/** Whether `Key` stands for many keys, as that of an array or a record does. */
type IsOpen<Key> = string extends Key ? true : number extends Key ? true : false;

/** Under an open key, a path that names one key may or may not apply. */
type WithMembers<T, Steps> = {
  [Key in keyof T]: IsOpen<Key> extends true
    ? Replaced<T[Key], After<Steps, never>> | Replaced<T[Key], After<Steps, string>>
    : Replaced<T[Key], After<Steps, `${Key & (string | number)}`>>;
};

/** The keys that a path names in an array or a record, which are then known apart from the others. */
type KeysNamedIn<T, Steps> = T extends readonly unknown[]
  ? number extends T['length']
    ? Extract<Named<Steps>, `${bigint}`>
    : never
  : string extends keyof T
    ? Named<Steps>
    : never;

type WithNamedKeys<T, Steps> = [KeysNamedIn<T, Steps>] extends [never]
  ? WithMembers<T, Steps>
  : {
      [Key in KeysNamedIn<T, Steps>]: Replaced<MemberAt<T, Key>, After<Steps, Key>>;
    } & WithMembers<T, Steps>;

type Replaced<T, Steps> = [Steps] extends [never]
  ? T
  : T extends string
    ? [] extends Steps
      ? NewBuffer
      : T
    : T extends object
      ? WithNamedKeys<T, Steps>
      : T;

/**
 * The type `T`, with a Buffer in place of the string at each of `Paths`: what `readJson` gives for a body
 * of the type `T` when its `bytes` option has those paths. A path is keys, indexes and `*`, joined by
 * dots, and several are a union. One that leads to no string of `T` does not compile.
 *
 * So `WithBytes<{ data?: { b64_json: string }[] }, 'data.*.b64_json'>` is `{ data?: { b64_json: Buffer }[] }`.
 */
export type WithBytes<
  T,
  Paths extends ([Misspelt<T, Paths>] extends [never]
    ? string
    : 'a path to a string, and not one that is misspelt'),
> = Replaced<T, StepsOf<Paths>>;
