// Splits a value into JSON that the engine wrote, and the binary fields that go between.
import { isUint8Array, lengthOf } from '../../base/bytes.js';
import { wrongType, wrongValue } from '../../base/errors.js';
import { dataUrlFormat } from '../../data-url/data-url.js';
import { encode } from '../../encoding/encode.js';
import type { Format } from '../../format/format.js';
import type { Field, Part } from '../../io/send.js';
import { readSource, type Source } from '../../io/sources.js';
import type { Holder } from '../reading/walk.js';
import { DataUrlField } from './data-url-field.js';
import { snapshotOf, WrittenItems } from './snapshot.js';

// A field up to this size costs less as a string.
export const MOST_INLINE_BYTES = 512;

interface Slot {
  readonly part: Part;
  readonly holder: Holder;
  readonly key: string | number;
  readonly prefix: string;
}

/**
 * A marker stands for each field. It needs no escape and cannot overlap itself, so each one that we
 * put in is found; if more are found, the value holds the marker too, and another is tried.
 */
function splitAtSlots(root: Holder, slots: Slot[]): string[] | undefined {
  for (let marker = '<sextet>'; ; marker = `<${Math.random().toString(36)}>`) {
    for (const { holder, key, prefix } of slots) holder[key] = prefix + marker;
    const json = JSON.stringify(root['']) as string | undefined;
    if (json === undefined) return undefined;
    const literals = slots.length === 0 ? [json] : json.split(marker);
    if (literals.length === slots.length + 1) return literals;
  }
}

/** What to write for a binary value: its source, its format, and what goes before its text. */
export function readField(
  binary: unknown,
  format: Format,
  streams: Set<Source> | undefined,
): Field & { readonly prefix: string } {
  const isUrl = binary instanceof DataUrlField;
  const source = readSource(isUrl ? binary.data : binary);
  if (!isUint8Array(source)) {
    if (!streams) throw wrongValue('encodeJson cannot wait for a Blob or a stream. Use writeJson');
    if (Symbol.asyncIterator in source && streams.has(source)) {
      throw wrongValue('A stream can be read only once, so it may stand in only one field');
    }
    streams.add(source);
  }
  return isUrl
    ? { source, format: dataUrlFormat(format), isInJson: true, prefix: binary.header }
    : { source, format, isInJson: true, prefix: '' };
}

/** Each Blob and stream is added to `streams`. Without that set, it is an error. */
export function partsOf(value: unknown, format: Format, streams?: Set<Source>): Part[] {
  const slots: Slot[] = [];

  const root = snapshotOf(value, (binary, holder, key) => {
    if (binary instanceof WrittenItems) {
      return void slots.push({ part: binary.json, holder, key, prefix: '' });
    }
    const part = readField(binary, format, streams);
    const { source, prefix } = part;
    if (isUint8Array(source) && lengthOf(source) <= MOST_INLINE_BYTES) {
      return prefix + encode(part.format, source);
    }
    slots.push({ part, holder, key, prefix });
    return undefined;
  });

  const literals = splitAtSlots(root, slots);
  if (literals === undefined) throw wrongType('value', 'a value that JSON can hold', value);
  const parts: Part[] = [];
  for (const [index, { part }] of slots.entries()) {
    // Written items do not go inside the marker's quotes.
    const isBare = typeof part === 'string';
    parts.push(isBare ? literals[index].slice(0, -1) : literals[index], part);
    if (isBare) literals[index + 1] = literals[index + 1].slice(1);
  }
  parts.push(literals[slots.length]);
  return parts;
}
