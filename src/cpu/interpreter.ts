import { asTrap } from './faults.js';
import { conditionHolds } from './flags.js';
import { ALWAYS, SEEN_RUN } from './instruction.js';
import { PC, TARGET } from './layout.js';
import { STALL } from './memory-watch.js';
import { TRAPPED } from './probes.js';
import type { Processor } from './processor.js';
import { takeShortcuts, warm } from './shortcuts.js';

export const UNLIMITED = 0x3fffffff;

/**
 * Executes from `cpu.op` on: at least one instruction and at most `count`, while the budget lasts. With a JIT, it also
 * returns on branching to code that is translated or ought to be. With no `count`, it may give way to other chips first.
 */
export function interpret(cpu: Processor, count: number): void {
  const { s, ticks, bus, code } = cpu;
  const watched = cpu.memory.watch.active;
  const checksFetch = watched || bus.restricted;
  const covered = cpu.probes.covering;
  const checked = checksFetch || covered;
  const quick = count === UNLIMITED && !checked;
  const polite = count === UNLIMITED && cpu.timeline.crowded;
  const hotAt = watched ? UNLIMITED : cpu.hotAt;
  let { op } = cpu;
  let done = 0;
  try {
    do {
      if (quick && op.shortcut !== 0) {
        const { budget } = ticks;
        op = takeShortcuts(cpu, op);
        if (ticks.budget !== budget && (ticks.budget <= 0 || op.entry !== 0 || op.heat >= hotAt)) break;
      }
      s[PC] = op.address + 4;
      if (polite && cpu.givesWayAt(op)) break;
      done++;
      if (checked) {
        if (checksFetch) bus.checkFetch(op);
        if (covered && (op.seen & SEEN_RUN) === 0) cpu.probes.cover(s, op);
      }
      if (op.cond !== ALWAYS && !conditionHolds(s, op.cond, op.n)) {
        ticks.budget--;
        op = op.next ?? code.after(op);
        continue;
      }
      op.execute(cpu, op);
      ticks.budget -= op.cycles;
      if (!op.branches) {
        op = op.next ?? code.after(op);
        continue;
      }
      const from = op;
      const { target } = op;
      if (target !== undefined && (target.address | 1) === s[TARGET] && !target.stale) op = target;
      else op = from.target = cpu.branchTo(s[TARGET]);
      if (hotAt !== UNLIMITED && warm(from, op, hotAt)) break;
    } while (ticks.budget > 0 && done < count);
    cpu.op = op;
  } catch (thrown) {
    cpu.op = op;
    if (thrown === STALL) {
      done--;
      cpu.sleep.waitForMemory();
    } else if (thrown === TRAPPED) {
      done--;
      cpu.spin.interrupt();
      ticks.stop();
    } else {
      cpu.exceptions.raise(asTrap(thrown));
      ticks.budget--;
    }
  }
  cpu.interpreted += done;
}
