// The addon with nothing of lib/ in front of it.
import { fileURLToPath } from 'node:url';
import loadAddon from 'node-gyp-build';
import { ALPHABETS } from './oracle.js';

export const addon = loadAddon(fileURLToPath(new URL('../../..', import.meta.url)));
export const symbols = new Uint8Array(Buffer.from(ALPHABETS.standard));
export const values = Uint8Array.from({ length: 256 }, (_, byte) => symbols.indexOf(byte));

export function createRawKernel(lineLength = 0, crlf = false) {
  return addon.createKernel(0, symbols, values, lineLength, crlf, 2);
}
