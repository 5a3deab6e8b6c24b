import type { Hardware, Processor, ProcessorEvents } from '../../chips/hardware.js';
import { FIRST_INTERRUPT, SYS_TICK } from '../../cpu/nvic.js';
import type { TickTimer } from '../../kernel/clock.js';
import { InputError } from '../../kernel/errors.js';
import { hex } from '../../kernel/hex.js';
import { type Activity, Runner } from '../../kernel/runner.js';
import { CAPTURE, type Capture } from '../../kernel/snapshot.js';
import { later, NEVER, type Time, toSeconds } from '../../kernel/time.js';
import type { Timeline, Timer } from '../../kernel/timeline.js';
import type { Place } from '../../peripherals/context.js';
import { captureCallSite, firmwareFunction } from './call-site.js';
import { FirmwareError } from './firmware-error.js';
import type { Bootable, InterruptHandler, Runtime } from './runtime.js';
import { Waits } from './waits.js';

const INTERRUPT_LATENCY_CYCLES = 12;
/** How often a condition with side effects is tested: about as often as a compiled loop would. */
const POLLING_CYCLES = 16n;
/** So many accesses at one moment can only be a loop that waits for time to pass. */
const MOST_ACCESSES_AT_ONCE = 200_000;
const MOST_REENTRIES = 10_000;

/**
 * TypeScript firmware in the place of a processor. It takes no time between two awaits. As in C, an interrupt handler
 * holds up the code that it interrupted until it returns, even while it awaits.
 */
export class ScriptProgram extends Runner implements Processor, Runtime {
  readonly driverState = new Map<unknown, object>();
  private readonly timeline: Timeline;
  private readonly waits: Waits;
  private readonly handlers = new Map<number, InterruptHandler>();
  private readonly alarm: Timer;
  private readonly entry: TickTimer;
  private readonly sysTick: TickTimer;
  private sysTickCycles = 0n;
  private phase: 'halted' | 'starting' | 'started' = 'halted';
  /** Tells the code of this boot from code that another left behind. No restore makes `boots` give a number twice. */
  private boot = 0;
  private boots = 0;
  private depth = 0;
  private masked = false;
  private asleep = false;
  private reentries = 0;
  private accesses = 0;
  private accessedAt: Time = -1n;
  private accessing = false;
  private failure: FirmwareError | undefined;

  constructor(
    readonly hardware: Hardware,
    private readonly main: Bootable,
    private readonly events: ProcessorEvents,
  ) {
    super();
    const { timeline, coreClock, nvic } = hardware;
    this.timeline = timeline;
    this.waits = new Waits(hardware.polling);
    // The event is enough: every event makes the waits be looked at.
    this.alarm = timeline.timer(() => {});
    this.entry = coreClock.timer(() => timeline.pause());
    this.sysTick = coreClock.timer(() => {
      this.sysTick.at(this.sysTick.tick + this.sysTickCycles);
      nvic.setPending(SYS_TICK - FIRST_INTERRUPT, true);
    });
    nvic.client = { interruptsChanged: () => this.noticeInterrupt() };
    // A condition may read any pin, so an edge from another chip can end a wait at once.
    const latency = () => (this.waits.haveConditions ? coreClock.rate.timeFor(1n) : NEVER);
    const pinReader = { output: undefined, ignoresEdges: true, padChanged: () => {}, latency };
    for (const pad of hardware.pads.values()) pad.attach(pinReader);
    timeline.addRunner(this);
  }

  get cycles(): bigint {
    return this.hardware.coreClock.ticks;
  }

  reset(): void {
    this.halt();
    this.hardware.nvic.reset();
    this.phase = 'starting';
    this.timeline.pause();
  }

  halt(): void {
    this.phase = 'halted';
    this.boot = 0;
    this.depth = this.reentries = 0;
    this.masked = this.asleep = false;
    this.waits.clear();
    this.handlers.clear();
    this.driverState.clear();
    for (const timer of [this.alarm, this.entry, this.sysTick]) timer.cancel();
  }

  place(): Place {
    return this.accessing ? captureCallSite() : undefined;
  }

  functionAt(place: Place = this.place()): string | undefined {
    return place instanceof Error ? firmwareFunction(place) : undefined;
  }

  prepare(): void {
    if (this.phase === 'starting') this.main.prepare();
  }

  /** Sets going whatever is due, and says whether anything was. Throws what the firmware has thrown. */
  resume(): boolean {
    const { failure } = this;
    this.failure = undefined;
    if (failure) throw failure;
    if (this.phase === 'halted') return false;
    if (this.phase === 'starting') {
      if (this.main.prepare()) this.start();
    } else if (this.interrupted) {
      if (this.entry.scheduled) return false;
      this.enterHandler();
    } else {
      if (!this.lookAtWaits()) return false;
      this.wake();
      if (!this.hardware.coreClock.running) return false;
      this.waits.release(this.depth);
    }
    return true;
  }

  get activity(): Activity {
    return this.waits.empty ? 'asleep' : 'spinning';
  }

  run(): void {}

  limitChanged(): void {}

  now(): Time {
    return this.timeline.limit;
  }

  disturb(): void {
    // A chip that is waking from deep sleep has no clock yet.
    const canResume = this.asleep || this.hardware.coreClock.running;
    if (!this.interrupted && this.lookAtWaits() && canResume) this.timeline.pause();
  }

  get interruptsMasked(): boolean {
    return this.masked;
  }

  set interruptsMasked(masked: boolean) {
    this.masked = masked;
    this.noticeInterrupt();
  }

  readTime(): Time {
    const { now } = this.timeline;
    this.countAccess();
    this.hardware.polling.changesAt(now);
    return now;
  }

