// Decides whether pooled memory may be written to a destination, and used again afterwards. The
// code that writes to streams asks about each chunk, and bodies.ts asks about a whole response
// body.
//
// Reuse is safe only if the destination has finished with a Buffer when its write calls back. That
// holds for Node's own sockets, files and HTTP/1 messages, provided that no other code has replaced
// a method between our call and the operating system. So each such method is recognised by its
// source text. If one is not recognised, the destination gets a copy, which only costs time.
//
// A function whose name starts with "why" returns undefined if reuse is safe, and otherwise a
// `Reason`: the explanation that the debug log prints.
import { fs } from '../base/builtins.js';
import { privateValue, recogniser } from '../base/foreign.js';
import type { Reason } from '../base/log.js';
import { IS_NODE, NODE_MAJOR } from '../base/runtime.js';
import { WHY_PLAIN } from './mode.js';

type Methods = Record<string, unknown>;

/** The reason for any destination that is not one of Node's own, with its methods unchanged. */
export const OTHER_DESTINATION: Reason =
  'because the destination is no plain socket, file or HTTP/1 message';
const METHOD_REPLACED: Reason = "because the message's write or end was replaced";

/**
 * The newest major version of Node on which memory is reused. The source of a public method cannot
 * show what Node's private code does with a chunk. Only the tests can, so memory is reused only on
 * the versions that CI runs them on, and on those in between.
 */
export const NEWEST_TESTED_NODE = 26;

function whyNeverReused(): Reason | undefined {
  // Other runtimes borrow Node's JavaScript, which would be recognised, but put their own layers
  // under it.
  if (!IS_NODE) return 'because the runtime is not Node';
  return NODE_MAJOR > NEWEST_TESTED_NODE
    ? 'because this Node is newer than any that sextet was tested on'
    : undefined;
}

/** Set if nothing is reused in this process, because of SEXTET_MEMORY=plain or the runtime. */
const WHY_NEVER_REUSED = WHY_PLAIN ?? whyNeverReused();

/** Reads the `fs` option of a file stream, which Node keeps under a private symbol. */
const fsOptionOf = privateValue('kFs');

// Each pattern matches the source of one of Node's own methods. These four are `write`, `end`,
// `_send` and `_writeRaw` of an outgoing HTTP/1 message.
const isMessageWrite = recogniser(/= write_\(this, chunk, encoding, callback, false\);/);
const isMessageEnd = recogniser(/write_\(this, chunk, encoding, \w+, true\);/);
const isMessageSend = recogniser(/this\._onPendingData\(header\.length\);/);
const isMessageWriteRaw = recogniser(/conn\._httpMessage === this/);
// `Writable.prototype.write`, which sockets and files share.
const isStreamWrite = recogniser(/return _write\(this, chunk, encoding, cb\) === true;/);
// A socket's `_write` and `_writev`, its `_writeGeneric`, and the native methods of its handle.
const isSocketWrite = recogniser(/^[^{]*{\s*this\._writeGeneric\([\w, ']*\);\s*}$/);
const isSocketWriteGeneric = recogniser(/writevGeneric\(this, data, cb\)/);
const isHandleWrite = recogniser(/^function write(Buffer|v)\(\) { \[native code\] }$/);
// A file stream's `_write` and `_writev`, and the `fs.write` and `fs.writev` that they call.
const isFileWrite = recogniser(/this\[kIsPerformingIO\] = true;\s*writev?All\.call\(this,/);
const isSystemWrite = recogniser(
  /req\.oncomplete = wrapper;[^]*binding\.writeBuffers?\(\s*fd, buffer/,
);
// The `read` and `writev` of a FileHandle.
const isFileHandleMethod = recogniser(
  /^[^{]*{\s*return fsCall\((read|writev), this, [\w, ]+\);\s*}$/,
);

function isUnpatchedSocket(socket: Methods | undefined): boolean {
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

function isUnpatchedFile(file: Methods): boolean {
  if (!isFileWrite(file._write) || !isFileWrite(file._writev)) return false;
  if (!isSystemWrite(fs().write) || !isSystemWrite(fs().writev)) return false;
  // The `fs` option may name any object, which is then given the chunks.
  return isStreamWrite(file.write) && fsOptionOf(file) === fs();
}

/**
 * Returns why `destination` might keep a chunk after the write has called back, or undefined if it
 * is sure to have finished with the chunk by then.
 */
export function whyMayKeepChunks(destination: object): Reason | undefined {
  const methods = destination as Methods;
  if (WHY_NEVER_REUSED !== undefined) return WHY_NEVER_REUSED;
  if (!isMessageSend(methods._send) || !isMessageWriteRaw(methods._writeRaw)) {
    // The destination is not an HTTP/1 message, but it may be a socket or a file.
    return isUnpatchedSocket(methods) || isUnpatchedFile(methods) ? undefined : OTHER_DESTINATION;
  }
  if (!isMessageWrite(methods.write)) return METHOD_REPLACED;
  const hasUnpatchedSocket = isUnpatchedSocket(methods.socket as Methods | undefined);
  return hasUnpatchedSocket ? undefined : 'because the message has no plain socket';
}

/** Like `whyMayKeepChunks`, for the buffers that a FileHandle is given to read into or to write. */
export function whyFileMayKeepChunks(file: object): Reason | undefined {
  const { read, writev } = file as Methods;
  const isUnpatched = isFileHandleMethod(read) && isFileHandleMethod(writev);
  return WHY_NEVER_REUSED ?? (isUnpatched ? undefined : OTHER_DESTINATION);
}

/** Like `whyMayKeepChunks`, for a whole body. That goes to `end`, so `end` is checked as well. */
export function whyMayKeepBody(response: object): Reason | undefined {
  return (
    whyMayKeepChunks(response) ??
    (isMessageEnd((response as Methods).end) ? undefined : METHOD_REPLACED)
  );
}

/**
 * Returns a reason if other code than Node's would be given the body of an HTTP response. The methods
 * of an HTTP/2 response are taken for Node's unless the response itself has others.
 */
export function whyWriteIsReplaced(response: object): Reason | undefined {
  const { write, end } = response as Methods;
  const isNodes =
    'stream' in response
      ? !Object.hasOwn(response, 'write') && !Object.hasOwn(response, 'end')
      : isMessageWrite(write) && isMessageEnd(end);
  return isNodes ? undefined : METHOD_REPLACED;
}

/** Whether a chunk may be used again as soon as its write to `destination` has called back. */
export function isFinishedAtCallback(destination: object): boolean {
  return whyMayKeepChunks(destination) === undefined;
}
