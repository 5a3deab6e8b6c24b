import { EventQueue, type QueuedEvent } from './event-queue.js';
import { exempt } from './snapshot.js';
import { earlier, later, MILLISECOND, NEVER, type Time } from './time.js';

/**
 * - `running`: it may do anything.
 * - `spinning`: it is in a loop that changes nothing and cannot end before the next event.
 * - `asleep`: it does nothing until an event wakes it, which it shows by changing this value.
 */
export type Activity = 'running' | 'spinning' | 'asleep';

/** Whatever executes firmware between events. */
export interface Runner {
  readonly activity: Activity;
  /** Executes every instruction that starts before `Timeline.limit`. It may return early once it stops `running`. */
  run(): void;
  /** During `run`, when the current instruction started. */
  now(): Time;
  /** During `run`, says that `Timeline.limit` has changed. */
  limitChanged(): void;
  /** Tells a `spinning` runner that what it polls may have changed. */
  disturb(): void;
}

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
const SMALL_INTEGERS = 2 ** 30 - 1;

/**
 * Simulated time: one queue of events, and the runners that execute between them.
 *
 * Runners take turns, in slices no longer than the latency of any coupling, so none can be disturbed at a moment that
 * it has passed. One that touches shared state calls `catchUp` first, and reaches other chips only through a later
 * event. Together these make a run independent of the order of the runners and of how it is cut into `run` calls.
 */
export class Timeline {
  /** The end of the current slice. */
  limit: Time = 0n;
  /** While this is the same, so is `limit`. It is cheaper to keep and to compare. */
  limitId = 0;
  private limitIds = 0;
  /** Counts the moments at which spinners were disturbed, for a runner that takes several slices to find it spins. */
  disturbances = 0;
  /** Whether the events of a moment that has only just been reached are being fired. */
  arriving = false;
  /** Work of the host that time must wait for. Whoever calls `run` awaits it first, and takes it away. */
  readonly holds: Promise<void>[] = [];
  /** The moment that every runner has reached. */
  private reached: Time = 0n;
  private readonly queue = new EventQueue<Timer>();
  private readonly runners: Runner[] = [];
  /** For each runner, whether it is inside `run`: executing, or waiting in `catchUp`. */
  private readonly entered: boolean[] = [];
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
    return this.queue.first === undefined && this.countRunning() === 0;
  }

  get runnerCount(): number {
    return this.runners.length;
  }

  /** Whether one runner is waiting, in the middle of an instruction, for the others. */
  get catchingUp(): boolean {
    return this.entered.indexOf(true) !== this.entered.lastIndexOf(true);
  }

  /** Between runs, gives a runner the first turn of each slice, so that no other is ahead when it pauses. */
  putFirst(runner: Runner): void {
    this.runners.unshift(...this.runners.splice(this.runners.indexOf(runner), 1));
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
    this.runners.push(runner);
    this.entered.push(false);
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
      this.entered.fill(false);
      this.inRun = this.arriving = false;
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
    if (caller === undefined || this.runners.length === 1 || this.countRunning() === 0) return;
    const moment = caller.now();
    if (moment <= this.reached) return;
    const { limit, limitId, upsets } = this;
    this.current = undefined;
    while (this.reached < moment) this.slice(moment);
    this.current = caller;
    this.setLimit(upsets === this.upsets ? earlier(limit, this.queue.nextTime) : moment);
    if (this.limit === limit) this.limitId = limitId;
    caller.limitChanged();
  }

  private slice(until: Time): void {
    const running = this.countRunning();
    const limit = earlier(until, this.queue.nextTime);
    this.setLimit(
      running === 0 ? limit : earlier(limit, this.reached + (running > 1 ? this.lookahead() : LONGEST_SLICE)),
    );
    // Spinners go last because they skip to the limit, which the others may bring forward.
    if (running > 0) this.runAll('running');
    this.runAll('spinning');
    this.reached = this.limit;
    this.arriving = true;
    const eventful = this.fireDueEvents();
    this.arriving = false;
    if (eventful) this.disturbSpinners();
  }

  private runAll(activity: Activity): void {
    const { runners, entered } = this;
    for (let i = 0; i < runners.length; i++) {
      if (runners[i].activity !== activity || entered[i]) continue;
      entered[i] = true;
      this.current = runners[i];
      runners[i].run();
      this.current = undefined;
      entered[i] = false;
    }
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
    for (const runner of this.runners) if (runner.activity === 'spinning') runner.disturb();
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

  private countRunning(): number {
    const { runners, entered } = this;
    let count = 0;
    for (let i = 0; i < runners.length; i++) if (runners[i].activity === 'running' && !entered[i]) count++;
    return count;
  }

  private lookahead(): Time {
    let shortest = LONGEST_SHARED_SLICE;
    for (const coupling of this.couplings) shortest = earlier(shortest, coupling.latency());
    return shortest;
  }
}
