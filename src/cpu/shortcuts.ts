import { CARRY_GIVEN, CARRY_OF_ADDITION, CARRY_OF_SUBTRACTION, carryOf, flagsSatisfy } from './flags.js';
import {
  ALWAYS,
  ASR,
  CALL_HEAT,
  IF_ZERO,
  type Instruction,
  type Kind,
  LSL,
  LSR,
  NO_SHIFT,
  SEEN_FLASH,
} from './instruction.js';
import { CARRY_RULE, FLAG_LEFT, FLAG_N, FLAG_RIGHT, FLAG_Z, LR, PC, SP, STACK_LIMIT, TARGET, ZERO } from './layout.js';
import type { Processor } from './processor.js';

// A call through `Instruction.execute` costs more than most instructions do, so the plain forms of the commonest are
// also built into one loop. That makes no calls, which lets V8 keep the flags and the bounds of arrays in registers.

/** An enum, because V8 makes a jump table only of cases that are literals. */
enum Shortcut {
  None,
  Move,
  Add,
  Subtract,
  Reverse,
  AddWithCarry,
  And,
  Clear,
  Or,
  Xor,
  ShiftLeft,
  ShiftRight,
  ShiftSigned,
  ShiftByRegister,
  Multiply,
  Extend,
  MoveStack,
  Nothing,
  Load,
  Store,
  LoadMultiple,
  StoreMultiple,
  Branch,
  Call,
  Exchange,
}

const BY_KIND: Partial<Record<Kind, Shortcut>> = {
  mov: Shortcut.Move,
  add: Shortcut.Add,
  sub: Shortcut.Subtract,
  rsb: Shortcut.Reverse,
  adc: Shortcut.AddWithCarry,
  sbc: Shortcut.AddWithCarry,
  and: Shortcut.And,
  bic: Shortcut.Clear,
  orr: Shortcut.Or,
  eor: Shortcut.Xor,
  shift: Shortcut.ShiftByRegister,
  multiply: Shortcut.Multiply,
  extend: Shortcut.Extend,
  nop: Shortcut.Nothing,
  load: Shortcut.Load,
  store: Shortcut.Store,
  loadMultiple: Shortcut.LoadMultiple,
  storeMultiple: Shortcut.StoreMultiple,
  branch: Shortcut.Branch,
  call: Shortcut.Call,
  branchExchange: Shortcut.Exchange,
};
const SHIFTS = [Shortcut.ShiftLeft, Shortcut.ShiftRight, Shortcut.ShiftSigned];

/** 0 if it has none. */
export function shortcutFor(op: Instruction): number {
  const shortcut = BY_KIND[op.kind] ?? Shortcut.None;
  if (op.usesFpu || op.n === PC || op.m === PC || op.a === PC || op.d === PC || op.list.includes(PC)) return 0;
  if (op.d === SP) {
    const byConstant = op.n === SP && op.m === ZERO && op.imm % 4 === 0 && !op.setFlags;
    return byConstant && (op.kind === 'add' || op.kind === 'sub') ? Shortcut.MoveStack : 0;
  }
  if (shortcut >= Shortcut.Nothing) return op.d === TARGET || op.setFlags || op.list.includes(SP) ? 0 : shortcut;
  if (op.d === TARGET || (op.setFlags && op.carry >= 0)) return 0;
  if (shortcut === Shortcut.ShiftByRegister) return op.shift <= ASR ? shortcut : 0;
  if (op.shift === NO_SHIFT) return op.amount === 0 ? shortcut : 0;
  if (op.amount < 1 || op.amount > 31) return 0;
  if (shortcut === Shortcut.Move) return SHIFTS[op.shift] ?? 0;
  return op.shift === LSL && (shortcut <= Shortcut.AddWithCarry || !op.setFlags) ? shortcut : 0;
}

/**
 * Executes from `start` on, while the budget lasts and each instruction can take its shortcut, or until it branches to
 * code that the JIT has or should have. Returns the next instruction. Fetches must need no check.
 */
