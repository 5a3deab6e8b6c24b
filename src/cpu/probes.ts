import { conditionHolds } from './flags.js';
import { ALWAYS, type Instruction, SEEN_RUN } from './instruction.js';
import type { Monitor } from './monitor.js';

/** Thrown in place of an instruction that the monitor has to see first. */
export const TRAPPED = Symbol('trapped');

/** Whether only an IT block decides if it takes effect. A branch that is not taken has still done its job. */
export const isPredicated = (op: Instruction) => op.it !== 0 && op.cond !== ALWAYS;

/** What observes a core from outside. It changes nothing that firmware can see, and a snapshot leaves it alone. */
export class Probes {
  monitor: Monitor | undefined = undefined;
  covering = false;
  private readonly coverage = new Set<Set<number>>();

  /**
   * Gives `executed` the address of every instruction that takes effect, until the function returned is called. Only
   * the interpreter adds to it: the JIT leaves to it whatever has not run yet, so code that has run costs nothing more.
   */
  recordCoverage(executed: Set<number>): () => void {
    this.coverage.add(executed);
    this.covering = true;
    return () => {
      this.coverage.delete(executed);
      this.covering = this.coverage.size > 0;
    };
  }

  /** The interpreter is about to execute something that has not run before. */
  cover(s: Int32Array, op: Instruction): void {
    if (isPredicated(op) && !conditionHolds(s, op.cond, op.n)) return;
    op.seen |= SEEN_RUN;
    for (const executed of this.coverage) executed.add(op.address >>> 0);
  }
}
