/** Exception numbers. Interrupt `irq` is exception `FIRST_INTERRUPT + irq`. */
export const NMI = 2;
export const HARD_FAULT = 3;
export const MEM_MANAGE = 4;
export const BUS_FAULT = 5;
export const USAGE_FAULT = 6;
export const SV_CALL = 11;
export const DEBUG_MONITOR = 12;
export const PEND_SV = 14;
export const SYS_TICK = 15;
export const FIRST_INTERRUPT = 16;

/** Less urgent than any exception. */
const THREAD_PRIORITY = 256;

// The sets take turns in `Nvic.sets`, a word at a time.
const ENABLED = 0;
const PENDING = 1;
const ACTIVE = 2;
const LINES = 3;
const SETS = 4;

const ALWAYS_ENABLED = [NMI, HARD_FAULT, SV_CALL, PEND_SV, SYS_TICK];

/** What takes the exceptions. */
export interface NvicClient {
  /** An exception has become pending or enabled, or a priority has changed. */
  interruptsChanged(): void;
}

export interface NvicOptions {
  interruptCount: number;
  priorityBits: number;
}

/**
 * Which exceptions are enabled, pending and active, and how urgent they are.
 *
 * Every `irq` is a CMSIS interrupt number, so the system exceptions are negative: SysTick is -1. Priorities are the
 * 8-bit register values, with the implemented bits at the top.
 */
export class Nvic {
  readonly interruptCount: number;
  client: NvicClient | undefined = undefined;
  /** Told after the client. */
  observer: NvicClient | undefined = undefined;
  /** Counts changes from not pending to pending, which are wake-up events under SEVONPEND. */
  pendings = 0;
  /** How many exceptions are active. */
  activeCount = 0;
  private grouping = 0;
  // What `mostUrgentPending` and `activePriority` give. Each exception asks several times.
  private urgent = 0;
  private running = THREAD_PRIORITY;
  /** The four sets of exception numbers, in one array so that they share the host's cache. */
  private readonly sets: number[];
  private readonly priorities: number[];
  readonly priorityBits: number;
  /** The bits of a priority byte that exist. */
  readonly priorityMask: number;

  constructor({ interruptCount, priorityBits }: NvicOptions) {
    this.interruptCount = interruptCount;
    this.priorityBits = priorityBits;
    this.priorityMask = (0xff00 >> priorityBits) & 0xff;
    const words = (FIRST_INTERRUPT + interruptCount + 31) >> 5;
    this.sets = new Array<number>(SETS * words).fill(0);
    this.priorities = new Array<number>(FIRST_INTERRUPT + interruptCount).fill(0);
    this.reset();
  }

  /** The lines belong to the peripherals, so one that is still high pends again. */
  reset(): void {
    const { sets } = this;
    for (let at = 0; at < sets.length; at += SETS) {
      sets[at + ENABLED] = sets[at + ACTIVE] = 0;
      sets[at + PENDING] = sets[at + LINES];
    }
    this.priorities.fill(0);
    this.priorities[NMI] = -2;
    this.priorities[HARD_FAULT] = -1;
    this.grouping = 0;
    this.activeCount = 0;
    for (const exception of ALWAYS_ENABLED) sets[ENABLED] |= 1 << exception;
    this.review();
  }

  /** A high line pends its interrupt unless that is active. A falling line leaves it pending. */
  setLine(irq: number, level: boolean): void {
    if (this.put(LINES, irq, level) && level) this.setPending(irq, true);
  }

  isEnabled(irq: number): boolean {
    return this.has(ENABLED, irq);
  }

  setEnabled(irq: number, enabled: boolean): void {
    if (!this.put(ENABLED, irq, enabled)) return;
    this.reviewPending();
    if (enabled) this.notify();
  }

  isPending(irq: number): boolean {
    return this.has(PENDING, irq);
  }

  setPending(irq: number, pending: boolean): void {
    if (!pending && this.has(LINES, irq) && !this.isActive(irq)) return;
    if (!this.put(PENDING, irq, pending)) return;
    this.reviewPending();
    if (!pending) return;
    this.pendings = (this.pendings + 1) | 0;
    this.notify();
  }

