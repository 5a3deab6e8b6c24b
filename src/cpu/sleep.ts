import { EVENT, EXCEPTION_WAITS } from './layout.js';
import type { Processor } from './processor.js';

/** What a core tells of its sleep. */
export interface PowerControl {
  sleep(deep: boolean): void;
  /** Called before the core resumes, so that its clock can be started. */
  wake(): void;
}

/** Why the core is not executing, and what starts it again. */
export class Sleep {
  private waitingFor: 'nothing' | 'interrupt' | 'event' | 'memory' | 'reset' = 'reset';
  /** `Nvic.pendings` when it was last looked at. */
  private pendings = 0;

  constructor(
    private readonly cpu: Processor,
    private readonly power: PowerControl,
  ) {}

  get halted(): boolean {
    return this.waitingFor === 'reset';
  }

  halt(): void {
    this.stop('reset');
  }

  start(): void {
    this.waitingFor = 'nothing';
    this.cpu.startRunning();
    this.cpu.ticks.resume();
  }

  waitForInterrupt(): void {
    if (!this.interruptWaits()) this.fallAsleep('interrupt');
  }

  waitForEvent(): void {
    const { s } = this.cpu;
    if (s[EVENT] === 0) this.fallAsleep('event');
    else s[EVENT] = 0;
  }

  /** A stall holds the bus, so not even an interrupt ends it. */
  waitForMemory(): void {
    this.stop('memory');
  }

  memoryChanged(): void {
    if (this.waitingFor !== 'memory') return;
    this.waitingFor = 'nothing';
    this.cpu.startRunning();
    this.cpu.ticks.resume('stall');
  }

  /** Call it whenever the NVIC changes. */
  review(): void {
    const { s, nvic, control, exceptions } = this.cpu;
    if (nvic.pendings !== this.pendings && control.pendingSendsEvent) s[EVENT] = 1;
    this.pendings = nvic.pendings;
    if (this.waitingFor === 'event' && (s[EVENT] !== 0 || exceptions.preempting() !== 0)) s[EVENT] = 0;
    else if (this.waitingFor !== 'interrupt' || !this.interruptWaits()) return;
    this.wake();
  }

  wake(): void {
    this.waitingFor = 'nothing';
    this.power.wake();
    if (!this.halted) this.start();
  }

  /** PRIMASK holds back the handler, but not the wake-up. */
  private interruptWaits(): boolean {
    const { s, nvic, exceptions } = this.cpu;
    return s[EXCEPTION_WAITS] !== 0 && nvic.preempting(exceptions.executionPriority(0)) !== 0;
  }

  private fallAsleep(until: 'interrupt' | 'event'): void {
    this.stop(until);
    this.power.sleep(this.cpu.control.sleepsDeeply);
  }

  private stop(until: 'interrupt' | 'event' | 'memory' | 'reset'): void {
    this.cpu.spin.interrupt();
    this.waitingFor = until;
    this.cpu.activity = 'asleep';
    this.cpu.sysTick.useEvent();
    this.cpu.ticks.stop();
  }
}
