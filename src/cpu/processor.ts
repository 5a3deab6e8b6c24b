import type { Clock } from '../kernel/clock.js';
import type { PollWatch } from '../kernel/poll-watch.js';
import type { Activity, Runner } from '../kernel/runner.js';
import { exempt } from '../kernel/snapshot.js';
import type { Timeline } from '../kernel/timeline.js';
import type { AddressSpace } from './address-space.js';
import { Bus } from './bus.js';
import { CodeCache } from './code-cache.js';
import { Exceptions } from './exceptions.js';
import { effectiveAddress } from './execute/memory.js';
import type { Fault } from './faults.js';
import { conditionHolds, setNzcv } from './flags.js';
import { ALWAYS, type CoreModel, Instruction } from './instruction.js';
import { UNLIMITED } from './interpreter.js';
import { Jit } from './jit/jit.js';
import { IPSR, LR, PC, SP, STATE_WORDS, THUMB } from './layout.js';
import type { Nvic, NvicClient } from './nvic.js';
import { Probes } from './probes.js';
import { Semihosting } from './semihosting.js';
import { type PowerControl, Sleep } from './sleep.js';
import { setMode } from './special-registers.js';
import { SpinWatch } from './spin.js';
import { SystemControl } from './system/control.js';
import { CONTROL_SPACE } from './system/control-space.js';
import { Fpu } from './system/fpu.js';
import { Mpu } from './system/mpu.js';
import { SystemDevice } from './system/register-table.js';
import { SysTick } from './system/systick.js';
import { TRACE_MAPS, Trace } from './system/trace.js';
import { TickCounter } from './tick-counter.js';

export type Engine = 'jit' | 'interpreter';

/** What a core needs from the chip around it. */
export interface CoreHost {
  output(bytes: Uint8Array, source: 'semihosting' | 'itm'): void;
  /**
   * Up to `max` bytes for the semihosting console; none at the end of input. Undefined if it holds time until some come,
   * and the call is then made again at no cost.
   */
  input?(max: number): Uint8Array | undefined;
  /** The core has halted. */
  exit(status: number): void;
  /** AIRCR.SYSRESETREQ. The core runs on until `reset` is called. */
  resetRequested(): void;
  fault(fault: Fault): void;
  /** The core has halted. */
  lockup(fault: Fault): void;
  unmodelled(what: string): void;
}

export interface CoreOptions {
  model: CoreModel;
  engine: Engine;
  timeline: Timeline;
  clock: Clock;
  memory: AddressSpace;
  polling: PollWatch;
  nvic: Nvic;
  /** VTOR at reset. */
  vectorTable: number;
  host: CoreHost;
  power: PowerControl;
  /** Whether to skip loops that change nothing. The result is the same either way. Default true. */
  skipSpins?: boolean;
  /** The `heat` at which the JIT compiles code; 0 compiles everything at first sight. */
  jitThreshold?: number;
}

const DEFAULT_JIT_THRESHOLD = 1600;

/** The parts of a core, which reach each other through this. `Core` is its face to the rest of the simulator. */
export class Processor implements NvicClient {
  /** Registers and flags; see layout.ts. */
  readonly s: Int32Array;
  /** The next instruction. While an engine is running, the engine knows better. */
  op = new Instruction(0, 0);
  activity: Activity = 'asleep';
  interpreted = 0;
  /** The `heat` at which the interpreter hands over to the JIT. */
  readonly hotAt: number;
  readonly ticks: TickCounter;
  readonly nvic: Nvic;
  readonly exceptions = new Exceptions(this);
  readonly sleep: Sleep;
  readonly spin: SpinWatch;
  readonly control = new SystemControl();
  readonly clock: Clock;
  readonly memory: AddressSpace;
  readonly bus: Bus;
  readonly code: CodeCache;
  readonly jit: Jit | undefined;
  readonly probes = exempt(new Probes());
  readonly mpu: Mpu;
  readonly fpu: Fpu;
  readonly sysTick: SysTick;
  readonly model: CoreModel;
  readonly timeline: Timeline;
  readonly polling: PollWatch;
  readonly host: CoreHost;
  readonly trace = new Trace(this);
  readonly semihosting = new Semihosting(this);
  private readonly devices: SystemDevice[];
  private readonly vectorTable: number;

