import { NEVER } from '../kernel/time.js';
import type { Timer } from '../kernel/timeline.js';
import type { Instruction } from './instruction.js';
import { interpret, UNLIMITED } from './interpreter.js';
import { ARCHITECTURAL_WORDS, IPSR, PC } from './layout.js';
import type { Processor } from './processor.js';

// A probe that fails waits four times as long for the next, in cycles and in device reads.
const BACK_OFF = 4;
const SHORTEST_WAIT = 256;
const LONGEST_WAIT = 1 << 24;
const FEWEST_POLLS = 4;
const MOST_POLLS = 4096;
// A probe may start before the loop has settled, so it starts again with a longer window, in instructions.
const FIRST_WINDOW = 24;
const LAST_WINDOW = 384;
/** A value that changes within so many periods is not worth a timer. */
const FEWEST_PERIODS = 4n;

/**
 * Finds loops that change nothing, so that whole turns of them can be skipped.
 *
 * A probe runs the interpreter. If it comes back to the same instruction with the same registers and RAM, and no device
 * has changed, then every later turn is the same too, until an event.
 */
export class SpinWatch {
  /** Cycles to execute before the next probe. */
  countdown = UNLIMITED;
  private wait = SHORTEST_WAIT;
  private pollLimit = FEWEST_POLLS;
  /** The exception level of the last loop that an interrupt cut short, or -1. */
  private interruptedLevel = -1;
  private period = 0n;
  private pollsDevices = false;
  /** Whether all that it polls is one status register. */
  private pollsStatus = false;
  private readonly timer: Timer;
  private window = FIRST_WINDOW;
  private steps = 0;
  // How things were at the start of the window. There is no probe while `start` is undefined.
  private start: Instruction | undefined = undefined;
  private readonly state = new Int32Array(ARCHITECTURAL_WORDS);
  private startTick = 0n;
  private deviceReads = 0;
  private memoryChanges = 0;
  private disturbances = 0;

  constructor(
    private readonly cpu: Processor,
    private readonly enabled: boolean,
  ) {
    // Like any event, it disturbs the spinners.
    this.timer = cpu.timeline.timer(() => {});
  }

  reset(): void {
    this.interrupt();
    this.interruptedLevel = -1;
    this.schedule(SHORTEST_WAIT);
  }

  /** Runs a probe, or as much of it as the budget allows. */
  probe(): void {
    const { cpu } = this;
    if (this.start === undefined) this.begin();
    while (cpu.ticks.budget > 0 && this.start !== undefined) {
      if (cpu.timeline.crowded && cpu.givesWayAt(cpu.op)) return;
      interpret(cpu, 1);
      if (cpu.polling.changed) this.giveUp();
      else if (cpu.op === this.start && this.hasComeRound()) this.conclude();
      else if (++this.steps >= this.window && this.start !== undefined) this.widen();
    }
  }

  skip(): void {
    this.cpu.ticks.skipPeriods(this.period);
  }

  /** An event has happened. */
  disturb(): void {
    const { polling, memory } = this.cpu;
    const outdated = this.pollsDevices && !(this.pollsStatus && polling.statusHolds);
    if (outdated || memory.changes !== this.memoryChanges) this.release(0);
  }

  /** Something has happened that no loop can be assumed to survive. */
  interrupt(): void {
    if (this.start !== undefined) this.giveUp();
    if (this.cpu.activity !== 'spinning') return;
    this.interruptedLevel = this.cpu.s[IPSR];
    this.release(SHORTEST_WAIT * BACK_OFF);
  }

  /** An exception has been entered or left. */
  noteException(): void {
    this.interrupt();
    this.cpu.bus.idleReads = 0;
    if (this.cpu.s[IPSR] !== this.interruptedLevel) return;
    this.interruptedLevel = -1;
    this.countdown = 0;
  }

  /** The firmware has read devices `count` times with no write. */
  notePoll(count: number): void {
    if (count < this.pollLimit) return;
    this.cpu.bus.idleReads = 0;
    if (!this.enabled || this.countdown <= 0 || this.cpu.activity !== 'running') return;
    this.pollLimit = Math.min(this.pollLimit * BACK_OFF, MOST_POLLS);
    this.countdown = 0;
    this.cpu.ticks.stop();
  }

  /** So many cycles were executed outside a probe. */
  spend(cycles: number): void {
    if (this.enabled) this.countdown -= cycles;
  }

  private schedule(wait: number): void {
    this.wait = wait;
    if (this.enabled) this.countdown = wait;
  }

  private begin(): void {
    const { cpu } = this;
    this.start = cpu.op;
    this.steps = 0;
    for (let i = 0; i < ARCHITECTURAL_WORDS; i++) this.state[i] = cpu.s[i];
    this.startTick = cpu.ticks.tick;
    this.deviceReads = cpu.memory.deviceReads;
    this.memoryChanges = cpu.memory.changes;
    this.disturbances = cpu.timeline.disturbances;
    cpu.polling.begin();
    cpu.bus.keepJournal(true);
  }

  private end(): void {
    this.start = undefined;
    this.cpu.bus.keepJournal(false);
  }

  private widen(): void {
    if (this.window >= LAST_WINDOW) {
      this.giveUp();
      return;
    }
    this.window *= BACK_OFF;
    this.begin();
  }

  private giveUp(): void {
    this.end();
    this.window = FIRST_WINDOW;
    this.schedule(Math.min(this.wait * BACK_OFF, LONGEST_WAIT));
  }

  private hasComeRound(): boolean {
    const { s, bus } = this.cpu;
    for (let i = 0; i < ARCHITECTURAL_WORDS; i++) if (s[i] !== this.state[i] && i !== PC) return false;
    return bus.ramIsUnchanged();
  }

  private conclude(): void {
    const { cpu } = this;
    const { tick } = cpu.ticks;
    const { stableUntil } = cpu.polling;
    this.period = tick - this.startTick;
    this.pollsDevices = cpu.memory.deviceReads !== this.deviceReads;
    this.pollsStatus = cpu.polling.statusReads === cpu.memory.deviceReads - this.deviceReads;
    if (this.pollsDevices && cpu.timeline.disturbances !== this.disturbances) {
      // An event came between two of its reads, so that turn proves nothing.
      this.begin();
    } else if (stableUntil < NEVER && stableUntil <= cpu.clock.timeOf(tick + FEWEST_PERIODS * this.period)) {
      this.giveUp();
    } else {
      this.end();
      this.wait = SHORTEST_WAIT;
      this.pollLimit = FEWEST_POLLS;
      cpu.activity = 'spinning';
      cpu.sysTick.useEvent();
      cpu.ticks.stop();
      this.timer.at(stableUntil);
    }
  }

  private release(countdown: number): void {
    this.timer.cancel();
    this.cpu.startRunning();
    this.countdown = countdown;
  }
}
