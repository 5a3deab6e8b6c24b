import { type Activity, Runner } from '../kernel/runner.js';
import type { Time } from '../kernel/time.js';
import { interpret, UNLIMITED } from './interpreter.js';
import { PC, S0 } from './layout.js';
import { type CoreOptions, Processor } from './processor.js';
import {
  BASEPRI_REGISTER,
  CONTROL_REGISTER,
  FAULTMASK_REGISTER,
  MSP_REGISTER,
  MSPLIM_REGISTER,
  PRIMASK_REGISTER,
  PSP_REGISTER,
  PSPLIM_REGISTER,
  readXpsr,
  specialWord,
} from './special-registers.js';

export type { Fault } from './faults.js';
export type { CoreModel } from './instruction.js';
export type { CoreHost, CoreOptions, Engine } from './processor.js';

/** A copy of the registers, as unsigned numbers. Those that the core lacks are 0. */
export interface Registers {
  /** r0 to r15. */
  r: number[];
  /** The bits of s0 to s31. */
  s: number[];
  xpsr: number;
  fpscr: number;
  msp: number;
  psp: number;
  msplim: number;
  psplim: number;
  primask: number;
  basepri: number;
  faultmask: number;
  control: number;
}

/** V8 puts optimised WebAssembly to use only when a function is entered, so long runs are cut into lengths. */
const LONGEST_GRANT = 1 << 19;

/** A Cortex-M processor. It is halted until the first `reset`. */
export class Core extends Runner {
  /** For debuggers and other probes. */
  readonly cpu: Processor;
  private inRun = false;
  private resetDue = false;

  constructor(options: CoreOptions) {
    super();
    this.cpu = new Processor(options, this);
  }

  /** A core whose clock has stopped can do nothing, just like one that sleeps. */
  get activity(): Activity {
    const { activity } = this.cpu;
    return activity === 'asleep' || this.cpu.clock.running ? activity : 'asleep';
  }

  override get dormant(): boolean {
    return this.cpu.activity === 'asleep';
  }

  /** After `halt`, an exit or a lockup. */
  get halted(): boolean {
    return this.cpu.sleep.halted;
  }

  /** The address of the instruction in progress, or of the next one. */
  get pc(): number {
    return (this.cpu.s[PC] - 4) >>> 0;
  }

  /** Cycles executed or skipped. Sleep does not count. */
  get cycles(): bigint {
    return this.cpu.ticks.cycles;
  }

  /** Instructions run by the interpreter: on that engine, all that were not skipped. */
  get interpretedInstructions(): number {
    return this.cpu.interpreted;
  }

  get registers(): Registers {
    const { cpu } = this;
    const words = (from: number, count: number) => Array.from(cpu.s.subarray(from, from + count), (word) => word >>> 0);
    const special = (register: number) => (cpu.s[specialWord(cpu, register)] ?? 0) >>> 0;
    return {
      r: [...words(0, PC), this.pc],
      s: words(S0, 32),
      xpsr: readXpsr(cpu.s, cpu.op.address >>> 0 === this.pc ? cpu.op.it : 0) >>> 0,
      fpscr: cpu.fpu.status >>> 0,
      msp: special(MSP_REGISTER),
      psp: special(PSP_REGISTER),
      msplim: special(MSPLIM_REGISTER),
      psplim: special(PSPLIM_REGISTER),
      primask: special(PRIMASK_REGISTER),
      basepri: special(BASEPRI_REGISTER),
      faultmask: special(FAULTMASK_REGISTER),
      control: special(CONTROL_REGISTER),
    };
  }

  /** Resets the NVIC and system registers, and starts at the reset vector. An instruction in progress ends first. */
  reset(): void {
    this.resetDue = this.inRun;
    if (this.inRun) this.cpu.ticks.stop();
    else this.cpu.reset();
  }

  /** Stops it until the next reset. */
  halt(): void {
    this.resetDue = false;
    this.cpu.sleep.halt();
  }

  run(): void {
    this.inRun = true;
    try {
      this.runToLimit();
    } finally {
      this.inRun = false;
    }
  }

  now(): Time {
    return this.cpu.ticks.now();
  }

  limitChanged(): void {
    this.cpu.ticks.limitChanged();
  }

  disturb(): void {
    this.cpu.spin.disturb();
  }

  private runToLimit(): void {
    const { cpu } = this;
    const { ticks, spin, exceptions } = cpu;
    // The timeline runs a spinning core last, when the limit can no longer move.
    const isLast = cpu.activity === 'spinning';
    while (cpu.activity === 'running' || (isLast && cpu.activity === 'spinning')) {
      if (cpu.activity === 'spinning') spin.skip();
      const left = ticks.left();
      const { untilAlarm } = ticks;
      if (untilAlarm <= 0 && untilAlarm < left) {
        cpu.sysTick.ring();
        continue;
      }
      if (left <= 0) {
        // An event at the very end of the slice belongs to it.
        if (untilAlarm === left) cpu.sysTick.useEvent();
        break;
      }
      if (exceptions.step()) spin.noteException();
      else this.execute(Math.min(left, untilAlarm, LONGEST_GRANT));
      if (this.resetDue) {
        this.resetDue = false;
        cpu.reset();
      }
      if (this.hasGivenWay) break;
    }
    cpu.s[PC] = cpu.op.address + 4;
  }

  private execute(cycles: number): void {
    const { cpu } = this;
    const { ticks, spin, jit } = cpu;
    if (cpu.op.stale) cpu.op = cpu.code.at(cpu.op.address, cpu.op.it);
    if (cpu.probes.monitor?.execute(cycles)) return;
    if (cpu.activity === 'spinning') {
      ticks.grant(cycles);
      interpret(cpu, UNLIMITED);
    } else if (spin.countdown <= 0) {
      ticks.grant(cycles);
      spin.probe();
    } else {
      const before = ticks.elapsed;
      ticks.grant(Math.min(cycles, spin.countdown));
      if (jit === undefined || cpu.memory.watch.active) interpret(cpu, UNLIMITED);
      else jit.run();
      spin.spend(ticks.elapsed - before);
    }
  }
}