  /** Whether any external interrupt is pending, enabled or not. */
  get interruptIsPending(): boolean {
    let bits = this.sets[PENDING] >>> FIRST_INTERRUPT;
    for (let at = SETS + PENDING; at < this.sets.length; at += SETS) bits |= this.sets[at];
    return bits !== 0;
  }

  isActive(irq: number): boolean {
    return this.has(ACTIVE, irq);
  }

  setActive(irq: number, active: boolean): void {
    if (!this.put(ACTIVE, irq, active)) return;
    this.activeCount += active ? 1 : -1;
    this.reviewActive();
    if (!active && this.has(LINES, irq)) this.setPending(irq, true);
  }

  /** The handler starts. End it with `setActive(irq, false)`. */
  acknowledge(irq: number): void {
    this.put(PENDING, irq, false);
    this.reviewPending();
    this.setActive(irq, true);
  }

  priority(irq: number): number {
    return this.priorities[FIRST_INTERRUPT + irq] ?? 0;
  }

  setPriority(irq: number, priority: number): void {
    if (FIRST_INTERRUPT + irq <= HARD_FAULT || irq >= this.interruptCount) return;
    this.priorities[FIRST_INTERRUPT + irq] = priority & this.priorityMask;
    this.review();
    this.notify();
  }

  /** AIRCR.PRIGROUP. */
  get priorityGrouping(): number {
    return this.grouping;
  }

  set priorityGrouping(grouping: number) {
    this.grouping = grouping & 7;
    this.reviewActive();
    this.notify();
  }

  /** The part of a priority that decides pre-emption. */
  groupOf(priority: number): number {
    return priority < 0 ? priority : priority & (-2 << this.grouping);
  }

  /** The exception number of the most urgent one that is pending and enabled, or 0. */
  mostUrgentPending(): number {
    return this.urgent;
  }

  /** The group priority of the most urgent active exception, or `THREAD_PRIORITY`. */
  activePriority(): number {
    return this.running;
  }

  /** The exception number of the one that pre-empts code running at `priority`, or 0. */
  preempting(priority = this.activePriority()): number {
    const exception = this.mostUrgentPending();
    return exception !== 0 && this.groupOf(this.priorities[exception]) < priority ? exception : 0;
  }

  private review(): void {
    this.reviewPending();
    this.reviewActive();
  }

  private reviewPending(): void {
    this.urgent = this.mostUrgent(PENDING, ENABLED);
  }

  private reviewActive(): void {
    this.running =
      this.activeCount === 0 ? THREAD_PRIORITY : this.groupOf(this.priorities[this.mostUrgent(ACTIVE, ACTIVE)]);
  }

  private mostUrgent(set: number, filter: number): number {
    const { priorities, sets } = this;
    let best = 0;
    for (let at = 0; at < sets.length; at += SETS) {
      for (let bits = sets[at + set] & sets[at + filter]; bits !== 0; bits &= bits - 1) {
        const exception = (32 / SETS) * at + 31 - Math.clz32(bits & -bits);
        if (best === 0 || priorities[exception] < priorities[best]) best = exception;
      }
    }
    return best;
  }

  private has(set: number, irq: number): boolean {
    const exception = FIRST_INTERRUPT + irq;
    const at = SETS * (exception >> 5) + set;
    return at < this.sets.length && ((this.sets[at] >>> exception) & 1) !== 0;
  }

  /** Returns whether that changed the set. */
  private put(set: number, irq: number, member: boolean): boolean {
    if (irq >= this.interruptCount || this.has(set, irq) === member) return false;
    this.sets[SETS * ((FIRST_INTERRUPT + irq) >> 5) + set] ^= 1 << (FIRST_INTERRUPT + irq);
    return true;
  }

  private notify(): void {
    this.client?.interruptsChanged();
    this.observer?.interruptsChanged();
  }
}
