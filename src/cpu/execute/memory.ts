import { stackOverflow, unaligned } from '../faults.js';
import { ALIGNED, type Executor, type Instruction, type MemoryKind, UNPRIVILEGED } from '../instruction.js';
import { EXCLUSIVE_ADDRESS, EXCLUSIVE_OPEN, SP, STACK_LIMIT } from '../layout.js';
import type { Processor } from '../processor.js';

/** Holds the words of a multiple load, so that a fault part-way changes no register. */
const loaded = new Int32Array(32);

export const effectiveAddress = (s: Int32Array, op: Instruction) => (s[op.n] + (s[op.m] << op.amount) + op.imm) | 0;

/** The address, once it is sure that moving the base register does not overflow the stack. */
function addressOf(s: Int32Array, op: Instruction): number {
  if (op.writeback !== 0 && op.n === SP) {
    const moved = s[SP] + op.writeback;
    if (moved >>> 0 < s[STACK_LIMIT] >>> 0) throw stackOverflow(moved, s[STACK_LIMIT]);
  }
  return effectiveAddress(s, op);
}

function writeBack(s: Int32Array, op: Instruction): void {
  if (op.writeback !== 0) s[op.n] = (s[op.n] + op.writeback) & (op.n === SP ? ~3 : -1);
}

function extended(value: number, op: Instruction): number {
  const spare = 32 - 8 * op.width;
  return op.signed ? (value << spare) >> spare : value;
}

function specialAddress(s: Int32Array, op: Instruction): number {
  const address = addressOf(s, op);
  if (op.variant & ALIGNED && address & (op.width - 1)) throw unaligned(address);
  return address;
}

function loadSpecial({ s, bus }: Processor, op: Instruction): void {
  const privileged = bus.privileged && !(op.variant & UNPRIVILEGED);
  s[op.d] = extended(bus.readAs(specialAddress(s, op), op.width, privileged), op);
}

export const MEMORY_EXECUTORS: Record<MemoryKind, Executor> = {
  load({ s, bus }, op) {
    const value = bus.read(addressOf(s, op), op.width, op);
    writeBack(s, op);
    s[op.d] = extended(value, op);
  },
  store({ s, bus }, op) {
    bus.write(addressOf(s, op), op.width, s[op.d], op);
    writeBack(s, op);
  },
  loadMultiple({ s, bus }, op) {
    const { list } = op;
    const address = addressOf(s, op);
    if (address & 3) throw unaligned(address);
    const offset = bus.openOffset(address, 4 * list.length);
    if (offset >= 0) for (let i = 0; i < list.length; i++) loaded[i] = bus.view.getInt32(offset + 4 * i, true);
    else for (let i = 0; i < list.length; i++) loaded[i] = bus.read((address + 4 * i) | 0, 4, op);
    writeBack(s, op);
    for (let i = 0; i < list.length; i++) s[list[i]] = loaded[i];
  },
  storeMultiple({ s, bus }, op) {
    const { list } = op;
    const address = addressOf(s, op);
    if (address & 3) throw unaligned(address);
    const offset = bus.openOffset(address, 4 * list.length);
    if (offset >= 0) for (let i = 0; i < list.length; i++) bus.view.setInt32(offset + 4 * i, s[list[i]], true);
    else for (let i = 0; i < list.length; i++) bus.write((address + 4 * i) | 0, 4, s[list[i]], op);
    writeBack(s, op);
  },
  loadSpecial,
  storeSpecial({ s, bus }, op) {
    bus.writeAs(specialAddress(s, op), op.width, s[op.d], bus.privileged && !(op.variant & UNPRIVILEGED));
  },
  loadExclusive(cpu, op) {
    const address = addressOf(cpu.s, op);
    loadSpecial(cpu, op);
    cpu.s[EXCLUSIVE_OPEN] = 1;
    cpu.s[EXCLUSIVE_ADDRESS] = address;
  },
  storeExclusive({ s, bus }, op) {
    const address = specialAddress(s, op);
    const passes = s[EXCLUSIVE_OPEN] === 1 && s[EXCLUSIVE_ADDRESS] === address;
    if (passes) bus.writeAs(address, op.width, s[op.d], bus.privileged);
    s[EXCLUSIVE_OPEN] = 0;
    s[op.a] = passes ? 0 : 1;
  },
  clearExclusive({ s }) {
    s[EXCLUSIVE_OPEN] = 0;
  },
};
