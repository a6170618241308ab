// Finds the spaces that `sextet -d` warns about. Decoding a URL-encoded form turns each "+" into a
// space. The Base64 decoder skips spaces, so such text could otherwise give wrong bytes with no
// sign of trouble. A "symbol" is one of the 64 characters of the alphabet.

const SPACE = 0x20;

/**
 * Watches Base64 text as it is decoded, and calls `report` once, with the offset of the first run
 * of spaces that lies directly between two symbols. Indentation and trailing spaces do not count.
 * `values` is the decoder's table, which maps a symbol's byte to 0-63 and any other byte higher.
 */
export class SpaceWatcher {
  private hasReported = false;
  /** Whether the last character other than a space was a symbol. */
  private followsSymbol = false;
  /** If the text so far ends in a symbol and then spaces, the offset of the first of them. */
  private spaceOffset: number | undefined = undefined;

  constructor(
    private readonly values: Uint8Array,
    private readonly report: (offset: number) => void,
  ) {}

  /** Scans the next piece of the text, which starts at `offset` in the input. */
  watch(piece: Buffer, offset: number): void {
    for (let at = 0; at < piece.length && !this.hasReported;) {
      if (piece[at] === SPACE) {
        if (this.followsSymbol) this.spaceOffset ??= offset + at;
        at++;
      } else if (this.spaceOffset !== undefined && this.values[piece[at]] < 64) {
        this.hasReported = true;
        this.report(this.spaceOffset);
      } else {
        const space = piece.indexOf(SPACE, at);
        at = space < 0 ? piece.length : space;
        this.followsSymbol = this.values[piece[at - 1]] < 64;
        this.spaceOffset = undefined;
      }
    }
  }
}
