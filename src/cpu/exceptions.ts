import { unfetchable } from './code-cache.js';
import {
  asTrap,
  CFSR,
  type Fault,
  HFSR,
  invalidReturn,
  invalidState,
  Trap,
  unreadableVector,
  whileStacking,
} from './faults.js';
import { CALL_HEAT, type Instruction } from './instruction.js';
import {
  BASEPRI,
  CONTROL,
  EVENT,
  EXCEPTION_WAITS,
  EXCLUSIVE_OPEN,
  FAULTMASK,
  IPSR,
  LR,
  PC,
  PRIMASK,
  THUMB,
} from './layout.js';
import { BUS_FAULT, FIRST_INTERRUPT, HARD_FAULT, MEM_MANAGE, NMI, SV_CALL, USAGE_FAULT } from './nvic.js';
import type { Processor } from './processor.js';
import { NPRIV, readXpsr, SPSEL, setMode } from './special-registers.js';
import { popFrame, pushFrame, returnValue, TO_PROCESS_STACK, TO_THREAD } from './stack-frame.js';
import { EXCEPTION_ENTRY_CYCLES, EXCEPTION_RETURN_CYCLES, TAIL_CHAIN_CYCLES } from './timing.js';

const FAULT_NAMES: Record<number, Fault['exception']> = {
  [HARD_FAULT]: 'HardFault',
  [MEM_MANAGE]: 'MemManage',
  [BUS_FAULT]: 'BusFault',
  [USAGE_FAULT]: 'UsageFault',
};

/** Where a core stands between its branch to an EXC_RETURN value and the return. All cores share them. */
const returns = new Array<Instruction | undefined>(128).fill(undefined);

/**
 * Exception entry and return. Each is one step between instructions, which starts and takes time like an
 * instruction, so the engines need only stop for it.
 */
export class Exceptions {
  /** The EXC_RETURN value that has just been branched to, or 0. */
  private returning = 0;
  private alerted = false;
  // A chip mostly takes the same interrupt at the same place, and these spare it a look at flash and the code cache.
  private interrupted: Instruction | undefined = undefined;
  private handler: Instruction | undefined = undefined;
  /** Where in flash the address of `handler` is. */
  private vectorAddress = 0;

  constructor(private readonly cpu: Processor) {}

  reset(): void {
    this.returning = 0;
    this.alerted = true;
  }

  /** There may be something to do before the next instruction. */
  alert(): void {
    this.alerted = true;
    this.cpu.s[EXCEPTION_WAITS] = 1;
    this.cpu.ticks.stop();
  }

  /** Call it whenever the NVIC changes. An exception that has to wait does not stop the engines. */
  review(): void {
    if (this.preempting() !== 0) this.alert();
  }

  /** Returns what stands for the next instruction meanwhile. */
  beginReturn(value: number): Instruction {
    this.returning = value;
    this.alert();
    const slot = (value >> 1) & 127;
    if (returns[slot]?.address !== (value & ~1)) returns[slot] = unfetchable(value & ~1, 0);
    return returns[slot];
  }

  /** Takes one step if one is due, and says whether it did. */
  step(): boolean {
    if (!this.alerted) return false;
    const { cpu } = this;
    cpu.s[PC] = cpu.op.address + 4;
    if (cpu.memory.watch.busy?.holdsUp(cpu.control.vtor >>> 0) && this.preempting() !== 0) cpu.sleep.waitForMemory();
    else if (this.returning !== 0) this.finishReturn();
    else if (this.preempting() !== 0) this.enter();
    else if (cpu.s[THUMB] === 0) this.raise(invalidState(cpu.op.address));
    else {
      this.alerted = false;
      return false;
    }
    return true;
  }

  executionPriority(primask = this.cpu.s[PRIMASK]): number {
    const { s, nvic } = this.cpu;
    const active = nvic.activePriority();
    if (s[FAULTMASK] !== 0) return Math.min(active, -1);
    if (primask !== 0) return Math.min(active, 0);
    return s[BASEPRI] === 0 ? active : Math.min(active, nvic.groupOf(s[BASEPRI]));
  }

  /** The exception to take now, or 0. */
  preempting(): number {
    const { s, nvic } = this.cpu;
    s[EXCEPTION_WAITS] = nvic.mostUrgentPending();
    return s[EXCEPTION_WAITS] === 0 ? 0 : nvic.preempting(this.executionPriority());
  }

  supervisorCall(): void {
    if (this.canTake(SV_CALL)) this.cpu.nvic.setPending(SV_CALL - FIRST_INTERRUPT, true);
    else this.raise(new Trap(HARD_FAULT, HFSR.FORCED, 'SVC while its exception is masked or outranked'));
  }

  /** Pends a fault, as a HardFault if its own handler cannot run, or locks up if that cannot run either. */
  raise(trap: Trap): void {
    const { nvic, control, host } = this.cpu;
    let { exception } = trap;
    if (exception === HARD_FAULT) control.hfsr |= trap.status;
    else control.cfsr |= trap.status;
    if (exception !== HARD_FAULT && trap.status & CFSR.BFARVALID) control.bfar = trap.address;
    if (exception !== HARD_FAULT && trap.status & CFSR.MMARVALID) control.mmfar = trap.address;
    if (!this.canTake(HARD_FAULT)) {
      this.lockUp(trap);
      return;
    }
    if (!this.canTake(exception)) {
      control.hfsr |= HFSR.FORCED;
      exception = HARD_FAULT;
    }
    nvic.setPending(exception - FIRST_INTERRUPT, true);
    this.alert();
    host.fault(this.describe(exception, trap));
  }

