import type { Clock } from '../kernel/clock.js';
import { type Time, toSeconds } from '../kernel/time.js';
import type { Timeline, Timer } from '../kernel/timeline.js';
import type { ChipContext } from '../peripherals/context.js';
import type { InternalLine } from '../peripherals/internal-line.js';

const ENERGY_MODES = ['EM0', 'EM1', 'EM2', 'EM3', 'EM4'] as const;
export type EnergyMode = (typeof ENERGY_MODES)[number];

/** How a part sleeps. */
export interface PowerSpec {
  /** From the cause to the first tick of the high-frequency clock. EM3 takes as long as EM2. */
  readonly wakeUpTimes: Readonly<Record<'EM2' | 'EM4H' | 'EM4S', Time>>;
  /** Internal lines that keep a chip in EM1 while any is high, or bring it there from EM2 and EM3. */
  readonly holds: readonly string[];
  /** Deep sleep is EM2 while any of these clocks runs, and otherwise EM3. */
  readonly em2Clocks: readonly string[];
}

export interface PowerEvents {
  /** The high-frequency clocks have stopped for EM2 or EM3. */
  enteredDeepSleep(): void;
  /** The wake-up from EM4 is over. */
  leftEm4(): void;
}

/**
 * Which energy mode a chip is in, and for how long it has been in each. Peripherals follow the lines `mode:EM1`
 * to `mode:EM4`, each high in that mode and below, and pulse `em4-wake`.
 */
export class Power {
  private depth = 0;
  private processor: 'awake' | 'asleep' | 'deeply asleep' = 'awake';
  private readonly timeline: Timeline;
  /** The time spent in EM1, less the moment of entry while the chip is there. It may be there very often. */
  private inEm1: Time = 0n;
  private readonly em1Line: InternalLine;
  /** The time spent in each deeper mode, up to `since`. EM0 and EM1 count together here, as the first. */
  private readonly spent = ENERGY_MODES.map((): Time => 0n);
  private since: Time;
  private powered = true;
  private em4WakeUpTime: Time = 0n;
  private readonly wakingUp: Timer;
  private readonly holdEnded: Timer;
  private readonly holds: readonly InternalLine[];
  private readonly em2Clocks: readonly Clock[];
  private readonly modeLines: readonly InternalLine[];

  constructor(
    chip: ChipContext,
    private readonly spec: PowerSpec,
    private readonly events: PowerEvents,
  ) {
    const { timeline } = chip;
    this.timeline = timeline;
    this.since = timeline.now;
    this.wakingUp = timeline.timer(() => this.wokenUp());
    // Whatever drops a hold is still using the clock.
    this.holdEnded = timeline.timer(() => this.review());
    this.modeLines = ENERGY_MODES.slice(1).map((mode) => chip.line(`mode:${mode}`));
    this.em1Line = this.modeLines[0];
    this.holds = spec.holds.map((name) => chip.line(name));
    for (const hold of this.holds) hold.watch((held) => this.holdChanged(held));
    this.em2Clocks = spec.em2Clocks.map((name) => chip.clocks.clock(name));
    for (const clock of this.em2Clocks) {
      clock.onChange(() => {
        if (this.inDeepSleep) this.enter(this.deepSleepDepth);
      });
    }
    chip.line('em4-wake').watch((level) => {
      if (level && this.depth === 4 && !this.wakingUp.scheduled) this.wakingUp.after(this.em4WakeUpTime);
    });
  }

  get mode(): EnergyMode {
    return ENERGY_MODES[this.depth];
  }

  /** In seconds. A wake-up counts towards the mode that it leaves. */
  get times(): Record<EnergyMode, number> {
    const { now } = this.timeline;
    const spent = this.spent.with(this.account, this.spent[this.account] + (this.powered ? now - this.since : 0n));
    const inEm1 = this.depth === 1 ? this.inEm1 + now : this.inEm1;
    const [EM0, EM1, EM2, EM3, EM4] = [spent[0] - inEm1, inEm1, ...spent.slice(2)].map(toSeconds);
    return { EM0, EM1, EM2, EM3, EM4 };
  }

  /** A reset ends any sleep at once. */
  reset(): void {
    this.processor = 'awake';
    this.wakingUp.cancel();
    this.holdEnded.cancel();
    this.enter(0);
  }

  /** Time with no supply counts towards no mode. The chip is in EM0 meanwhile. */
  setPowered(powered: boolean): void {
    this.settleAccount();
    this.powered = powered;
  }

  sleep(deep: boolean): void {
    this.processor = deep ? 'deeply asleep' : 'asleep';
    // Stopping the clocks changes what other chips' signals do here, so those that came earlier must arrive first.
    if (deep) this.timeline.catchUp();
    this.review();
  }

  /** The processor may resume, as soon as it has a clock. */
  wake(): void {
    this.processor = 'awake';
    this.review();
  }

  enterEm4(state: 'EM4H' | 'EM4S'): void {
    this.wakingUp.cancel();
    this.em4WakeUpTime = this.spec.wakeUpTimes[state];
    this.enter(4);
  }

  private get inDeepSleep(): boolean {
    return this.depth === 2 || this.depth === 3;
  }

  private get account(): number {
    return this.depth === 1 ? 0 : this.depth;
  }

  private get deepSleepDepth(): number {
    return this.em2Clocks.some(({ running }) => running) ? 2 : 3;
  }

  private holdChanged(held: boolean): void {
    if (this.processor !== 'deeply asleep') return;
    if (held) this.review();
    else this.holdEnded.soon();
  }

  private review(): void {
    if (this.depth === 4 || (this.inDeepSleep && this.wakingUp.scheduled)) return;
    const needsClocks = this.processor !== 'deeply asleep' || this.holds.some(({ level }) => level);
    if (this.inDeepSleep) {
      if (needsClocks) this.wakingUp.after(this.spec.wakeUpTimes.EM2);
    } else if (needsClocks) this.enter(this.processor === 'awake' ? 0 : 1);
    else {
      this.enter(this.deepSleepDepth);
      this.events.enteredDeepSleep();
    }
  }

  private wokenUp(): void {
    if (this.depth === 4) {
      this.events.leftEm4();
      return;
    }
    this.enter(this.processor === 'awake' ? 0 : 1);
    this.review();
  }

  private settleAccount(): void {
    const { now } = this.timeline;
    if (this.powered) this.spent[this.account] += now - this.since;
    this.since = now;
  }

  private enter(depth: number): void {
    if (depth === this.depth) return;
    const deepest = Math.max(depth, this.depth);
    if (deepest > 1) this.settleAccount();
    if (this.depth === 1) this.inEm1 += this.timeline.now;
    if (depth === 1) this.inEm1 -= this.timeline.now;
    this.depth = depth;
    this.em1Line.set(depth > 0);
    for (let i = 1; i < deepest; i++) this.modeLines[i].set(this.depth > i);
  }
}
