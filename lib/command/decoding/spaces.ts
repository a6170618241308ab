const SPACE = 0x20;

/** Reports the first space between two symbols, which is often a "+" that a form has decoded. */
export class SpaceWatcher {
  private hasReported = false;
  private followsSymbol = false;
  /** Where the spaces began, if the text so far ends in some that follow a symbol. */
  private spaceOffset: number | undefined = undefined;

  constructor(
    private readonly values: Uint8Array,
    private readonly report: (offset: number) => void,
  ) {}

  /** `piece` starts at `offset`, and follows the last one. */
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
