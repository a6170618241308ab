// Reads and writes bodies of one size in a loop, and prints the most garbage that one call made on purpose, in MiB.
//   node large-bodies.js MEGABYTES_OF_DATA MEBIBYTES_OF_LIVE_HEAP
import { Readable } from 'node:stream';
import { decodeJson, encodeJson, readJson } from 'sextet/json';
import { countFiller } from '../processes/filler.js';

const [megabytes, live] = process.argv.slice(2).map(Number);
globalThis.ballast = Array.from({ length: live }, () => new Array(2 ** 17).fill(0));

const data = Buffer.alloc(megabytes * 1e6, 7);
const body = encodeJson({ data });
const pieces = Array.from({ length: 10 }, (_, at) =>
  data.subarray(at * megabytes * 1e5, (at + 1) * megabytes * 1e5),
);
const bytes = ['data'];
const ways = {
  decodeJson: () => decodeJson(body, { bytes }),
  readJson: () => readJson(Readable.from([body]), { bytes }),
  encodeJson: () => encodeJson({ data }),
  'encodeJson of many fields': () => encodeJson(pieces),
};

const takeFiller = countFiller();
const most = {};
for (const [name, way] of Object.entries(ways)) {
  most[name] = 0;
  for (let round = 0; round < 40; round++) {
    await way();
    most[name] = Math.max(most[name], takeFiller() / 2 ** 20);
  }
}
console.log(JSON.stringify(most));
