// Reads UTF-8 JSON in one of two ways. Cutting fields out pays only for long ones, so a body that shows
// none goes to the engine whole, and its fields are decoded from the strings.
import { Buffer } from 'node:buffer';
import { NO_LONG_FIELD, NO_PATHS, SMALL_BODY, type Reason } from '../../base/log.js';
import { CHUNK_SIZE, giveBackChunk, takeChunk } from '../../memory/chunks.js';
import type { Transfer } from '../../io/transfer.js';
import type { Keys } from '../guide.js';
import { MOST_ARRIVING_TEXT_UNCUT, MOST_TEXT_UNCUT } from '../thresholds.js';
import type { Chunks } from './1-message/body.js';
import type { Locate } from './3-text/charset.js';
import { convertFields, type Conversion } from './5-value/convert.js';
import { parseUtf8 } from './3-text/parse.js';
import type { PathNode } from './paths/tree.js';
import type { Stage } from './stage.js';
import { Cutter, MOST_TEXT_FOR_THE_ENGINE } from './4-fields/cutter.js';
import type { FieldReader } from './4-fields/field-reader.js';
import { keepInPlace, KeptText, Spool, type Outcome } from './4-fields/kept-text.js';
import { NestingCheck } from './4-fields/nesting.js';
import { readerFor } from './4-fields/readers.js';
import { MOST_LEVELS } from './4-fields/scanner.js';
import { askSink, SinkField, type Sink } from './4-fields/sink.js';
import { QUOTE } from './4-fields/strings.js';

const LONG_STRING = 2048;
// A slow client's chunks are shorter than that, so this much with no quote counts at a chunk's end.
const SHORTEST_SIGN = 512;
// Each costs memory of its own, which a body sent a byte at a time would multiply.
const MOST_WAITING_CHUNKS = 4096;

/** It looks at one place in every LONG_STRING bytes, and finds any string of twice that. */
function hasLongString(chunk: Buffer): boolean {
  for (let at = 0; at + SHORTEST_SIGN <= chunk.length; at += LONG_STRING) {
    const quote = chunk.indexOf(QUOTE, at);
    if (quote < 0 || quote >= at + LONG_STRING) return true;
  }
  return false;
}

export function whyNotCut(chunk: Buffer, bodySoFar: number): Reason | undefined {
  if (bodySoFar <= MOST_TEXT_UNCUT) return SMALL_BODY;
  return bodySoFar > MOST_TEXT_FOR_THE_ENGINE || hasLongString(chunk) ? undefined : NO_LONG_FIELD;
}

export class BodyReader implements Stage {
  private readonly waiting: Buffer[] = [];
  private cutter: Cutter<PathNode> | undefined = undefined;
  private spool: Spool | undefined = undefined;
  private nesting: NestingCheck | undefined = undefined;
  private size = 0;
  private whyWhole: Reason | undefined = undefined;

  constructor(
    private readonly conversion: Conversion,
    private readonly locate: Locate,
    private readonly chunks: Chunks,
    private readonly diversion?: { sink: Sink; transfer: Transfer },
  ) {}

  write(chunk: Buffer): Promise<void> | undefined {
    this.size += chunk.length;
    if (this.cutter === undefined && (this.whyWhole = this.whyWait(chunk))) {
      this.waiting.push(this.chunks === 'lent' ? Buffer.from(chunk) : chunk);
      if (this.size > MOST_LEVELS) (this.nesting ??= new NestingCheck()).check(this.waiting);
      return undefined;
    }
    const cutter = (this.cutter ??= this.startCutting());
    const at = cutter.write(chunk, 0);
    if (this.chunks !== 'whole') cutter.makeUpForStrings();
    return cutter.pending && this.resume(cutter, chunk, at);
  }

  end(): unknown {
    const { cutter, conversion } = this;
    conversion.line?.ofSize(this.size).asStrings(this.whyWhole);
    if (cutter === undefined) return convertFields(this.parseWhole(), conversion);
    const value = convertFields(cutter.parse(cutter.finish()), conversion, cutter.markers);
    cutter.makeUpForStrings();
    this.spool?.giveBack();
    return value;
  }

  /** A spare chunk serves where it can, because dead Buffers bring on full collections. */
  private parseWhole(): unknown {
    const { waiting, size } = this;
    if (waiting.length === 1) return parseUtf8(waiting[0], this.locate);
    if (size > CHUNK_SIZE) return parseUtf8(Buffer.concat(waiting, size), this.locate);
    const spare = takeChunk();
    waiting.reduce((offset, chunk) => offset + chunk.copy(spare, offset), 0);
    const parsed = parseUtf8(spare.subarray(0, size), this.locate);
    giveBackChunk(spare);
    return parsed;
  }

  private whyWait(chunk: Buffer): Reason | undefined {
    if (this.diversion || this.waiting.length >= MOST_WAITING_CHUNKS) return undefined;
    if (this.chunks !== 'whole' && this.size <= MOST_ARRIVING_TEXT_UNCUT) return SMALL_BODY;
    return this.conversion.paths.patterns.length > 0 ? whyNotCut(chunk, this.size) : NO_PATHS;
  }

  private startCutting(): Cutter<PathNode> {
    const { format, paths } = this.conversion;
    const cutter = new Cutter(format.kernel, paths.root, this.openField.bind(this), this.locate);
    for (const earlier of this.waiting.splice(0)) cutter.write(earlier, 0);
    return cutter;
  }

  private openField(
    node: PathNode,
    keys: Keys,
    size: number | undefined,
    mayStay: boolean,
  ): FieldReader<Outcome> | undefined {
    const { format } = this.conversion;
    const { diversion } = this;
    const pattern = node.candidates.length === 0 ? node.field : undefined;
    if (diversion && pattern && node.takesSink) {
      const destination = askSink(diversion.sink, keys);
      if (destination !== undefined) {
        return new SinkField(format, destination, diversion.transfer, pattern, keys.slice());
      }
    }
    if (mayStay) return undefined;
    if (pattern !== undefined) return readerFor(pattern.kind, format, size);
    const spool = this.chunks === 'whole' ? undefined : (this.spool ??= new Spool());
    return new KeptText(format.kernel, spool ? spool.keep.bind(spool) : keepInPlace);
  }

  private async resume(cutter: Cutter<PathNode>, chunk: Buffer, at: number): Promise<void> {
    while (cutter.pending !== undefined) {
      await cutter.pending;
      this.diversion?.transfer.throwIfFailed();
      at = cutter.write(chunk, at);
    }
  }
}
