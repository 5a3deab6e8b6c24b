const NONE: readonly never[] = [];

/**
 * A wire inside a chip, by which peripherals reach one another without knowing one another. Its name says what it is:
 * `dma:USART0_RXDATAV` is a DMA request, `prs:USART0_TXC` a PRS producer, and `prs:CH3` a PRS channel.
 * On series 2, `prs-in:USART0_RX` is the channel that the PRS has chosen for a consumer. Where a peripheral can ask for
 * a single unit or a whole block, `dma:` is high for either and `dma-burst:` for the block.
 */
export class InternalLine {
  level = false;
  private listeners: readonly ((level: boolean) => void)[] = NONE;
  private taps: readonly LineTap[] = NONE;
  private producer: (() => void) | undefined;

  /** Whether a `LineTap` is on it. A producer need not schedule the edges of a line that nothing has selected. */
  get selected(): boolean {
    return this.taps.length > 0;
  }

  /** `refresh` brings the line up to date. It is called before a tap is put on or taken off, and again afterwards. */
  onSelection(refresh: () => void): this {
    this.producer = refresh;
    return this;
  }

  connect(tap: LineTap, connected: boolean): void {
    this.producer?.();
    this.taps = connected ? [...this.taps, tap] : this.taps.filter((other) => other !== tap);
    this.producer?.();
  }

  /** Calls `listener` at each edge. */
  watch(listener: (level: boolean) => void): void {
    this.listeners = [...this.listeners, listener];
  }

  set(level: boolean): void {
    if (level === this.level) return;
    this.level = level;
    for (const listener of this.listeners) listener(level);
    for (const tap of this.taps) tap.onEdge(level);
  }

  /** A pulse of one clock cycle, which here takes no time. */
  pulse(): void {
    this.set(true);
    this.set(false);
  }
}

/** A consumer's end of a selector: it hears the edges of whichever line firmware has chosen. */
export class LineTap {
  private line: InternalLine | undefined;

  constructor(readonly onEdge: (level: boolean) => void) {}

  get connected(): boolean {
    return this.line !== undefined;
  }

  get level(): boolean {
    return this.line?.level ?? false;
  }

  /** A difference in level between the old line and the new is not reported as an edge. */
  select(line: InternalLine | undefined): void {
    const previous = this.line;
    if (line === previous) return;
    this.line = line;
    previous?.connect(this, false);
    line?.connect(this, true);
  }
}
