import { InputError } from '../kernel/errors.js';
import { type Duration, toSeconds } from '../kernel/time.js';
import type { Timeline } from '../kernel/timeline.js';
import { Interference, type NoiseOptions } from '../wires/interference.js';
import { Contact, type Drive, type Level } from '../wires/net.js';
import type { Pad } from '../wires/pad.js';

/** A pin of a chip, as a test sees it from outside. */
export class Pin {
  /** Such as `ecu.PE10`. */
  readonly name: string;
  private probe: Contact | undefined;
  private made: Interference | undefined;

  /** @internal */
  constructor(
    /** @internal */
    readonly pad: Pad,
    /** @internal */
    readonly timeline: Timeline,
    private readonly seed: number,
  ) {
    this.name = pad.contact.name;
  }

  /** The level of the wire. One that nothing drives or pulls keeps its last level. */
  get level(): Level {
    this.timeline.flush();
    this.pad.contact.catchUp();
    return this.pad.contact.level;
  }

  /** Drives the wire from outside, until `release`. */
  drive(level: Level | boolean): void {
    if (![0, 1, true, false].includes(level)) throw new InputError(`level must be 0 or 1, not ${String(level)}`);
    this.apply(level ? 'high' : 'low');
  }

  /** Puts a resistor on the wire in place of any drive, until `release`. */
  pull(direction: 'up' | 'down'): void {
    if (direction !== 'up' && direction !== 'down') {
      throw new InputError(`direction must be 'up' or 'down', not ${String(direction)}`);
    }
    this.apply(`pull-${direction}`);
  }

  release(): void {
    this.apply('off');
  }

  /** Holds the wire at the opposite of its present level, whatever drives it. */
  glitch(width: Duration): void {
    this.interference.glitch(width);
  }

  /** Makes glitches at random times, in place of any earlier noise. Returns a function that stops this. */
  noise(options: NoiseOptions): () => void {
    return this.interference.noise(options);
  }

  /** Calls `listener` at each edge, with the time in seconds. Returns a function that stops this. */
  onChange(listener: (level: Level, time: number) => void): () => void {
    const stop = this.pad.contact.watch((level) => listener(level, toSeconds(this.timeline.now)));
    return this.timeline.keepOrder(stop);
  }

  private get interference(): Interference {
    this.made ??= new Interference(this.timeline, this.pad.contact, this.seed);
    return this.made;
  }

  private apply(drive: Drive): void {
    if (!this.probe) {
      this.probe = new Contact(this.timeline, 'the test');
      this.probe.link(this.pad.contact);
    }
    this.probe.set(drive);
  }
}