  constructor(
    options: CoreOptions,
    private readonly runner: Runner,
  ) {
    this.model = options.model;
    this.timeline = options.timeline;
    this.clock = options.clock;
    this.memory = options.memory;
    this.polling = options.polling;
    this.nvic = options.nvic;
    this.host = options.host;
    this.vectorTable = options.vectorTable;
    this.s = new Int32Array(this.memory.linear.buffer, this.memory.shift, STATE_WORDS);
    this.ticks = new TickCounter(this.timeline, this.clock);
    this.sleep = new Sleep(this, options.power);
    this.bus = new Bus(this);
    // These two follow memory, and so a snapshot leaves them alone.
    this.code = exempt(new CodeCache(this));
    this.fpu = new Fpu(this, this.model);
    this.mpu = new Mpu(this);
    this.sysTick = new SysTick(this);
    this.spin = new SpinWatch(this, options.skipSpins ?? true);
    this.hotAt = options.engine === 'jit' ? (options.jitThreshold ?? DEFAULT_JIT_THRESHOLD) : UNLIMITED;
    this.jit = options.engine === 'jit' ? exempt(new Jit(this)) : undefined;
    this.devices = [CONTROL_SPACE, ...TRACE_MAPS].map((map) => new SystemDevice(this, map));
    this.memory.watch.onChange(() => {
      this.bus.reopen();
      this.ticks.stop();
      this.spin.interrupt();
      this.sleep.memoryChanged();
    });
    this.nvic.client = this;
  }

  interruptsChanged(): void {
    this.exceptions.review();
    this.spin.interrupt();
    this.sleep.review();
  }

  reset(): void {
    const { s, memory, vectorTable } = this;
    this.spin.reset();
    this.control.reset(this.model, vectorTable);
    for (const part of [this.nvic, this.exceptions, this.fpu, this.mpu, this.sysTick, this.trace, ...this.devices]) {
      part.reset();
    }
    s.fill(0);
    setNzcv(s, 0);
    setMode(this, 0, 0);
    this.bus.forgetPermissions();
    const start = memory.peek(vectorTable + 4, 4) ?? 0;
    s[SP] = this.semihosting.stackTop = (memory.peek(vectorTable, 4) ?? 0) & ~3;
    s[LR] = -1;
    s[THUMB] = start & 1;
    this.op = this.code.at(start & ~1, 0);
    s[PC] = this.op.address + 4;
    this.sleep.start();
  }

  startRunning(): void {
    this.activity = 'running';
    this.timeline.rouse(this.runner);
  }

  /** While the timeline is `crowded`, whether the next instruction should wait for other chips. The engines then stop. */
  givesWay(): boolean {
    if (!this.timeline.givesWay(this.runner)) return false;
    this.ticks.stop();
    return true;
  }

  /**
   * The same, if it is one that others could notice: a semihosting call, or a plain access to a shared device. This
   * decides how far each chip has got when a run ends, so it must not depend on the engine or on what has run before.
   */
  givesWayAt(op: Instruction): boolean {
    const { s, memory } = this;
    const mapping = op.kind === 'load' || op.kind === 'store' ? memory.mappingAt(effectiveAddress(s, op)) : undefined;
    const shared = op.kind === 'breakpoint' || mapping?.alias !== undefined || mapping?.device?.shared === true;
    return shared && (op.cond === ALWAYS || conditionHolds(s, op.cond, op.n)) && this.givesWay();
  }

  /** The instruction that a branch to `target` leads to. The branch may instead end a handler or leave Thumb state. */
  branchTo(target: number): Instruction {
    if (target >> 28 === -1 && this.s[IPSR] !== 0) return this.exceptions.beginReturn(target);
    if ((target & 1) === 0) {
      this.s[THUMB] = 0;
      this.exceptions.alert();
    }
    return this.code.at(target & ~1, 0);
  }
}
