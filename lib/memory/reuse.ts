// Whether a destination is finished with a chunk once it calls back. That holds for Node's own
// sockets and files, provided that no other code stands between the call and the system.
// A method that is not recognised means that chunks are copied, which only costs time.
import { fs } from '../base/builtins.js';
import { privateValue, recogniser } from '../base/foreign.js';
import type { Reason } from '../base/log.js';
import { IS_NODE, NODE_MAJOR } from '../base/runtime.js';
import { WHY_PLAIN } from './mode.js';

type Methods = Record<string, unknown>;

export const OTHER_DESTINATION: Reason =
  'because the destination is no plain socket, file or HTTP/1 message';
const REPLACED: Reason = "because the message's write or end was replaced";

/**
 * The source of a public method cannot show what Node's private code does with a chunk. Only the tests
 * can, so memory is reused only on the versions that CI runs them on, and on those in between.
 */
export const NEWEST_TESTED_NODE = 26;

function whyNeverReused(): Reason | undefined {
  // Other runtimes borrow Node's JavaScript, and put their own layers under it.
  if (!IS_NODE) return 'because the runtime is not Node';
  return NODE_MAJOR > NEWEST_TESTED_NODE
    ? 'because this Node is newer than any that sextet was tested on'
    : undefined;
}

const WHY_NEVER = WHY_PLAIN ?? whyNeverReused();

const fsOptionOf = privateValue('kFs');

const isMessageWrite = recogniser(/= write_\(this, chunk, encoding, callback, false\);/);
const isMessageEnd = recogniser(/write_\(this, chunk, encoding, \w+, true\);/);
const isMessageSend = recogniser(/this\._onPendingData\(header\.length\);/);
const isMessageWriteRaw = recogniser(/conn\._httpMessage === this/);
const isStreamWrite = recogniser(/return _write\(this, chunk, encoding, cb\) === true;/);
const isSocketWrite = recogniser(/^[^{]*{\s*this\._writeGeneric\([\w, ']*\);\s*}$/);
const isSocketWriteGeneric = recogniser(/writevGeneric\(this, data, cb\)/);
const isHandleWrite = recogniser(/^function write(Buffer|v)\(\) { \[native code\] }$/);
const isFileWrite = recogniser(/this\[kIsPerformingIO\] = true;\s*writev?All\.call\(this,/);
const isSystemWrite = recogniser(
  /req\.oncomplete = wrapper;[^]*binding\.writeBuffers?\(\s*fd, buffer/,
);

function isPlainSocket(socket: Methods | undefined): boolean {
  const handle = socket?._handle as Methods | undefined;
  return (
    isHandleWrite(handle?.writeBuffer) &&
    isHandleWrite(handle?.writev) &&
    isStreamWrite(socket?.write) &&
    isSocketWrite(socket?._write) &&
    isSocketWrite(socket?._writev) &&
    isSocketWriteGeneric(socket?._writeGeneric)
  );
}

function isPlainFile(file: Methods): boolean {
  if (!isFileWrite(file._write) || !isFileWrite(file._writev)) return false;
  if (!isSystemWrite(fs().write) || !isSystemWrite(fs().writev)) return false;
  // The `fs` option may name any object, which is then given the chunks.
  return isStreamWrite(file.write) && fsOptionOf(file) === fs();
}

/** Undefined if the destination is finished with a chunk once it calls back. */
export function whyMayKeepChunks(destination: object): Reason | undefined {
  const methods = destination as Methods;
  if (WHY_NEVER !== undefined) return WHY_NEVER;
  if (!isMessageSend(methods._send) || !isMessageWriteRaw(methods._writeRaw)) {
    return isPlainSocket(methods) || isPlainFile(methods) ? undefined : OTHER_DESTINATION;
  }
  if (!isMessageWrite(methods.write)) return REPLACED;
  const isPlain = isPlainSocket(methods.socket as Methods | undefined);
  return isPlain ? undefined : 'because the message has no plain socket';
}

/** The same for a whole body, which goes to `end`. */
export function whyMayKeepBody(response: object): Reason | undefined {
  return (
    whyMayKeepChunks(response) ?? (isMessageEnd((response as Methods).end) ? undefined : REPLACED)
  );
}

export function isFinishedAtCallback(destination: object): boolean {
  return whyMayKeepChunks(destination) === undefined;
}
