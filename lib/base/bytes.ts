// Turns the arguments of public functions into bytes, and has the helpers for byte arrays that the
// rest of the library uses.
//
// A caller's array may have a forged `length`, `byteOffset` or `buffer` property. So these helpers
// call the built-in getters of the typed array and DataView prototypes, which ignore such
// properties.
import { Buffer } from 'node:buffer';
import { types } from 'node:util';
import { wrongType, wrongValue } from './errors.js';

/** Binary data: a whole buffer, or the bytes that a typed array or DataView covers. */
export type Bytes = ArrayBufferView | ArrayBufferLike;

/** Bytes, or a string: UTF-8 data when encoding, and Base64 text when decoding. */
export type Input = Bytes | string;

/**
 * A Buffer that the library has allocated. The type is `Buffer<ArrayBuffer>`, spelt so that it also
 * compiles with versions of Node's types in which Buffer is not generic.
 */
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

/**
 * Whether `value` is a real Uint8Array or Buffer. Unlike `instanceof`, this works across realms.
 */
export function isUint8Array(value: unknown): value is Uint8Array {
  return typedArrayName.call(value) === 'Uint8Array';
}

/** Returns the real length of `bytes`, whatever its `length` property says. */
export function lengthOf(bytes: Uint8Array): number {
  return typedArrayLength.call(bytes);
}

/** Returns the number of characters in `text`, whether it is a string or bytes. */
export function lengthOfText(text: Characters): number {
  return typeof text === 'string' ? text.length : lengthOf(text);
}

/** Returns the UTF-16 code unit or the byte at `index`. */
export function characterAt(text: Characters, index: number): number {
  return typeof text === 'string' ? text.charCodeAt(index) : text[index];
}

/** Returns a view of `bytes[start, end)`, without copying. The caller must check the bounds. */
export function windowOf(bytes: Uint8Array, start: number, end: number): Uint8Array {
  const offset = typedArray.byteOffset.call(bytes) + start;
  return new Uint8Array(typedArray.buffer.call(bytes), offset, end - start);
}

/** Returns a Buffer that shares the memory of `bytes`. */
export function bufferOver(bytes: Uint8Array): Buffer {
  const offset = typedArray.byteOffset.call(bytes);
  return Buffer.from(typedArray.buffer.call(bytes), offset, lengthOf(bytes));
}

/** Returns a DataView that shares the memory of `bytes`. */
export function dataViewOf(bytes: Uint8Array): DataView {
  const offset = typedArray.byteOffset.call(bytes);
  return new DataView(typedArray.buffer.call(bytes), offset, lengthOf(bytes));
}

/**
 * Throws if a typed array's buffer is detached, or has shrunk so that the array lies outside it.
 * Such an array reports a length of 0, and would otherwise be taken for empty data.
 */
export function checkAttached(name: string, view: ArrayBufferView): void {
  try {
    // `keys` is called only because it throws in those two cases.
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

/**
 * Returns a Uint8Array over the bytes of any view or buffer. An empty Uint8Array may be detached,
 * so it gets the full checks. `name` and `expected` are for the error message.
 */
function toBytes(name: string, value: unknown, expected: string): Uint8Array {
  return isUint8Array(value) && lengthOf(value) > 0 ? value : viewAsBytes(name, value, expected);
}

const STRING_OR_BYTES = 'a string, an ArrayBufferView, an ArrayBuffer or a SharedArrayBuffer';

/** Checks an argument that is to be encoded, and returns its bytes. A string becomes UTF-8. */
export function readData(data: unknown): Uint8Array {
  return typeof data === 'string' ? Buffer.from(data) : toBytes('data', data, STRING_OR_BYTES);
}

/** Checks an argument that is to be decoded. A string is returned as it is, without a copy. */
export function readText(text: unknown): Characters {
  return typeof text === 'string' ? text : toBytes('text', text, STRING_OR_BYTES);
}

/** Whether `value` is a typed array, a DataView, an ArrayBuffer or a SharedArrayBuffer. */
export function isBytes(value: unknown): value is Bytes {
  return ArrayBuffer.isView(value) || types.isAnyArrayBuffer(value);
}

/** Checks an argument that must be binary, and returns its bytes. An error calls it `name`. */
export function readBytes(name: string, value: unknown): Uint8Array {
  return toBytes(name, value, 'an ArrayBufferView, an ArrayBuffer or a SharedArrayBuffer');
}

/** Whether the two arrays may share any byte of memory. When that cannot be known, it says yes. */
export function mayOverlap(first: Uint8Array, second: Uint8Array): boolean {
  const a = typedArray.buffer.call(first);
  const b = typedArray.buffer.call(second);
  // Two SharedArrayBuffer objects may stand for the same memory.
  if (a !== b) return !(a instanceof ArrayBuffer || b instanceof ArrayBuffer);
  const distance = typedArray.byteOffset.call(second) - typedArray.byteOffset.call(first);
  return distance < lengthOf(first) && -distance < lengthOf(second);
}

/** Copies the first `length` bytes of `source` into `target`, starting at `offset`. */
export function copyInto(
  target: Uint8Array,
  offset: number,
  source: Uint8Array,
  length: number,
): void {
  typedArrayPrototype.set.call(target, windowOf(source, 0, length), offset);
}

/**
 * Returns the first `length` bytes of a Buffer that this library has just allocated. If they fill
 * less than half of it they are copied, so that a small result does not keep much memory alive.
 */
export function trim(buffer: NewBuffer, length: number): NewBuffer {
  if (length === buffer.length) return buffer;
  if (length < buffer.length / 2) return Buffer.from(buffer.subarray(0, length));
  // The unused bytes were never initialised, and stay reachable through `.buffer`, so zero them.
  typedArrayPrototype.fill.call(buffer, 0, length);
  return buffer.subarray(0, length);
}

/** Whether `text[0, end)` ends in the first half of a surrogate pair, which must not be split. */
export function endsInHighSurrogate(text: string, end: number): boolean {
  return (text.charCodeAt(end - 1) & 0xfc00) === 0xd800;
}