  read(address: number): number {
    const value = this.access(() => this.hardware.memory.read(address, 4));
    if (value === undefined) throw new RangeError(`bus fault: nothing can be read at ${hex(address)}`);
    return value >>> 0;
  }

  write(address: number, value: number): void {
    if (!this.access(() => this.hardware.memory.write(address, 4, value >>> 0))) {
      throw new RangeError(`bus fault: nothing can be written at ${hex(address)}`);
    }
  }

  until(condition: () => unknown, timeout?: Time): Promise<boolean> {
    this.countAccess();
    const deadline = timeout === undefined ? NEVER : this.timeline.now + timeout;
    return this.waits.add(this.depth, this.afterCycles(1n), deadline, condition);
  }

  delay(time: Time): Promise<void> {
    this.countAccess();
    const end = time > 0n ? this.timeline.now + time : this.afterCycles(1n);
    return this.waits.add(this.depth, end, end).then(() => {});
  }

  sleep(deep: boolean): Promise<void> {
    const woken = this.until(() => !this.asleep);
    if (this.hardware.nvic.preempting() === 0) {
      this.asleep = true;
      this.hardware.power.sleep(deep);
    }
    return woken.then(() => {});
  }

  setHandler(irq: number, handler: InterruptHandler): void {
    this.handlers.set(irq, handler);
  }

  startSysTick(cycles: number): void {
    this.sysTickCycles = BigInt(cycles);
    this.sysTick.after(cycles);
  }

  output(bytes: Uint8Array): void {
    this.events.output(bytes);
  }

  /** A function that is waiting cannot be copied, but it can be come back to for as long as it has not gone on. */
  [CAPTURE](capture: Capture): void {
    if (this.phase === 'started' && capture.held !== this) {
      const { name } = this.hardware;
      throw new InputError(
        `${name} is running a TypeScript firmware function, which cannot be captured; ` +
          `take the snapshot before the first run, or while ${name} has no power`,
      );
    }
    capture.fields('boots');
  }

  private get interrupted(): boolean {
    return !this.masked && this.hardware.nvic.preempting() !== 0;
  }

  private afterCycles(cycles: bigint): Time {
    const { coreClock } = this.hardware;
    const { now } = this.timeline;
    // A condition can be tested while the clock is stopped in deep sleep.
    return coreClock.running ? later(coreClock.timeOf(coreClock.ticks + cycles), now + 1n) : now + 1n;
  }

  private lookAtWaits(): boolean {
    const retry = () => (this.hardware.coreClock.running ? this.afterCycles(POLLING_CYCLES) : NEVER);
    this.accesses = 0;
    const over = this.waits.look(this.depth, this.timeline.now, retry);
    if (!this.alarm.scheduled || this.alarm.time !== this.waits.nextLook) this.alarm.at(this.waits.nextLook);
    return over;
  }

  private wake(): void {
    if (!this.asleep) return;
    this.asleep = false;
    this.hardware.power.wake();
  }

  private noticeInterrupt(): void {
    if (this.phase !== 'started' || this.hardware.nvic.preempting() === 0) return;
    this.wake();
    if (!this.masked && !this.entry.scheduled) this.entry.after(INTERRUPT_LATENCY_CYCLES);
  }

  private start(): void {
    this.phase = 'started';
    this.boot = ++this.boots;
    this.launch(
      () => this.main.start(this),
      (status) => {
        if (typeof status !== 'number') return;
        this.halt();
        this.events.ended(status);
      },
    );
  }

  private enterHandler(): void {
    const { nvic, interrupts } = this.hardware;
    const irq = nvic.preempting() - FIRST_INTERRUPT;
    const name = () => `${Object.keys(interrupts).find((key) => interrupts[key] === irq) ?? 'SysTick'}_IRQn`;
    nvic.acknowledge(irq);
    this.depth++;
    const enteredAt = this.timeline.now;
    this.launch(
      () => {
        const handler = this.handlers.get(irq);
        if (!handler) throw new Error(`${name()} is enabled but has no handler; give it one with em.onInterrupt`);
        if (this.reentries < MOST_REENTRIES) return handler();
        throw new Error(`the handler of ${name()} has run ${MOST_REENTRIES} times in a row; it must clear its flag`);
      },
      () => {
        this.waits.returnTo(--this.depth);
        nvic.setActive(irq, false);
        this.reentries = nvic.isPending(irq) && this.timeline.now === enteredAt ? this.reentries + 1 : 0;
        this.noticeInterrupt();
      },
    );
  }

  /** Calls firmware, and `returned` once its promise has resolved, unless the chip has been reset by then. */
  private launch(code: () => unknown, returned: (result: unknown) => void): void {
    const { boot } = this;
    (async () => code())().then(
      (result) => boot === this.boot && returned(result),
      (error: unknown) => {
        if (boot !== this.boot) return;
        this.halt();
        this.failure = new FirmwareError(this.hardware.name, toSeconds(this.timeline.now), error);
      },
    );
  }

  private access<T>(action: () => T): T {
    this.countAccess();
    this.accessing = true;
    try {
      return action();
    } finally {
      this.accessing = false;
    }
  }

  private countAccess(): void {
    const { now } = this.timeline;
    if (now !== this.accessedAt) this.accesses = 0;
    this.accessedAt = now;
    if (++this.accesses < MOST_ACCESSES_AT_ONCE) return;
    this.accesses = 0;
    throw new Error(
      'this loop polls without awaiting, so time cannot pass and it would never end; ' +
        'use "await em.until(() => condition)" or "await em.delay(...)"',
    );
  }
}
