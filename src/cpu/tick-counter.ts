import type { Clock } from '../kernel/clock.js';
import type { Time } from '../kernel/time.js';
import type { Timeline } from '../kernel/timeline.js';
import { TickScale } from './tick-scale.js';

/** Keeps every count that is not a bigint a small integer. */
const LONGEST_RUN = 1 << 28;
const NO_ALARM = 4 * LONGEST_RUN - 1;

/**
 * The tick of the core clock at which the current instruction starts. The engines only count `budget` down; ticks and
 * times are worked out when someone asks, because bigint arithmetic costs as much as several instructions.
 */
export class TickCounter {
  /** The engines start instructions while this is positive. */
  budget = 0;
  /** Ticks from the base of the scale to where the budget runs out. */
  private horizon = 0;
  private readonly scale: TickScale;
  /** Ticks for which the core was asleep or halted: before the base of the scale, and since. */
  private idle = 0n;
  private recentlyIdle = 0;
  /** The first tick that is outside the slice, if the timeline still has this `limitId`. */
  private end = 0;
  private limitId = -1;
  /** A tick at which the core has something to do for itself, from the base of the scale. */
  private alarm = NO_ALARM;

  constructor(
    private readonly timeline: Timeline,
    private readonly clock: Clock,
  ) {
    this.scale = new TickScale(clock);
    clock.onChange(() => {
      this.scale.rateChanged();
      this.forget();
    });
  }

  /** Small, and only good for differences within one grant. */
  get elapsed(): number {
    return this.horizon - this.budget;
  }

  get tick(): bigint {
    return this.scale.base + BigInt(this.elapsed);
  }

  /** Cycles executed or skipped. */
  get cycles(): bigint {
    return this.tick - this.idle - BigInt(this.recentlyIdle);
  }

  now(): Time {
    return this.scale.timeOf(this.elapsed);
  }

  /** How many more ticks start within the slice, up to a bound. */
  left(): number {
    if (this.elapsed >= LONGEST_RUN || this.scale.needsMove) this.moveTo(this.tick);
    if (this.limitId !== this.timeline.limitId) {
      this.limitId = this.timeline.limitId;
      this.end = Math.min(this.scale.countAt(this.timeline.limit, 1) + 1, 2 * LONGEST_RUN) | 0;
    }
    return this.end - this.elapsed;
  }

  /** How many ticks start before the alarm; more than `left` if there is none. */
  get untilAlarm(): number {
    return this.alarm - this.elapsed;
  }

  /** Only while the core is running, and no further ahead than SysTick can count. */
  setAlarm(tick: bigint): void {
    this.alarm = Number(tick - this.scale.base) | 0;
  }

  postponeAlarm(ticks: number): void {
    this.alarm += ticks;
  }

  /** Returns the tick that it was set for, if any. */
  cancelAlarm(): bigint | undefined {
    const { alarm } = this;
    this.alarm = NO_ALARM;
    return alarm === NO_ALARM ? undefined : this.scale.base + BigInt(alarm);
  }

  grant(cycles: number): void {
    this.horizon += cycles - this.budget;
    this.budget = cycles;
  }

  /** Makes the engines return after the instruction in progress. */
  stop(): void {
    this.grant(0);
  }

  limitChanged(): void {
    if (this.limitId !== this.timeline.limitId) this.stop();
  }

  /** Goes on at the next tick. The ticks of a stall count as cycles, and those of sleep or a reset do not. */
  resume(after: 'idling' | 'stall' = 'idling'): void {
    // Ids come round again, and a sleep can be long.
    this.limitId = -1;
    const next = this.scale.countAt(this.timeline.now, 0) + 1;
    if (next <= this.elapsed) return;
    if (next < LONGEST_RUN) {
      if (after === 'idling') this.recentlyIdle += next - this.elapsed;
      this.horizon = next;
      this.budget = 0;
      return;
    }
    const tick = this.clock.ticks + 1n;
    if (after === 'idling') this.idle += tick - this.tick;
    this.moveTo(tick);
  }

  /** Passes as many whole periods as fit in the slice. */
  skipPeriods(period: bigint): void {
    const { tick } = this;
    const room = this.clock.ticksAt(this.timeline.limit - 1n) + 1n - tick;
    if (room >= period) this.moveTo(tick + room - (room % period));
  }

  private moveTo(tick: bigint): void {
    if (this.alarm !== NO_ALARM) this.alarm -= Number(tick - this.scale.base) | 0;
    this.scale.moveTo(tick);
    this.idle += BigInt(this.recentlyIdle);
    this.recentlyIdle = 0;
    this.horizon = this.budget = 0;
    this.forget();
  }

  private forget(): void {
    this.stop();
    this.limitId = -1;
  }
}
