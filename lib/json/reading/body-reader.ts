// The last stage of reading a JSON body: it takes UTF-8 chunks, and returns the parsed value with
// its Base64 fields decoded. read.ts and the Express adapter use it.
//
// To "cut" a field is to take it out of the JSON text before `JSON.parse` runs, so that it is
// decoded from the body's bytes and never becomes a string. That pays only for long fields. So
// chunks are held until one seems to have a long string, and cutting starts then. If none does, the
// whole body goes to `JSON.parse`, and the fields are decoded from their strings.
//
// The caller names the fields by path patterns. A pattern may have a `when` callback, which says
// after parsing whether the field is binary, so such a field's text is kept until then. A "sink" is
// the caller's callback that sends a field's bytes to a stream. A `Reason` is the debug log's
// explanation of why a body went through strings.
import { Buffer } from 'node:buffer';
import { NO_LONG_FIELD, NO_PATHS, SMALL_BODY, type Reason } from '../../base/log.js';
import { warnIfNoAddon } from '../../codecs/no-addon.js';
import { CHUNK_SIZE, giveBackChunk, takeChunk } from '../../memory/chunks.js';
import type { Transfer } from '../../io/transfer.js';
import type { Keys } from '../guide.js';
import { MOST_ARRIVING_TEXT_UNCUT, MOST_TEXT_UNCUT } from '../thresholds.js';
import type { ChunkOwnership } from './1-message/body.js';
import type { Locate } from './3-text/charset.js';
import { convertFields, type Conversion } from './5-value/convert.js';
import { parseUtf8 } from './3-text/parse.js';
import type { PathNode } from './paths/tree.js';
import type { Stage } from './stage.js';
import { Cutter, MOST_TEXT_FOR_JSON_PARSE } from './4-fields/cutter.js';
import type { FieldReader } from './4-fields/field-reader.js';
import { keepInPlace, KeptText, Spool, type Outcome } from './4-fields/kept-text.js';
import { NestingCheck } from './4-fields/nesting.js';
import { readerFor } from './4-fields/readers.js';
import { MOST_LEVELS } from './4-fields/scanner.js';
import { askSink, pathForSink, SinkField, type Sink, type SinkPlace } from './4-fields/sink.js';
import { QUOTE } from './4-fields/strings.js';
import { UrlSinkField } from './4-fields/url-sink.js';
import { formatFor } from './paths/options.js';

/** A run of this many bytes with no quote is taken as a sign of a long string. */
const LONG_STRING = 2048;
/**
 * A search that meets no quote before the chunk ends counts as a long string if it covered this
 * many bytes, because a slow client's chunks may all be shorter than `LONG_STRING`.
 */
const SHORTEST_RUN_AT_END = 512;
/**
 * Once this many chunks are held, cutting starts anyway, which copies them into one buffer. Each
 * chunk has a memory overhead, which a body sent one byte at a time would multiply.
 */
const MOST_WAITING_CHUNKS = 4096;

/**
 * Guesses whether `chunk` holds a long string, by searching for a quote from every `LONG_STRING`th
 * byte. It always notices a run of twice that length with no quote.
 */
function hasLongString(chunk: Buffer): boolean {
  for (let at = 0; at + SHORTEST_RUN_AT_END <= chunk.length; at += LONG_STRING) {
    const quote = chunk.indexOf(QUOTE, at);
    if (quote < 0 || quote >= at + LONG_STRING) return true;
  }
  return false;
}

/**
 * Returns why a body is not worth cutting, or undefined if it is. `chunk` is the latest chunk, or
 * the whole body, and `bodySoFar` counts the bytes up to its end. A body that is nearing the limit
 * on a string's length is always cut.
 */
export function whyNotCut(chunk: Buffer, bodySoFar: number): Reason | undefined {
  if (bodySoFar <= MOST_TEXT_UNCUT) return SMALL_BODY;
  return bodySoFar > MOST_TEXT_FOR_JSON_PARSE || hasLongString(chunk) ? undefined : NO_LONG_FIELD;
}

/** Reads one body. Call `write` with each chunk, and then `end` for the value. */
export class BodyReader implements Stage {
  /** The chunks that are held while cutting has not started. */
  private readonly waiting: Buffer[] = [];
  private cutter: Cutter<PathNode> | undefined = undefined;
  /** Keeps copies of the fields that wait for a path's `when` callback, if the body is streamed. */
  private spool: Spool | undefined = undefined;
  /** Limits the depth of the chunks that are held. The cutter checks the depth for itself. */
  private nesting: NestingCheck | undefined = undefined;
  private size = 0;
  /** Why cutting has not started, for the debug log. */
  private whyUncut: Reason | undefined = undefined;

