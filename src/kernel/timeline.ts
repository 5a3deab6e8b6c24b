import { EventQueue, type QueuedEvent } from './event-queue.js';
import { Roster } from './roster.js';
import type { Runner } from './runner.js';
import { exempt } from './snapshot.js';
import { earlier, later, MILLISECOND, NEVER, type Time } from './time.js';

/** A path by which one chip can disturb another, or end a test's wait. */
export interface Coupling {
  /** The shortest time from any instruction to such an effect. At least 1. */
  latency(): Time;
}

/** An event that can be scheduled again and again. */
export class Timer implements QueuedEvent {
  time: Time = 0n;
  order = 0;
  index = -1;

  constructor(
    private readonly timeline: Timeline,
    readonly fire: () => void,
  ) {}

  get scheduled(): boolean {
    return this.index >= 0;
  }

  /** Schedules it, or moves it if it is scheduled already. `NEVER` cancels it. */
  at(time: Time): void {
    this.timeline.schedule(this, time);
  }

  after(delay: Time): void {
    this.at(this.timeline.now + delay);
  }

  /** Fires it when everything else that happens at this moment has happened. */
  soon(): void {
    this.after(this.timeline.executing ? 1n : 0n);
  }

  cancel(): void {
    this.timeline.cancel(this);
  }
}

/** Keeps chips that share no wire roughly in step. */
const LONGEST_SHARED_SLICE = MILLISECOND;
/** Lets the caller of `run` have a say now and then. */
const LONGEST_SLICE = 20n * MILLISECOND;
/** With fewer running, it is quicker for each to catch the others up than to give way to them. */
const CROWD = 6;
const SMALL_INTEGERS = 2 ** 30 - 1;

/**
 * Simulated time: one queue of events, and the runners that execute between them.
 *
 * Runners take turns, in slices no longer than the latency of any coupling, so none can be disturbed at a moment that
 * it has passed. One that touches shared state calls `catchUp` first, and reaches other chips only through a later
 * event. Together these make a run independent of the order of the runners and of how it is cut into `run` calls.
 *
 * Catching up costs a turn of every runner. So in a crowd a runner asks `givesWay` first, and waits in a queue until
 * its access is the earliest. That keeps the same order at a cost that hardly grows with their number.
 */
export class Timeline {
  /** The end of the current slice. */
  limit: Time = 0n;
  /** While this is the same, so is `limit`. It is cheaper to keep and to compare. */
  limitId = 0;
  private limitIds = 0;
  /** Whether so many are running in this slice that they should ask `givesWay`. */
  crowded = false;
  /** Counts the moments at which spinners were disturbed, for a runner that takes several slices to find it spins. */
  disturbances = 0;
  /** Whether the events of a moment that has only just been reached are being fired. */
  arriving = false;
  /** Work of the host that time must wait for. Whoever calls `run` awaits it first, and takes it away. */
  readonly holds: Promise<void>[] = [];
  /** The moment that every runner has reached. */
  private reached: Time = 0n;
  private readonly queue = new EventQueue<Timer>();
  private readonly roster = new Roster();
  /** The runners that have given way in this slice. */
  private readonly waiting = new EventQueue<Runner>();
  /** Whether each running one has had a turn in this slice, and so has reached the limit or is `waiting`. */
  private allHadTurns = false;
  /** No other runner will touch shared state before this moment of the slice. */
  private cleared: Time = 0n;
  private readonly orderKeepers = new Set<object>();
  private readonly couplings: Coupling[] = [];
  /** The waveforms that are being written. While there is one, time cannot go back. */
  readonly recordings = exempt(new Set<object>());
  private readonly kept: object[] = [];
  private current: Runner | undefined;
  /** Counts whatever makes the length of a slice out of date. */
  private upsets = 0;
  private leadingTimers = 0;
  private paused = false;
  private inRun = false;

  /** The time of the instruction or event in progress, or of the whole simulation between runs. */
  get now(): Time {
    return this.current === undefined ? this.reached : this.current.now();
  }

