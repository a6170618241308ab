// Decodes a body's fields just before the handler, so hooks and the validator find strings there.
//
// In a large body those strings are not made. Each long field is an accessor, which makes its string
// only if someone looks, and shows the validator a short stand-in where it could not tell the two apart.
import type { FastifyRequest } from 'fastify';
import { withStatus } from '../../json/reading/blame.js';
import { atField, decodeField } from '../../json/reading/convert.js';
import { Cutter, type OpenField } from '../../json/reading/cutter.js';
import { keepInPlace, keptField, KeptText, settle } from '../../json/reading/kept-text.js';
import { IN_UTF8 } from '../../json/reading/syntax.js';
import { forEachField, keysOf, type Holder, type Site } from '../../json/reading/walk.js';
import { free, hasLongFields, mayBeLarge } from '../raw-body.js';
import { formatAt, strictFormat } from './formats.js';
import type { BodyInterception, Done, Parse } from './internals.js';
import { mediaTypeOf, type ByMediaType } from './route-schemas.js';
import type { SchemaNode } from './schema.js';

/** Who is reading the accessors. Validating and decoding are both synchronous. */
let reader: 'anyone' | 'validator' | 'decoder' = 'anyone';

function readingAs<T>(who: typeof reader, read: () => T): T {
  const before = reader;
  reader = who;
  try {
    return read();
  } finally {
    reader = before;
  }
}

/** A body, and how many accessors may still read it. */
interface RawBody {
  readonly bytes: Buffer;
  readers: number;
}

class LongField {
  private bytes: unknown = undefined;

  constructor(
    private readonly text: KeptText,
    private readonly node: SchemaNode,
    private readonly body: RawBody,
  ) {
    body.readers++;
  }

  look(): unknown {
    if (reader === 'decoder') return this;
    return (reader === 'validator' ? this.standIn() : undefined) ?? this.text.toString();
  }

  /** Puts the bytes in its place. */
  settleAt(holder: Holder, key: string | number): void {
    settle(holder, key, this.decode());
    this.text.drop();
    if (--this.body.readers === 0) free(this.body.bytes);
  }

  private decode(format = formatAt(this.node)): unknown {
    return (this.bytes ??= decodeField(format, 'bytes', this.text));
  }

  /** Only for a field that is sure to be valid, so that every error is the validator's own. */
  private standIn(): string | undefined {
    const { node, text } = this;
    const length = Math.max(Math.ceil(node.minLength / 4), 1) * 4;
    if (!node.admits(text.length) || !node.admits(length)) return undefined;
    try {
      this.decode(node.isByteFormat ? strictFormat() : undefined);
    } catch {
      return undefined;
    }
    return 'A'.repeat(length);
  }
}

/** Undefined if a field is not sound JSON, which is for Fastify to judge. */
function cutFields(body: Buffer, guide: SchemaNode): [rest: string, values: unknown[]] | undefined {
  const { kernel } = formatAt(guide);
  const open: OpenField<SchemaNode> = (_node, _keys, size) => keptField(kernel, keepInPlace, size);
  const cutter = new Cutter(kernel, guide, open, IN_UTF8);
  try {
    cutter.write(body, 0);
    return [cutter.finish().toString(), cutter.values];
  } catch {
    return undefined;
  }
}

function putFieldsBack(
  parsed: unknown,
  guide: SchemaNode,
  values: unknown[],
  bytes: Buffer,
): unknown {
  const body = { bytes, readers: 0 };
  forEachField({ '': parsed }, guide, ({ holder, key, node }, number) => {
    if (typeof number !== 'string') return;
    const text = values[Number(number)];
    if (!(text instanceof KeptText)) return void (holder[key] = text);
    const field = new LongField(text, node, body);
    text.standAt(holder, key, () => field.look());
  });
  return parsed;
}

/** As the schema has it, because a key that it does not declare is the sender's text. */
function nameOf({ key, outer }: Site<SchemaNode>): string {
  const keys = [];
  for (; outer !== undefined; { key, outer } = outer) {
    keys.push(typeof key === 'number' || outer.node.named.has(key) ? key : '*');
  }
  return `field ${['body', ...keys.reverse()].join('/')}`;
}

export class BodyFields implements BodyInterception {
  constructor(private readonly guides: ByMediaType) {}

  wants({ headers }: FastifyRequest): boolean {
    return mayBeLarge(headers);
  }

  parse(parseText: Parse<string>, request: FastifyRequest, body: Buffer, done: Done): void {
    const guide = this.guideFor(request);
    const cut = guide && !guide.isField && hasLongFields(body) && cutFields(body, guide);
    if (!cut) return parseText(request, body.toString(), done);
    parseText(request, cut[0], (error, parsed) => {
      // Its error may quote the text, or give a position in it.
      if (error) parseText(request, body.toString(), done);
      else done(null, putFieldsBack(parsed, guide, cut[1], body));
    });
  }

  aroundValidation(validate: () => unknown): unknown {
    return readingAs('validator', validate);
  }

  /** Returns the error to answer with, if there is one. */
  decode(request: FastifyRequest): Error | undefined {
    const guide = this.guideFor(request);
    if (guide === undefined) return undefined;
    const root: Holder = { '': request.body };
    let fault: unknown;
    const decodeSite = (site: Site<SchemaNode>, value: unknown): void => {
      const { holder, key, node } = site;
      try {
        if (value instanceof LongField) value.settleAt(holder, key);
        else if (typeof value === 'string')
          holder[key] = decodeField(formatAt(node), 'bytes', value);
      } catch (error) {
        fault ??= withStatus(atField(error, nameOf(site), keysOf(site)));
      }
    };
    readingAs('decoder', () => forEachField(root, guide, decodeSite));
    request.body = root[''];
    // With `attachValidation`, an invalid body is the handler's to answer.
    return request.validationError ? undefined : (fault as Error | undefined);
  }

  private guideFor({ headers }: FastifyRequest): SchemaNode | undefined {
    return this.guides.get(undefined) ?? this.guides.get(mediaTypeOf(headers['content-type']));
  }
}