  /**
   * `ownership` is 'lent' if a chunk's memory is reused once `write` has dealt with it, so that it
   * must be copied to be held. It is 'whole' if one chunk is the entire body, and stays valid.
   */
  constructor(
    private readonly conversion: Conversion,
    private readonly locate: Locate,
    private readonly ownership: ChunkOwnership,
    private readonly sinkContext?: { sink: Sink | undefined; transfer: Transfer },
  ) {}

  write(chunk: Buffer): Promise<void> | undefined {
    this.size += chunk.length;
    if (this.cutter === undefined && (this.whyUncut = this.whyNotCutYet(chunk))) {
      this.waiting.push(this.ownership === 'lent' ? Buffer.from(chunk) : chunk);
      // Each level takes at least one byte, so a shorter body cannot be nested too deeply.
      if (this.size > MOST_LEVELS) (this.nesting ??= new NestingCheck()).check(this.waiting);
      return undefined;
    }
    const cutter = (this.cutter ??= this.startCutting());
    const at = cutter.write(chunk, 0);
    // Cutting leaves less garbage, so V8 collects dead Buffers later, and `makeUpForStrings`
    // compensates for that. For a whole body it waits until `end`, because Express parses an
    // invalid body again, which makes the garbage after all.
    if (this.ownership !== 'whole') cutter.makeUpForStrings();
    return cutter.pending && this.resume(cutter, chunk, at);
  }

  end(): unknown {
    const { cutter, conversion } = this;
    // A body of many short fields is a large call too, though no one field is.
    if (cutter && conversion.paths.options.every(({ format }) => format === undefined))
      warnIfNoAddon(this.size, conversion.format.settings.codec);
    conversion.line?.ofSize(this.size).asStrings(this.whyUncut);
    if (cutter === undefined) return convertFields(this.parseWhole(), conversion);
    const value = convertFields(cutter.parse(cutter.finish()), conversion, cutter.markers);
    cutter.makeUpForStrings();
    this.spool?.giveBack();
    return value;
  }

  /**
   * Parses the held chunks with nothing cut out. They are joined in a pooled chunk if they fit,
   * because discarded Buffers bring on full garbage collections.
   */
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

  /**
   * Returns why `chunk` should be held, or undefined to start cutting. With a sink, cutting starts
   * at once, since every field must be offered to it.
   */
  private whyNotCutYet(chunk: Buffer): Reason | undefined {
    if (this.sinkContext || this.waiting.length >= MOST_WAITING_CHUNKS) return undefined;
    // A body that arrives in chunks must be larger than a whole one before cutting pays.
    if (this.ownership !== 'whole' && this.size <= MOST_ARRIVING_TEXT_UNCUT) return SMALL_BODY;
    return this.conversion.paths.patterns.length > 0 ? whyNotCut(chunk, this.size) : NO_PATHS;
  }

  private startCutting(): Cutter<PathNode> {
    const { format, paths } = this.conversion;
    const cutter = new Cutter(format.kernel, paths.root, this.openField.bind(this), this.locate);
    // These writes never pause: only a sink applies backpressure, and with one no chunk is held.
    for (const earlier of this.waiting.splice(0)) cutter.write(earlier, 0);
    return cutter;
  }

  /**
   * Chooses the reader for a field that the cutter has reached, or returns undefined to leave a
   * short field in the JSON text. A field is sent to the sink's stream, or decoded into memory, or
   * kept as text if a `when` callback has yet to say whether it is binary.
   */
  private openField(
    node: PathNode,
    keys: Keys,
    size: number | undefined,
    mayStay: boolean,
  ): FieldReader<Outcome> | undefined {
    const { conversion, sinkContext } = this;
    const pattern = node.conditionalPatterns.length === 0 ? node.field : undefined;
    const format = pattern
      ? formatFor(conversion.paths, pattern, conversion.format)
      : conversion.format;
    if (sinkContext && pattern) {
      const { sink, transfer } = sinkContext;
      const place = (): SinkPlace => ({ format, pattern, keys: pathForSink(keys), transfer });
      const urlSink = conversion.paths.options[pattern.index].sink;
      if (urlSink !== undefined) return new UrlSinkField(urlSink, place());
      const answer = sink && node.takesSink ? askSink(sink, keys) : undefined;
      if (answer !== undefined) return new SinkField(answer, place());
    }
    if (mayStay) return undefined;
    if (pattern !== undefined) return readerFor(pattern.kind, format, size);
    const spool = this.ownership === 'whole' ? undefined : (this.spool ??= new Spool());
    return new KeptText(format.kernel, spool ? spool.keep.bind(spool) : keepInPlace);
  }

  /**
   * Feeds the cutter the rest of `chunk`, waiting whenever a sink's stream applies backpressure.
   */
  private async resume(cutter: Cutter<PathNode>, chunk: Buffer, at: number): Promise<void> {
    while (cutter.pending !== undefined) {
      await cutter.pending;
      this.sinkContext?.transfer.throwIfFailed();
      at = cutter.write(chunk, at);
    }
  }
}
