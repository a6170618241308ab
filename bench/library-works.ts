// @bufbuild/protobuf's own Base64 work, on one binary field. None of this calls sextet: the comparisons
// run it with `sextet/polyfill` loaded, and without.
import type { Operation } from './specs.js';

type LibraryWork = (data: Buffer) => Promise<Operation>;

/** Returns JSON text as one flat string, as it would come from a socket. */
const received = (value: unknown): string => Buffer.from(JSON.stringify(value)).toString();

/** The works, by the names that the report shows. */
export const LIBRARY_WORKS = {
  async '@bufbuild/protobuf, toJsonString'(data) {
    const { create, toJsonString } = await import('@bufbuild/protobuf');
    const { BytesValueSchema } = await import('@bufbuild/protobuf/wkt');
    const message = create(BytesValueSchema, { value: data });
    return () => toJsonString(BytesValueSchema, message);
  },
  async '@bufbuild/protobuf, fromJsonString'(data) {
    const { fromJsonString } = await import('@bufbuild/protobuf');
    const { BytesValueSchema } = await import('@bufbuild/protobuf/wkt');
    const text = received(data.toString('base64'));
    return () => fromJsonString(BytesValueSchema, text);
  },
  async '@bufbuild/protobuf, fromJson of JSON.parse'(data) {
    const { fromJson } = await import('@bufbuild/protobuf');
    const { BytesValueSchema } = await import('@bufbuild/protobuf/wkt');
    const text = received(data.toString('base64'));
    return () => fromJson(BytesValueSchema, JSON.parse(text) as string);
  },
} satisfies Record<string, LibraryWork>;
