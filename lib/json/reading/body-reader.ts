// Reads UTF-8 JSON in one of two ways. Cutting fields out pays only for long ones, so a body that shows
// none goes to the engine whole, and its fields are decoded from the strings.
import { Buffer } from 'node:buffer';
import type { Transfer } from '../../io/transfer.js';
import { convertFields, type Conversion } from './convert.js';
import { Cutter } from './cutter.js';
import { readerFor, type FieldReader } from './fields.js';
import { keepInPlace, keptField, Spool } from './kept-text.js';
import type { PathNode, Pattern } from './path-tree.js';
import { SinkField, type Sink } from './sink.js';
import type { Stage } from './stage.js';
import { QUOTE } from './strings.js';
import { parseUtf8, type Locate } from './syntax.js';
import type { Keys } from './walk.js';

// Below this, cutting saves less than it costs. The strings of such bodies also keep V8's cheap young
// collections coming, without which dead Buffers pile up until they force a full one.
const SMALLEST_BODY_TO_CUT = 48 * 1024;
const LONG_STRING = 2048;
// A slow client's chunks are shorter than that, so this much with no quote counts at a chunk's end.
const SHORTEST_SIGN = 512;
// Each costs memory of its own, which a body sent a byte at a time would multiply.
const MOST_WAITING_CHUNKS = 4096;
// Well below the longest string, which would otherwise limit the body.
const LARGEST_WHOLE_BODY = 128 * 1024 * 1024;

/** It looks at one place in every LONG_STRING bytes, and finds any string of twice that. */
function hasLongString(chunk: Buffer): boolean {
  for (let at = 0; at + SHORTEST_SIGN <= chunk.length; at += LONG_STRING) {
    const quote = chunk.indexOf(QUOTE, at);
    if (quote < 0 || quote >= at + LONG_STRING) return true;
  }
  return false;
}

export function isWorthCutting(chunk: Buffer, bodySoFar: number): boolean {
  if (bodySoFar < SMALLEST_BODY_TO_CUT) return false;
  return bodySoFar > LARGEST_WHOLE_BODY || hasLongString(chunk);
}

/** The caller's whole body; chunks that a Node stream gives away; or memory that may be filled again. */
export type Chunks = 'whole' | 'given' | 'lent';

export class BodyReader implements Stage {
  private readonly waiting: Buffer[] = [];
  private cutter: Cutter<PathNode> | undefined = undefined;
  private spool: Spool | undefined = undefined;
  private size = 0;

  constructor(
    private readonly conversion: Conversion,
    private readonly locate: Locate,
    private readonly chunks: Chunks,
    private readonly diversion?: { sink: Sink; transfer: Transfer },
  ) {}

  write(chunk: Buffer): Promise<void> | undefined {
    this.size += chunk.length;
    if (this.cutter === undefined && !this.shouldCut(chunk)) {
      return void this.waiting.push(this.chunks === 'lent' ? Buffer.from(chunk) : chunk);
    }
    const cutter = (this.cutter ??= this.startCutting());
    const at = cutter.write(chunk, 0);
    return cutter.pending && this.resume(cutter, chunk, at);
  }

  end(): unknown {
    const { cutter, waiting, conversion } = this;
    if (cutter === undefined) {
      const body = waiting.length === 1 ? waiting[0] : Buffer.concat(waiting, this.size);
      return convertFields(parseUtf8(body, this.locate), conversion);
    }
    const value = convertFields(cutter.parse(cutter.finish()), conversion, cutter.values);
    this.spool?.giveBack();
    return value;
  }

  private shouldCut(chunk: Buffer): boolean {
    if (this.diversion !== undefined || this.waiting.length >= MOST_WAITING_CHUNKS) return true;
    const { paths, mostAsString = 0 } = this.conversion;
    const hasPaths = paths.root.isField || paths.root.hasChildren;
    return hasPaths && this.size > mostAsString && isWorthCutting(chunk, this.size);
  }

  private startCutting(): Cutter<PathNode> {
    const { format, paths } = this.conversion;
    const cutter = new Cutter(format.kernel, paths.root, this.openField.bind(this), this.locate);
    for (const earlier of this.waiting.splice(0)) cutter.write(earlier, 0);
    return cutter;
  }

  private openField(node: PathNode, keys: Keys, size: number | undefined): FieldReader {
    const { format } = this.conversion;
    if (node.candidates.length > 0) {
      const spool = this.chunks === 'whole' ? undefined : (this.spool ??= new Spool());
      return keptField(format.kernel, spool ? spool.keep.bind(spool) : keepInPlace, size);
    }
    const pattern = node.field as Pattern;
    const { sink, transfer } = this.diversion ?? {};
    const destination = pattern.kind === 'bytes' ? (sink?.([...keys]) ?? undefined) : undefined;
    return destination === undefined
      ? readerFor(pattern.kind, format, size)
      : new SinkField(format, destination, transfer as Transfer, pattern, [...keys]);
  }

  private async resume(cutter: Cutter<PathNode>, chunk: Buffer, at: number): Promise<void> {
    while (cutter.pending !== undefined) {
      await cutter.pending;
      this.diversion?.transfer.throwIfFailed();
      at = cutter.write(chunk, at);
    }
  }
}