export function takeShortcuts(cpu: Processor, start: Instruction): Instruction {
  const { s, bus, code, hotAt } = cpu;
  const { view } = bus;
  const hasJit = cpu.jit !== undefined;
  let budget = cpu.ticks.budget | 0;
  let zero = s[FLAG_Z];
  let negative = s[FLAG_N];
  let left = s[FLAG_LEFT];
  let right = s[FLAG_RIGHT];
  let rule = s[CARRY_RULE];
  let op = start;
  let done = 0;
  /** Set if the loop ends with a branch to `TARGET` half done. */
  let branching = false;

  running: while (budget > 0) {
    const { cond, next } = op;
    if (cond !== ALWAYS) {
      const holds =
        cond < IF_ZERO ? flagsSatisfy(cond, zero, negative, left, right, rule) : (s[op.n] === 0) === (cond === IF_ZERO);
      if (!holds) {
        if (next === undefined) break;
        op = next;
        budget = (budget - 1) | 0;
        done = (done + 1) | 0;
        continue;
      }
    }
    // The general path links an instruction to the next at its first run.
    if (next === undefined && op.branches === false) break;
    /** For `d`, or where a branch goes. */
    let result = 0;
    switch (op.shortcut as Shortcut) {
      case Shortcut.Move:
        result = s[op.m] | op.imm;
        break;
      case Shortcut.Add: {
        const operand = (s[op.m] << op.amount) | op.imm;
        result = (s[op.n] + operand) | 0;
        if (op.setFlags === false) break;
        left = result;
        right = operand;
        rule = CARRY_OF_ADDITION;
        break;
      }
      case Shortcut.Subtract: {
        const first = s[op.n];
        const operand = (s[op.m] << op.amount) | op.imm;
        result = (first - operand) | 0;
        if (op.setFlags === false) break;
        left = first;
        right = operand;
        rule = CARRY_OF_SUBTRACTION;
        break;
      }
      case Shortcut.Reverse: {
        const first = (s[op.m] << op.amount) | op.imm;
        result = (first - s[op.n]) | 0;
        if (op.setFlags === false) break;
        left = first;
        right = s[op.n];
        rule = CARRY_OF_SUBTRACTION;
        break;
      }
      case Shortcut.AddWithCarry: {
        const first = s[op.n];
        const operand = ((s[op.m] << op.amount) | op.imm) ^ (op.kind === 'sbc' ? -1 : 0);
        result = (first + operand + carryOf(left, right, rule)) | 0;
        if (op.setFlags === false) break;
        left = (first ^ result) & (operand ^ result) & (1 << 31);
        right = 1;
        rule = CARRY_GIVEN | (((first & operand) | ((first | operand) & ~result)) >>> 31);
        break;
      }
      case Shortcut.And:
        result = s[op.n] & ((s[op.m] << op.amount) | op.imm);
        break;
      case Shortcut.Clear:
        result = s[op.n] & ~((s[op.m] << op.amount) | op.imm);
        break;
      case Shortcut.Or:
        result = s[op.n] | (s[op.m] << op.amount) | op.imm;
        break;
      case Shortcut.Xor:
        result = s[op.n] ^ ((s[op.m] << op.amount) | op.imm);
        break;
      case Shortcut.ShiftLeft:
        result = s[op.m] << op.amount;
        if (op.setFlags === true) rule = CARRY_GIVEN | ((s[op.m] >> (32 - op.amount)) & 1);
        break;
      case Shortcut.ShiftRight:
        result = (s[op.m] >>> op.amount) | 0;
        if (op.setFlags === true) rule = CARRY_GIVEN | ((s[op.m] >> (op.amount - 1)) & 1);
        break;
      case Shortcut.ShiftSigned:
        result = s[op.m] >> op.amount;
        if (op.setFlags === true) rule = CARRY_GIVEN | ((s[op.m] >> (op.amount - 1)) & 1);
        break;
      case Shortcut.ShiftByRegister: {
        const value = s[op.n];
        const amount = s[op.m] & 0xff;
        if (amount > 31) break running;
        result = op.shift === LSL ? value << amount : op.shift === LSR ? (value >>> amount) | 0 : value >> amount;
        if (op.setFlags === false || amount === 0) break;
        rule = CARRY_GIVEN | ((value >> (op.shift === LSL ? 32 - amount : amount - 1)) & 1);
        break;
      }
      case Shortcut.Multiply:
        result = (Math.imul(s[op.n], s[op.m]) + s[op.a]) | 0;
        break;
      case Shortcut.Extend: {
        const spare = 32 - op.width;
        const top = s[op.m] << spare;
        result = (s[op.n] + (op.signed === true ? top >> spare : (top >>> spare) | 0)) | 0;
        break;
      }
      case Shortcut.MoveStack:
        result = (op.kind === 'add' ? s[SP] + op.imm : s[SP] - op.imm) & ~3;
        if (result >>> 0 < s[STACK_LIMIT] >>> 0) break running;
        break;
      case Shortcut.Nothing:
        result = s[op.d];
        break;
      case Shortcut.Load: {
        const address = (s[op.n] + (s[op.m] << op.amount) + op.imm) | 0;
        let offset = (address - bus.ramBase) | 0;
        if (offset >= 0 && offset < bus.openRam) offset = (offset + bus.ramOffset) | 0;
        else {
          offset = (address - bus.flashBase) | 0;
          if (offset < 0 || offset >= bus.openFlash) break running;
          offset = (offset + bus.flashOffset) | 0;
          op.seen |= SEEN_FLASH;
        }
        if (op.writeback !== 0 && !writeBack(s, op)) break running;
        result = view.getInt32(offset, true);
        const spare = 32 - (op.width << 3);
        result = op.signed === true ? (result << spare) >> spare : result & (-1 >>> spare);
        break;
      }
      case Shortcut.Store: {
        const inRam = (s[op.n] + (s[op.m] << op.amount) + op.imm - bus.ramBase) | 0;
        const value = s[op.d];
        if (inRam < 0 || inRam >= bus.openForWrites || (op.writeback !== 0 && !writeBack(s, op))) break running;
        const offset = (inRam + bus.ramOffset) | 0;
        if (op.width === 4) view.setInt32(offset, value, true);
        else if (op.width === 2) view.setInt16(offset, value, true);
        else view.setInt8(offset, value);
        result = s[op.d];
        break;
      }
      case Shortcut.LoadMultiple: {
        const { list } = op;
        const offset = listOffset(cpu, op);
        if (offset < 0 || (op.writeback !== 0 && !writeBack(s, op))) break running;
        for (let i = 0; i < list.length; i++) s[list[i]] = view.getInt32(offset + 4 * i, true);
        result = s[op.branches === true ? TARGET : op.d];
        break;
      }
      case Shortcut.StoreMultiple: {
        const { list } = op;
        const offset = listOffset(cpu, op);
        if (offset < 0 || overflowsStack(s, op)) break running;
        for (let i = 0; i < list.length; i++) view.setInt32(offset + 4 * i, s[list[i]], true);
        if (op.writeback !== 0) writeBack(s, op);
        result = s[op.d];
        break;
      }
      case Shortcut.Branch:
        result = op.imm | 1;
        break;
      case Shortcut.Call:
        s[LR] = (op.address + 4) | 1;
        result = op.imm | 1;
        break;
      case Shortcut.Exchange:
        result = s[op.m];
        break;
      default:
        break running;
    }
    budget = (budget - op.cycles) | 0;
    done = (done + 1) | 0;
    if (op.branches === false) {
      s[op.d] = result;
      if (op.setFlags === true) zero = negative = result;
      op = next as Instruction;
      continue;
    }
    let to = op.target;
    if (to === undefined) to = op.target = code.recentAt(result ^ 1, 0);
    else if ((to.address | 1) !== result) to = code.recentAt(result ^ 1, 0);
    if (to === undefined || to.stale === true) {
      s[TARGET] = result;
      branching = true;
      break;
    }
    const from = op;
    op = to;
    if (hasJit && warm(from, to, hotAt)) break;
  }

  s[FLAG_Z] = zero;
  s[FLAG_N] = negative;
  s[FLAG_LEFT] = left;
  s[FLAG_RIGHT] = right;
  s[CARRY_RULE] = rule;
  cpu.ticks.budget = budget;
  cpu.interpreted += done;
  if (!branching) return op;
  op.target = cpu.branchTo(s[TARGET]);
  if (hasJit) warm(op, op.target, hotAt);
  return op.target;
}

/** Notes a branch, and returns whether the JIT should take over. */
export function warm(from: Instruction, to: Instruction, hotAt: number): boolean {
  if (to.entry !== 0) return true;
  // The code after a forward branch is translated with the code before it.
  if (from.kind === 'call' || from.kind === 'callExchange') to.heat += CALL_HEAT;
  else if (from.kind !== 'branch' || to.address <= from.address) to.heat++;
  return to.heat >= hotAt;
}

function overflowsStack(s: Int32Array, op: Instruction): boolean {
  return op.n === SP && op.writeback !== 0 && (s[SP] + op.writeback) >>> 0 < s[STACK_LIMIT] >>> 0;
}

/** Returns false, having changed nothing, if that would be a fault. */
function writeBack(s: Int32Array, op: Instruction): boolean {
  if (overflowsStack(s, op)) return false;
  s[op.n] = (s[op.n] + op.writeback) & (op.n === SP ? ~3 : -1);
  return true;
}

/** Where a multiple load or store starts in linear memory, or -1 if it needs a closer look. */
function listOffset({ s, bus }: Processor, op: Instruction): number {
  const address = (s[op.n] + op.imm) | 0;
  return address & 3 ? -1 : bus.openOffset(address, 4 * op.list.length);
}
