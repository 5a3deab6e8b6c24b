import type { QueuedEvent } from './event-queue.js';
import type { Time } from './time.js';

/**
 * - `running`: it may do anything.
 * - `spinning`: it is in a loop that changes nothing and cannot end before the next event.
 * - `asleep`: it does nothing until an event wakes it, which it shows by changing this value.
 */
export type Activity = 'running' | 'spinning' | 'asleep';

/** Whatever executes firmware between events. The fields are the timeline's. */
export abstract class Runner implements QueuedEvent {
  /** Whether it is inside `run`: executing, or waiting in `Timeline.catchUp`. */
  entered = false;
  /** How often in a row it has been found `dormant`. */
  absences = 0;
  listed = false;
  /** Its place among the runners. Once it has given way, it is queued for the `time` of its next instruction. */
  order = 0;
  time: Time = 0n;
  index = -1;

  abstract readonly activity: Activity;

  get hasGivenWay(): boolean {
    return this.index >= 0;
  }

  /** Whether it is asleep, and will call `Timeline.rouse` when that ends. */
  get dormant(): boolean {
    return false;
  }

  /**
   * Executes every instruction that starts before `Timeline.limit`. It may return early once it stops `running`, and
   * must once it `hasGivenWay`.
   */
  abstract run(): void;
  /** During `run`, when the current instruction started. */
  abstract now(): Time;
  /** During `run`, says that `Timeline.limit` has changed. */
  abstract limitChanged(): void;
  /** Tells a `spinning` runner that what it polls may have changed. */
  abstract disturb(): void;
}
