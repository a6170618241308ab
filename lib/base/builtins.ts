// Node's modules that take time to load, each loaded by its first use.
import type * as Fs from 'node:fs';
import type * as Os from 'node:os';
import type * as Stream from 'node:stream';

export const fs = (): typeof Fs => require('node:fs') as typeof Fs;
export const os = (): typeof Os => require('node:os') as typeof Os;
export const stream = (): typeof Stream => require('node:stream') as typeof Stream;
