// Node's built-in modules that take time to load. Each export is a function that loads its module
// on the first call, so a program pays only for the modules that it uses.
import type * as Crypto from 'node:crypto';
import type * as Fs from 'node:fs';
import type * as Http from 'node:http';
import type * as Net from 'node:net';
import type * as Os from 'node:os';
import type * as Path from 'node:path';
import type * as Stream from 'node:stream';
import type * as Url from 'node:url';
import type * as V8 from 'node:v8';
import type * as WorkerThreads from 'node:worker_threads';
import type * as Zlib from 'node:zlib';
import { lazy } from './lazy.js';

/** Returns `node:crypto`, for the random part of the placeholders in JSON text. */
export const crypto = lazy(() => require('node:crypto') as typeof Crypto);
/** Returns `node:fs`, loading it on first use. */
export const fs = lazy(() => require('node:fs') as typeof Fs);
/** Returns `node:http`, for the Express adapter. */
export const http = lazy(() => require('node:http') as typeof Http);
/** Returns `node:net`, for reading a named pipe. */
export const net = lazy(() => require('node:net') as typeof Net);
/** Returns `node:os`, for counting the CPUs. */
export const os = lazy(() => require('node:os') as typeof Os);
/** Returns `node:path`, loading it on first use. */
export const path = lazy(() => require('node:path') as typeof Path);
/** Returns `node:url`, for a path that is given as a `file:` URL. */
export const url = lazy(() => require('node:url') as typeof Url);
/** Returns `node:stream`, loading it on first use. */
export const stream = lazy(() => require('node:stream') as typeof Stream);
/** Returns `node:v8`, for reading the state of the heap. */
export const v8 = lazy(() => require('node:v8') as typeof V8);
/** Returns `node:worker_threads`, loading it on first use. */
export const workerThreads = lazy(() => require('node:worker_threads') as typeof WorkerThreads);
/** Returns `node:zlib`, for inflating compressed JSON bodies. */
export const zlib = lazy(() => require('node:zlib') as typeof Zlib);
