import type { Runner } from '../kernel/runner.js';
import { Instruction, SEEN_RUN } from './instruction.js';
import { interpret } from './interpreter.js';
import { PC } from './layout.js';
import { TRAPPED } from './probes.js';
import type { Processor } from './processor.js';

/** Someone who may want time to stop just before an instruction. */
export interface Watcher {
  /** Where it is asked. Other code runs at full speed. */
  readonly addresses: ReadonlySet<number>;
  /** Whether it is asked before every instruction instead. */
  readonly everywhere?: boolean;
  /** Whether it is also asked at BKPT, which then does nothing else, as under a debug probe. */
  readonly ownsBkpt?: boolean;
  /** It is asked again when time goes on. */
  haltsBefore(op: Instruction): boolean;
}

const SEMIHOSTING = 0xab;

export const isBkpt = (op: Instruction) => op.kind === 'breakpoint' && op.imm !== SEMIHOSTING;

function throwTrapped(): never {
  throw TRAPPED;
}

/** Halts the whole simulation at chosen instructions of one core. A halt takes no simulated time. */
export class Monitor {
  /** The cycle count at the last halt. */
  haltedAt = -1n;
  private readonly watchers = new Set<Watcher>();
  /** For each stand-in in the code cache, the instruction that belongs there. */
  private readonly originals = new WeakMap<Instruction, Instruction>();
  /** Those addresses are trapped until they are reached with no watcher, since a debugger sets them again and again. */
  private readonly trapped = new Set<number>();
  private trapsBkpt = false;
  private everywhere = false;

  private constructor(
    private readonly cpu: Processor,
    private readonly runner: Runner,
  ) {}

  static of(core: Runner & { readonly cpu: Processor }): Monitor {
    core.cpu.probes.monitor ??= new Monitor(core.cpu, core);
    return core.cpu.probes.monitor;
  }

  /** Call it between runs. Returns a function that ends the watch. */
  watch(watcher: Watcher): () => void {
    const { cpu } = this;
    const added = [...watcher.addresses].filter((address) => !this.trapped.has(address));
    for (const address of added) this.trapped.add(address);
    if (added.length > 0 || (watcher.ownsBkpt && !this.trapsBkpt)) cpu.code.dropAll();
    this.trapsBkpt ||= watcher.ownsBkpt ?? false;
    this.watchers.add(watcher);
    this.everywhere ||= watcher.everywhere ?? false;
    cpu.spin.interrupt();
    cpu.timeline.putFirst(this.runner);
    return () => {
      this.watchers.delete(watcher);
      this.everywhere = [...this.watchers].some(({ everywhere }) => everywhere);
    };
  }

  /** What the code cache is to hold for a new instruction. Both engines give up at a stand-in. */
  standIn(op: Instruction): Instruction {
    if (!this.trapped.has(op.address >>> 0) && !(this.trapsBkpt && isBkpt(op))) return op;
    const trap = new Instruction(op.address, op.it);
    Object.assign(trap, { branches: true, execute: throwTrapped, seen: SEEN_RUN, stale: op.stale, size: op.size });
    this.originals.set(trap, op);
    return trap;
  }

  /** Uses some of `cycles`, or returns false to leave them to the engines. */
  execute(cycles: number): boolean {
    const { cpu } = this;
    const { ticks, spin, timeline } = cpu;
    // While memory is watched, even the fetch of a stand-in would be counted.
    const singly = this.everywhere || (cpu.memory.watch.active && (this.trapped.size > 0 || this.trapsBkpt));
    if (!singly && !this.originals.has(cpu.op)) {
      // Among three chips, one that spins can be set going while another catches up, where it could not halt.
      if (this.watchers.size > 0 && timeline.runnerCount > 2) spin.countdown = cycles;
      return false;
    }
    spin.interrupt();
    ticks.grant(cycles);
    do this.step();
    while (singly && ticks.budget > 0);
    return true;
  }

  private step(): void {
    const { cpu } = this;
    const cached = cpu.op;
    const op = this.originals.get(cached) ?? cached;
    const address = op.address >>> 0;
    cpu.s[PC] = op.address + 4;
    // An instruction that cannot be fetched yet has not been reached.
    const stalls = cpu.memory.watch.busy?.holdsUp(address) ?? false;
    let [wanted, halts, owned] = [false, false, false];
    for (const watcher of this.watchers) {
      const owns = isBkpt(op) && (watcher.ownsBkpt ?? false);
      if (!(owns || watcher.everywhere || watcher.addresses.has(address))) continue;
      wanted = true;
      owned ||= owns && !stalls;
      if (!stalls && watcher.haltsBefore(op)) halts = true;
    }
    if (halts) cpu.timeline.pause();
    // The chip that it is catching up with is in the middle of an instruction, so time stops only after that.
    if (halts && !cpu.timeline.catchingUp) {
      this.haltedAt = cpu.ticks.cycles;
      cpu.ticks.stop();
      return;
    }
    if (op !== cached && !wanted) this.untrap(address);
    else if (owned) {
      cpu.op = cpu.code.after(op);
      cpu.ticks.budget--;
    } else {
      cpu.op = op;
      interpret(cpu, 1);
      if (cpu.op === op) cpu.op = cached;
    }
  }

  private untrap(address: number): void {
    if (!this.trapped.delete(address)) this.trapsBkpt = false;
    this.cpu.code.dropAll();
  }
}