  /** Whether an instruction is in progress, as opposed to an event or code outside the simulation. */
  get executing(): boolean {
    return this.current !== undefined;
  }

  /** Whether `run` is in progress. */
  get running(): boolean {
    return this.inRun;
  }

  /** Whether nothing more can happen unless something is done from outside. */
  get idle(): boolean {
    return this.queue.first === undefined && this.roster.countRunning() === 0;
  }

  get runnerCount(): number {
    return this.roster.all.length;
  }

  /** Whether one runner is waiting, in the middle of an instruction, for the others. */
  get catchingUp(): boolean {
    return this.roster.present.filter(({ entered }) => entered).length > 1;
  }

  /** Between runs, gives a runner the first turn of each slice, so that no other is ahead when it pauses. */
  putFirst(runner: Runner): void {
    this.roster.putFirst(runner);
    this.orderKeepers.add(runner);
  }

  /**
   * Lets no runner give way, so that none is ahead of those before it, until the function returned is called. It is for
   * users' code that an instruction sets off, since that may act on another chip with no latency.
   */
  keepOrder(alsoStop?: () => void): () => void {
    const release = () => {
      this.orderKeepers.delete(release);
      alsoStop?.();
    };
    this.orderKeepers.add(release);
    return release;
  }

  /** One that is `leading` fires before the ordinary events of its moment, however late it was scheduled. */
  timer(fire: () => void, leading = false): Timer {
    const timer = new Timer(this, fire);
    if (leading) timer.order = -++this.leadingTimers;
    return timer;
  }

  /** Lets snapshots find something that has state, but that only closures would otherwise hold. */
  keep<T extends object>(object: T): T {
    this.kept.push(object);
    return object;
  }

  addRunner(runner: Runner): void {
    this.roster.add(runner);
  }

  /** Says that a runner has started running. */
  rouse(runner: Runner): void {
    this.roster.list(runner);
    // Only a listener can do this to one runner from within another, and the slice was planned without it.
    if (this.current !== undefined && this.current !== runner) this.endSlice();
  }

  addCoupling(coupling: Coupling): void {
    this.couplings.push(coupling);
  }

  schedule(timer: Timer, time: Time): void {
    if (time >= NEVER) {
      this.cancel(timer);
      return;
    }
    const due = time < this.reached ? this.reached : time;
    this.queue.schedule(timer, due);
    this.shorten(due);
  }

  cancel(timer: Timer): void {
    this.queue.remove(timer);
  }

  /**
   * Advances to `until`, events at that moment included, or to a `pause`. With `NEVER`, it also returns when idle.
   * `keepGoing` is asked between slices.
   */
  run(until: Time, keepGoing: () => boolean = () => true): void {
    this.paused = false;
    this.inRun = true;
    this.setLimit(this.reached);
    try {
      this.fireDueEvents();
      this.disturbSpinners();
      const endless = until >= NEVER;
      while (this.reached < until && !this.paused && !(endless && this.idle) && keepGoing()) this.slice(until);
    } finally {
      // An exception from a listener must leave the timeline usable.
      this.current = undefined;
      for (const runner of this.roster.present) runner.entered = false;
      this.inRun = this.arriving = this.crowded = false;
    }
  }

  /** Between runs, fires the events that are due at this very moment. During a run it does nothing. */
  flush(): void {
    if (!this.inRun && this.queue.nextTime <= this.reached) this.run(this.reached);
  }

  /** Makes `run` return at this moment. */
  pause(): void {
    this.paused = true;
    this.endSlice();
  }

  /** Stops time until the host has done some work, such as loading code. Other runners may be up to a slice ahead. */
  hold(work: Promise<void>): void {
    // A failure is thrown by the run that awaits it, and there may be none.
    work.catch(() => {});
    this.holds.push(work);
    this.pause();
  }

  /** Ends the slice at this moment. Call it when the latency of a coupling has become shorter. */
  endSlice(): void {
    this.upsets++;
    if (this.current !== undefined) this.shorten(this.current.now());
  }

