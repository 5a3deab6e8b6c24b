import type { Runner } from './runner.js';

/** An `EventQueue` leaves a negative order as it is. */
const FIRST_ORDER = -(2 ** 30);
/** A runner that soon wakes again is cheaper to look at than to take off the list and put back. */
const MOST_ABSENCES = 2;

/** The runners in the order of their turns. Those that sleep for long drop out, so that an event costs them nothing. */
export class Roster {
  readonly all: Runner[] = [];
  /** Replaced and never changed, since one slice may be going through it while another starts within that. */
  private listed: readonly Runner[] = [];
  private arrivals: Runner[] = [];

  /** Every runner that may be awake. */
  get present(): readonly Runner[] {
    if (this.arrivals.length > 0) this.admitArrivals();
    return this.listed;
  }

  add(runner: Runner): void {
    runner.order = FIRST_ORDER + this.all.length;
    this.all.push(runner);
    this.list(runner);
  }

  list(runner: Runner): void {
    runner.absences = 0;
    if (runner.listed) return;
    runner.listed = true;
    this.arrivals.push(runner);
  }

  putFirst(runner: Runner): void {
    const { all } = this;
    all.unshift(...all.splice(all.indexOf(runner), 1));
    for (const [place, each] of all.entries()) each.order = FIRST_ORDER + place;
    this.listed = all.filter(({ listed }) => listed);
    this.arrivals = [];
  }

  /** How many are running and not inside `run`. */
  countRunning(): number {
    const { present } = this;
    let count = 0;
    let leaving = false;
    for (let i = 0; i < present.length; i++) {
      const runner = present[i];
      if (runner.entered) continue;
      if (runner.activity === 'running') count++;
      else if (runner.dormant && ++runner.absences > MOST_ABSENCES) {
        runner.listed = false;
        leaving = true;
      }
    }
    if (leaving) this.listed = present.filter(({ listed }) => listed);
    return count;
  }

  /** By insertion, since they come singly or in order. */
  private admitArrivals(): void {
    const listed = this.listed.slice();
    for (const runner of this.arrivals) {
      let place = listed.length;
      for (; place > 0 && listed[place - 1].order > runner.order; place--) listed[place] = listed[place - 1];
      listed[place] = runner;
    }
    this.listed = listed;
    this.arrivals = [];
  }
}