  canTake(exception: number, priority = this.executionPriority()): boolean {
    const { nvic } = this.cpu;
    const irq = exception - FIRST_INTERRUPT;
    return nvic.isEnabled(irq) && nvic.groupOf(nvic.priority(irq)) < priority;
  }

  private lockUp(trap: Trap): void {
    this.cpu.sleep.halt();
    this.cpu.host.lockup(this.describe(HARD_FAULT, trap));
  }

  private describe(exception: number, { cause }: Trap): Fault {
    const { s, control, op } = this.cpu;
    const pc = (s[PC] - 4) >>> 0;
    return {
      exception: FAULT_NAMES[exception],
      cause,
      pc,
      registers: [...Array.from(s.subarray(0, PC), (value) => value >>> 0), pc],
      xpsr: readXpsr(s, op.it) >>> 0,
      cfsr: control.cfsr >>> 0,
      hfsr: control.hfsr >>> 0,
      bfar: control.cfsr & CFSR.BFARVALID ? control.bfar >>> 0 : undefined,
      mmfar: control.cfsr & CFSR.MMARVALID ? control.mmfar >>> 0 : undefined,
    };
  }

  private enter(): void {
    const { cpu } = this;
    const link = returnValue(cpu);
    let cycles = EXCEPTION_ENTRY_CYCLES;
    if (this.interrupted !== cpu.op) this.interrupted = cpu.op;
    try {
      cycles += pushFrame(cpu);
    } catch (thrown) {
      this.raise(whileStacking(asTrap(thrown), CFSR.MSTKERR));
    }
    this.startHandler(link, cycles);
  }

  /** Goes to the most urgent pending exception, with the frame already on the stack. */
  private startHandler(link: number, cycles: number): void {
    const { cpu } = this;
    const { s, nvic } = cpu;
    if (cpu.sleep.halted) return;
    const exception = nvic.mostUrgentPending();
    const address = (cpu.control.vtor + 4 * exception) | 0;
    const known = this.knownHandler(address);
    const vector = known === undefined ? cpu.bus.readVector(address) : known.address | 1;
    if (vector === undefined) {
      if (exception <= HARD_FAULT) this.lockUp(unreadableVector(address));
      else this.raise(unreadableVector(address));
      this.startHandler(link, cycles);
      return;
    }
    nvic.acknowledge(exception - FIRST_INTERRUPT);
    setMode(cpu, exception, s[CONTROL] & NPRIV);
    s[LR] = link;
    s[THUMB] = vector & 1;
    cpu.op = known ?? this.findHandler(exception, address, vector);
    if (cpu.op.entry === 0 && cpu.jit) cpu.op.heat += CALL_HEAT;
    this.finishStep(cycles);
  }

  private knownHandler(vectorAddress: number): Instruction | undefined {
    const { handler } = this;
    const holds = vectorAddress === this.vectorAddress && handler?.stale === false && !this.cpu.memory.watch.active;
    return holds ? handler : undefined;
  }

  /** A change to a vector that has been read as a constant makes all code stale, and so the handler too. */
  private findHandler(exception: number, vectorAddress: number, vector: number): Instruction {
    const { code } = this.cpu;
    const handler = code.at(vector & ~1, 0);
    if (exception >= FIRST_INTERRUPT && vector & 1 && code.constant(vectorAddress, 4) !== undefined) {
      this.handler = handler;
      this.vectorAddress = vectorAddress;
    }
    return handler;
  }

  private finishStep(cycles: number): void {
    const { s, ticks } = this.cpu;
    s[EXCLUSIVE_OPEN] = 0;
    s[EVENT] = 1;
    ticks.budget -= cycles;
    this.alerted = s[THUMB] === 0 || this.preempting() !== 0;
  }

  /** Why the processor cannot return in this way, if it cannot. */
  private objection(link: number): string | undefined {
    const { s, nvic, control, model } = this.cpu;
    if (!nvic.isActive(s[IPSR] - FIRST_INTERRUPT)) return 'from an exception that is not active';
    if (model === 'M33') return undefined;
    const mode = link & 15;
    if (mode !== 1 && mode !== 9 && mode !== 13) return 'which is no valid EXC_RETURN';
    if (!(link & TO_THREAD)) return nvic.activeCount === 1 ? 'to a handler when none is active' : undefined;
    return nvic.activeCount > 1 && !control.threadMayNest ? 'to thread mode while a handler is active' : undefined;
  }

  private finishReturn(): void {
    const { cpu } = this;
    const { s, nvic } = cpu;
    const link = this.returning;
    this.returning = 0;
    const objection = this.objection(link);
    if (s[IPSR] !== NMI) s[FAULTMASK] = 0;
    nvic.setActive(s[IPSR] - FIRST_INTERRUPT, false);
    s[CONTROL] = (s[CONTROL] & ~SPSEL) | (link & TO_PROCESS_STACK ? SPSEL : 0);
    cpu.bus.updatePrivilege();
    if (objection !== undefined) this.raise(invalidReturn(link, objection));
    else if (this.preempting() === 0 && this.resume(link)) return;
    this.startHandler(link, TAIL_CHAIN_CYCLES);
  }

  /** Returns false if a fault has to be handled first. */
  private resume(link: number): boolean {
    const { cpu } = this;
    let cycles = EXCEPTION_RETURN_CYCLES;
    try {
      cycles += popFrame(cpu, link, this.interrupted);
    } catch (thrown) {
      this.raise(whileStacking(asTrap(thrown), CFSR.MUNSTKERR));
      return false;
    }
    if (cpu.control.sleepsOnExit && cpu.s[IPSR] === 0 && cpu.nvic.activeCount === 0) cpu.sleep.waitForInterrupt();
    this.finishStep(cycles);
    return true;
  }
}