  /** Lets the other runners reach the instruction in progress, so that what it reads or changes is up to date. */
  catchUp(): void {
    const caller = this.current;
    if (caller === undefined || this.cleared === NEVER) return;
    const moment = caller.now();
    if (moment <= this.cleared || this.roster.countRunning() === 0) return;
    const { limit, limitId, upsets, crowded, allHadTurns } = this;
    // The slices within this one will empty the queue.
    if (this.waiting.first !== undefined) this.upsets++;
    this.current = undefined;
    while (this.reached < moment) this.slice(moment);
    this.current = caller;
    this.crowded = crowded;
    this.allHadTurns = allHadTurns;
    this.cleared = moment;
    this.setLimit(upsets === this.upsets ? earlier(limit, this.queue.nextTime) : moment);
    if (this.limit === limit) this.limitId = limitId;
    caller.limitChanged();
  }

  /**
   * While it is `crowded`, says whether another runner may touch shared state before the next instruction of this one
   * does. If so, this one must return from `run` with that instruction not begun.
   */
  givesWay(runner: Runner): boolean {
    const moment = runner.now();
    if (moment <= this.cleared) return false;
    if (this.allHadTurns && moment < this.waiting.nextTime) {
      this.cleared = moment;
      return false;
    }
    this.waiting.schedule(runner, moment);
    return true;
  }

  private slice(until: Time): void {
    const running = this.roster.countRunning();
    const { present } = this.roster;
    let limit = earlier(until, this.queue.nextTime);
    if (running > 0) limit = earlier(limit, this.reached + (running > 1 ? this.lookahead() : LONGEST_SLICE));
    this.setLimit(limit);
    if (running > 0) this.runRunning(present, running);
    // Spinners go last because they skip to the limit, which the others may bring forward.
    this.cleared = NEVER;
    for (let i = 0; i < present.length; i++) if (present[i].activity === 'spinning') this.enter(present[i]);
    this.reached = this.limit;
    this.arriving = true;
    const eventful = this.fireDueEvents();
    this.arriving = false;
    if (eventful) this.disturbSpinners();
  }

  private runRunning(runners: readonly Runner[], count: number): void {
    const { waiting } = this;
    waiting.clear();
    this.crowded = count >= CROWD && this.orderKeepers.size === 0;
    this.cleared = count > 1 ? this.reached : NEVER;
    this.allHadTurns = false;
    for (let i = 0; i < runners.length; i++) if (runners[i].activity === 'running') this.enter(runners[i]);
    this.allHadTurns = true;
    for (let next = waiting.first; next !== undefined && next.time < this.limit; next = waiting.first) {
      waiting.remove(next);
      this.cleared = next.time;
      if (next.activity === 'running') this.enter(next);
    }
    this.crowded = false;
  }

  private enter(runner: Runner): void {
    if (runner.entered) return;
    runner.entered = true;
    this.current = runner;
    runner.run();
    this.current = undefined;
    runner.entered = false;
  }

  private fireDueEvents(): boolean {
    const { queue, upsets } = this;
    for (let timer = queue.first; timer !== undefined && timer.time <= this.reached; timer = queue.first) {
      queue.remove(timer);
      this.upsets++;
      timer.fire();
    }
    return upsets !== this.upsets;
  }

  private disturbSpinners(): void {
    this.disturbances = (this.disturbances + 1) | 0;
    for (const runner of this.roster.present) if (runner.activity === 'spinning') runner.disturb();
  }

  private shorten(limit: Time): void {
    if (this.current === undefined || limit >= this.limit) return;
    this.setLimit(later(limit, this.reached));
    this.current.limitChanged();
  }

  private setLimit(limit: Time): void {
    this.limit = limit;
    this.limitId = this.limitIds = (this.limitIds + 1) & SMALL_INTEGERS;
  }

  private lookahead(): Time {
    let shortest = LONGEST_SHARED_SLICE;
    for (const coupling of this.couplings) shortest = earlier(shortest, coupling.latency());
    return shortest;
  }
}
