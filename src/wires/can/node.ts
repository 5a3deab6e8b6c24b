import type { CanFrame } from '../../can/frame.js';
import { earlier, later, NEVER, type Time } from '../../kernel/time.js';
import type { Timeline } from '../../kernel/timeline.js';
import type { Level } from '../net.js';
import { BitClock, type BitShape } from './bit-clock.js';
import { Confinement } from './confinement.js';
import type { Corruption } from './corruption.js';
import { Medium } from './medium.js';
import { type CanErrorKind, Protocol, type ProtocolHost } from './protocol.js';
import { type NodeSettings, type Outgoing, STOPPED, type Station, sameSettings } from './station.js';
import type { Transceiver } from './transceiver.js';

/** Settings on their way to the wire. */
interface Change {
  readonly settings: NodeSettings;
  readonly made: Time;
  readonly due: Time;
}

const NO_CHANGES: readonly Change[] = [];
const IDLE_BITS = 11n;
const IDLES_TO_RECOVER = 128;

/** One node of a CAN bus: its protocol engine, bit timing and error counters. Its medium says when to act. */
export class CanNode implements ProtocolHost {
  /** The bus, or a wire of its own while it is on none. */
  medium: Medium;
  /** The settings that are in effect on the wire. */
  settings = STOPPED;
  private changes: readonly Change[] = NO_CHANGES;
  /** How many of `changes` stop it. Its station sees it as stopped at once. */
  private stops = 0;
  /** When it next has something to do: end a bit, finish integrating, or start a frame. */
  deadline: Time = NEVER;
  attempt: Outgoing | undefined;
  readonly counters = new Confinement();
  readonly protocol: Protocol = new Protocol(this);
  readonly clock = new BitClock();
  transceiver: Transceiver | undefined;
  /** What it hears. */
  input: Level = 1;
  /** When its attempt began. Of the nodes in a `Passage`, only the sender knows. */
  frameStart: Time = 0n;
  /** The fault that strikes the bit that it is sending. */
  corruption: Corruption | undefined;
  readonly alone: Medium;
  private idlesToGo = 0;
  private quietSince: Time = 0n;

  constructor(
    private readonly timeline: Timeline,
    readonly name: string,
    readonly station: Station,
  ) {
    this.medium = this.alone = new Medium(timeline);
    this.alone.nodes.push(this);
  }

  get passive(): boolean {
    return this.counters.passive;
  }

  get loopback(): boolean {
    return this.settings.loopback;
  }

  get running(): boolean {
    return this.protocol.phase !== 'off';
  }

  /** Whether its dominant bits stay inside it just now. */
  get muted(): boolean {
    const { silent } = this.settings;
    return silent === 'always' || (silent === 'receiving' && !this.protocol.transmitter);
  }

  /** The level on its TX pin. */
  get tx(): Level {
    return this.settings.forced ?? (this.muted ? 1 : this.protocol.output);
  }

  get nextChange(): Time {
    return this.changes.length > 0 ? this.changes[0].due : NEVER;
  }

  /** A node waits for its new settings before it sends, so that firmware never sees their delay as an error. */
  get wantsToSend(): boolean {
    const { silent, loopback } = this.settings;
    return this.station.hasFrame && this.changes.length === 0 && (silent !== 'always' || loopback);
  }

  /** Its station has a frame. On an idle bus that starts one bit from now. */
  request(): void {
    const { shape } = this.settings;
    if (this.medium.passage || this.protocol.phase !== 'idle' || this.deadline !== NEVER) return;
    if (!shape || !this.wantsToSend) return;
    this.deadline = this.timeline.now + shape.length;
    this.medium.wakeBy(this.deadline);
  }

  /** Takes new settings, which reach the wire after the medium's `grace`. */
  configure(settings: NodeSettings): void {
    const last = this.changes.at(-1);
    if (sameSettings(settings, last?.settings ?? this.settings)) return;
    const made = this.timeline.now;
    const due = later(made + this.medium.grace, last?.due ?? 0n);
    this.changes = [...this.changes, { settings, made, due }];
    if (!settings.shape) this.stops++;
    this.medium.expectChange(due);
  }

  applyChanges(now: Time): void {
    while (this.nextChange <= now) {
      const [{ settings, made }, ...rest] = this.changes;
      this.changes = rest.length > 0 ? rest : NO_CHANGES;
      if (!settings.shape) this.stops--;
      this.apply(settings, made, now);
    }
  }

  /** Puts settings into effect. If they start it, recessive bits count from `made`. */
  apply(settings: NodeSettings, made: Time, now: Time): void {
    this.settings = settings;
    if (!settings.shape) this.switchOff();
    else if (!this.running) {
      this.input = this.hear(this.medium.level);
      this.integrate(settings.hears && !settings.loopback ? later(made, this.medium.recessiveSince) : made, now);
    } else this.request();
  }

