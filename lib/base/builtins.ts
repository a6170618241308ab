// Node's modules that take time to load, each loaded by its first use.
import type * as Crypto from 'node:crypto';
import type * as Fs from 'node:fs';
import type * as Http from 'node:http';
import type * as Os from 'node:os';
import type * as Stream from 'node:stream';
import type * as V8 from 'node:v8';
import type * as WorkerThreads from 'node:worker_threads';
import type * as Zlib from 'node:zlib';
import { lazy } from './lazy.js';

export const crypto = lazy(() => require('node:crypto') as typeof Crypto);
export const fs = lazy(() => require('node:fs') as typeof Fs);
export const http = lazy(() => require('node:http') as typeof Http);
export const os = lazy(() => require('node:os') as typeof Os);
export const stream = lazy(() => require('node:stream') as typeof Stream);
export const v8 = lazy(() => require('node:v8') as typeof V8);
export const workerThreads = lazy(() => require('node:worker_threads') as typeof WorkerThreads);
export const zlib = lazy(() => require('node:zlib') as typeof Zlib);
