import type { Clock } from '../kernel/clock.js';
import type { Time } from '../kernel/time.js';

/** Products below this are exact in a double, and so is the rounding of their quotients. */
const EXACT = 2 ** 51;

// V8 converts between numbers and bigints in its runtime, but compiles these loads and stores in line.
const wide = new BigInt64Array(1);
const halves = new Int32Array(wide.buffer);
const NARROW_MOST = 2n ** 62n;
const NARROW_LEAST = -NARROW_MOST;

/** For a whole number within `EXACT`. */
function toBigInt(value: number): bigint {
  halves[0] = value;
  halves[1] = Math.floor(value / 2 ** 32);
  return wide[0];
}

function toNumber(value: bigint): number {
  if (value < NARROW_LEAST || value > NARROW_MOST) return Number(value);
  wide[0] = value;
  return halves[1] * 2 ** 32 + (halves[0] >>> 0);
}

/**
 * Converts between times and ticks counted from one tick of a clock. It gives just what the clock would, but near that
 * tick it needs two bigint operations in place of ten, and a chip that takes many interrupts converts all the time.
 */
export class TickScale {
  base = 0n;
  /** Whether the fields below hold for the clock's present rate. */
  private current = false;
  private baseTime: Time = 0n;
  private rounding = 0;
  private ticks = 1;
  private span = 1;

  constructor(private readonly clock: Clock) {}

  get needsMove(): boolean {
    return !this.current;
  }

  rateChanged(): void {
    this.current = false;
  }

  moveTo(base: bigint): void {
    const { clock } = this;
    const rounding = clock.roundingOf(base);
    this.base = base;
    this.current = rounding !== undefined;
    this.baseTime = clock.timeOf(base);
    this.rounding = Number(rounding ?? 0);
    this.ticks = Number(clock.rate.ticks);
    this.span = Number(clock.rate.span);
  }

  timeOf(count: number): Time {
    const scaled = count * this.span;
    if (!this.current || scaled + this.ticks >= EXACT) return this.clock.timeOf(this.base + BigInt(count));
    return this.baseTime + toBigInt(Math.ceil((scaled - this.rounding) / this.ticks));
  }

  /** The last tick at or before `time` less `margin` picoseconds. Beyond 2^53 it is approximate. */
  countAt(time: Time, margin: 0 | 1): number {
    const scaled = (toNumber(time - this.baseTime) - margin) * this.ticks + this.rounding;
    if (this.current && scaled >= 0 && scaled + this.span + this.ticks < EXACT) return Math.floor(scaled / this.span);
    return Number(this.clock.ticksAt(time - BigInt(margin)) - this.base);
  }
}