  /** What it hears while the bus is at `level`. */
  hear(level: Level): Level {
    const { loopback, hears } = this.settings;
    if (loopback) return this.protocol.output;
    if (this.muted && this.protocol.output === 0) return 0;
    return hears ? level : 1;
  }

  /** Acts at its deadline, unless that is to start a frame: all nodes do so together, afterwards. */
  advance(now: Time, shape: BitShape): void {
    const { protocol, clock } = this;
    if (protocol.phase === 'idle') return;
    if (protocol.phase === 'integrating') {
      this.countIdle(now, shape);
      return;
    }
    protocol.bit(clock.level);
    if (this.clocked) {
      clock.begin(now, shape);
      this.deadline = clock.end;
    }
    this.medium.bitBegins(this);
  }

  /** Whether it is counting bits. */
  get clocked(): boolean {
    const { phase } = this.protocol;
    return phase !== 'off' && phase !== 'integrating' && phase !== 'idle';
  }

  /** Hard synchronisation: a start of frame begins now. */
  startFrame(now: Time, shape: BitShape): void {
    this.protocol.start();
    this.clock.restart(now, shape, 1, true);
    this.deadline = this.clock.end;
    this.medium.bitBegins(this);
  }

  /** Its input has changed to `level`. */
  edge(now: Time, level: Level): void {
    const { protocol, clock } = this;
    const { shape } = this.settings;
    this.input = level;
    if (!shape || protocol.phase === 'off') return;
    if (protocol.phase === 'integrating') this.integrate(now, now);
    else if (level === 1) return;
    else if (protocol.expectsStart) this.startFrame(now, shape);
    else {
      clock.resynchronise(now, shape, protocol.output === 0);
      this.deadline = clock.end;
    }
  }

  frameStarts(mayContend: boolean): CanFrame | undefined {
    this.contend(mayContend);
    this.frameStart = this.timeline.now;
    return this.attempt?.frame;
  }

  /** Makes its attempt at the frame that starts now, if it has one and may. */
  contend(allowed: boolean): void {
    this.attempt = allowed && this.wantsToSend ? this.station.take() : undefined;
  }

  sent(): void {
    const { attempt } = this;
    if (!attempt) return;
    if (this.settings.drives && !this.muted) this.medium.completed(this, attempt);
    if (this.stops > 0) return;
    if (this.counters.reward(true)) this.station.countersChanged();
    this.station.sent();
    if (this.loopback) this.station.received(attempt.frame);
  }

  received(frame: CanFrame): void {
    if (this.stops > 0) return;
    this.credit();
    this.station.received(frame);
  }

  credit(): void {
    if (this.stops === 0 && this.counters.reward(false)) this.station.countersChanged();
  }

  penalise(transmitter: boolean, penalty: number, error?: CanErrorKind): void {
    if (this.stops > 0) return;
    const { counters, station } = this;
    counters.penalise(transmitter, penalty);
    if (error) {
      this.medium.failed(this, error, transmitter);
      station.failed(error);
    }
    if (counters.busOff) {
      this.switchOff();
      this.idlesToGo = IDLES_TO_RECOVER;
      if (station.recoversItself) this.integrate(this.timeline.now, this.timeline.now);
    }
    station.countersChanged();
  }

  /** Its chip has been reset. */
  clearCounters(): void {
    this.counters.clear();
    this.idlesToGo = 0;
  }

  private switchOff(): void {
    this.protocol.enter('off');
    this.deadline = NEVER;
    this.corruption = undefined;
  }

  /**
   * Waits for 11 recessive bits from `since`. On a full bus the next frame starts just as they end, so the last is
   * left to the protocol, which takes an edge in it as a start of frame. One that only counts towards recovery is
   * taken as seen at its sample point.
   */
  private integrate(since: Time, now: Time): void {
    const { shape } = this.settings;
    this.protocol.enter('integrating');
    this.quietSince = since;
    this.deadline = NEVER;
    if (!shape || this.input === 0) return;
    const lastBit = since + (IDLE_BITS - 1n) * shape.length;
    this.deadline = later(now, this.idlesToGo > 0 ? lastBit + shape.sample : lastBit);
  }

  private countIdle(now: Time, shape: BitShape): void {
    if (this.idlesToGo > 0) {
      this.idlesToGo--;
      this.integrate(earlier(this.quietSince + IDLE_BITS * shape.length, now + shape.length), now);
      if (this.stops === 0) this.station.recovering();
      return;
    }
    this.protocol.enter('pause', 1);
    this.clock.restart(now, shape, 1, false);
    this.deadline = this.clock.end;
    if (!this.counters.busOff) return;
    this.counters.clear();
    this.station.countersChanged();
  }
}
