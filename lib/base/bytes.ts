// Turns arguments into bytes. Sizes come from the engine's own getters, so a forged `length`,
// `byteOffset` or `buffer` property changes nothing.
import { Buffer } from 'node:buffer';
import { types } from 'node:util';
import { wrongType, wrongValue } from './errors.js';

/** Any view (its own window of bytes) or buffer. */
export type Bytes = ArrayBufferView | ArrayBufferLike;

/** Bytes, or a string: UTF-8 data when encoding, and Base64 text when decoding. */
export type Input = Bytes | string;

/** `Buffer<ArrayBuffer>`, spelt so that it also compiles where Buffer is not generic. */
export type NewBuffer = ReturnType<typeof Buffer.alloc>;

/** Base64 text, as a string or as one byte for each character. */
export type Characters = string | Uint8Array;

function getter<T>(prototype: object, key: PropertyKey): (this: unknown) => T {
  return (Object.getOwnPropertyDescriptor(prototype, key) as { get: () => T }).get;
}

interface ViewGetters {
  buffer: (this: unknown) => ArrayBufferLike;
  byteOffset: (this: unknown) => number;
  byteLength: (this: unknown) => number;
}

function viewGetters(prototype: object): ViewGetters {
  return {
    buffer: getter(prototype, 'buffer'),
    byteOffset: getter(prototype, 'byteOffset'),
    byteLength: getter(prototype, 'byteLength'),
  };
}

const typedArrayPrototype = Object.getPrototypeOf(Uint8Array.prototype) as Uint8Array;
const typedArrayName = getter<string | undefined>(typedArrayPrototype, Symbol.toStringTag);
const typedArrayLength = getter<number>(typedArrayPrototype, 'length');
const typedArray = viewGetters(typedArrayPrototype);
const dataView = viewGetters(DataView.prototype);

export function isUint8Array(value: unknown): value is Uint8Array {
  return typedArrayName.call(value) === 'Uint8Array';
}

export function lengthOf(bytes: Uint8Array): number {
  return typedArrayLength.call(bytes);
}

export function lengthOfText(text: Characters): number {
  return typeof text === 'string' ? text.length : lengthOf(text);
}

export function characterAt(text: Characters, index: number): number {
  return typeof text === 'string' ? text.charCodeAt(index) : text[index];
}

export function windowOf(bytes: Uint8Array, start: number, end: number): Uint8Array {
  const offset = typedArray.byteOffset.call(bytes) + start;
  return new Uint8Array(typedArray.buffer.call(bytes), offset, end - start);
}

export function bufferOver(bytes: Uint8Array): Buffer {
  const offset = typedArray.byteOffset.call(bytes);
  return Buffer.from(typedArray.buffer.call(bytes), offset, lengthOf(bytes));
}

export function dataViewOf(bytes: Uint8Array): DataView {
  const offset = typedArray.byteOffset.call(bytes);
  return new DataView(typedArray.buffer.call(bytes), offset, lengthOf(bytes));
}

/** A detached view reports a length of 0, which would pass for empty data. */
export function checkAttached(name: string, view: ArrayBufferView): void {
  try {
    typedArrayPrototype.keys.call(view);
  } catch {
    throw wrongValue(`${name} is detached, or lies outside its resized buffer`);
  }
}

function viewAsBytes(name: string, value: unknown, expected: string): Uint8Array {
  if (types.isAnyArrayBuffer(value)) return new Uint8Array(value);
  if (!ArrayBuffer.isView(value)) throw wrongType(name, expected, value);
  const view = types.isDataView(value) ? dataView : typedArray;
  if (view === typedArray) checkAttached(name, value);
  return new Uint8Array(
    view.buffer.call(value),
    view.byteOffset.call(value),
    view.byteLength.call(value),
  );
}

function toBytes(name: string, value: unknown, expected: string): Uint8Array {
  return isUint8Array(value) && lengthOf(value) > 0 ? value : viewAsBytes(name, value, expected);
}

const STRING_OR_BYTES = 'a string, an ArrayBufferView, an ArrayBuffer or a SharedArrayBuffer';

export function readData(data: unknown): Uint8Array {
  return typeof data === 'string' ? Buffer.from(data) : toBytes('data', data, STRING_OR_BYTES);
}

export function readText(text: unknown): Characters {
  return typeof text === 'string' ? text : toBytes('text', text, STRING_OR_BYTES);
}

export function isBytes(value: unknown): value is Bytes {
  return ArrayBuffer.isView(value) || types.isAnyArrayBuffer(value);
}

export function readBytes(name: string, value: unknown): Uint8Array {
  return toBytes(name, value, 'an ArrayBufferView, an ArrayBuffer or a SharedArrayBuffer');
}

export function mayOverlap(first: Uint8Array, second: Uint8Array): boolean {
  const a = typedArray.buffer.call(first);
  const b = typedArray.buffer.call(second);
  // Two SharedArrayBuffer objects may stand for the same memory.
  if (a !== b) return !(a instanceof ArrayBuffer || b instanceof ArrayBuffer);
  const distance = typedArray.byteOffset.call(second) - typedArray.byteOffset.call(first);
  return distance < lengthOf(first) && -distance < lengthOf(second);
}

export function copyInto(
  target: Uint8Array,
  offset: number,
  source: Uint8Array,
  length: number,
): void {
  typedArrayPrototype.set.call(target, windowOf(source, 0, length), offset);
}

/** The first `length` bytes of a Buffer that this library has just allocated. */
export function trim(buffer: NewBuffer, length: number): NewBuffer {
  if (length === buffer.length) return buffer;
  if (length < buffer.length / 2) return Buffer.from(buffer.subarray(0, length));
  // The rest stays reachable through `.buffer`, and was never initialised.
  typedArrayPrototype.fill.call(buffer, 0, length);
  return buffer.subarray(0, length);
}

export function endsInHighSurrogate(text: string, end: number): boolean {
  return (text.charCodeAt(end - 1) & 0xfc00) === 0xd800;
}
