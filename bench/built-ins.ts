// Node's own Base64 calls, which the usual way of doing each work is made of.
import type {} from 'sextet/polyfill';
import type { NodeMajor } from '../scripts/runtimes.js';
import type { Spec } from './specs.js';

export interface BuiltIns {
  readonly encode: (data: Buffer) => string;
  readonly decode: (text: string) => Uint8Array;
  readonly decodeInto: (text: string, target: Buffer) => unknown;
}

const BY_BUFFER: BuiltIns = {
  encode: (data) => data.toString('base64'),
  decode: (text) => Buffer.from(text, 'base64'),
  decodeInto: (text, target) => target.write(text, 'base64'),
};

const BY_ENGINE: BuiltIns = {
  encode: (data) => data.toBase64(),
  decode: (text) => Uint8Array.fromBase64(text),
  decodeInto: (text, target) => target.setFromBase64(text),
};

/** The calls that a process is to use. */
export const builtInsOf = ({ byEngine }: Spec): BuiltIns => (byEngine ? BY_ENGINE : BY_BUFFER);

/** A rival that uses Buffer, and its twin that uses `toBase64` and `fromBase64` if this Node has them. */
export function withEngineTwin<Rival extends Spec>(rival: Rival, node: NodeMajor): Rival[] {
  return node >= 25 ? [rival, { ...rival, byEngine: true }] : [rival];
}
