import type { Window } from '../address-space.js';
import { anyone } from '../bus.js';
import { ALWAYS, type Instruction, type Kind, SEEN_FLASH } from '../instruction.js';
import { GRANULE_SHIFT, PC, PERMISSION_MASK, SP, ZERO } from '../layout.js';
import { EXECUTE, READ, WRITE } from '../system/mpu.js';
import { type Builder, type Emitter, STOP_PLAIN, word } from './builder.js';
import { block, brIf, type Code, get, i32, int, set, tee } from './wasm.js';

// The counterpart of execute/memory.ts and of the fast paths in bus.ts.

const { add, and, eqz, gtU, leU, rotr, shl, shrU } = i32;
const GRANULE = 1 << GRANULE_SHIFT;
/** Accesses through one register share a range check if they lie within so many bytes. */
const WIDEST_SPAN = 1024;

/** A place in linear memory: `index` plus a constant. */
interface Place {
  readonly index: Code;
  readonly offset: number;
}

function lacks(b: Builder, linear: Code, right: number): Code {
  const permissions = i32.load8u(shrU(linear, int(GRANULE_SHIFT)), b.cpu.memory.data.length);
  return eqz(and(and(permissions, word(PERMISSION_MASK)), int(anyone(right))));
}

const needsPermission = ({ cpu }: Builder, right: number) => (right === WRITE ? cpu.bus.guarded : cpu.bus.restricted);

/** Leaves the block to the interpreter unless the MPU is known to let all of it run. */
export function checkExecution(b: Builder, window: Window): void {
  const linear = (address: number) => (address >>> 0) - window.base + window.offset;
  const last = b.ops[b.ops.length - 1];
  for (let at = linear(b.op.address) & -GRANULE; at < linear(last.address) + last.size; at += GRANULE) {
    if (at !== b.facts.executable) b.stopIf(lacks(b, int(at), EXECUTE), STOP_PLAIN);
    b.facts.executable = at;
  }
}

/** `base` is the address without `op.imm`. */
function baseOf(b: Builder, op: Instruction): Code {
  return op.m === ZERO ? b.read(op.n) : b.hold(add(b.read(op.n), shl(b.read(op.m), int(op.amount))));
}

export function addressOf(b: Builder, op: Instruction): Code {
  return add(baseOf(b, op), int(op.imm));
}

const isPlain = (op: Instruction) => (op.kind === 'load' || op.kind === 'store') && op.m === ZERO && op.seen === 0;

/** The offsets that this and the next few instructions reach through its base register. */
function spanAhead(b: Builder, op: Instruction): readonly [number, number] {
  let [from, to] = [op.imm, op.imm + op.width];
  for (const later of b.ops.slice(b.ops.indexOf(op))) {
    const near = Math.max(to, later.imm + later.width) - Math.min(from, later.imm) <= WIDEST_SPAN;
    if (isPlain(later) && later.n === op.n && later.cond === ALWAYS && near) {
      [from, to] = [Math.min(from, later.imm), Math.max(to, later.imm + later.width)];
    }
    const written = later.kind.startsWith('store') ? [later.a] : [later.d, later.a, ...later.list];
    if (written.includes(op.n) || (later.n === op.n && later.writeback !== 0)) break;
  }
  return [from, to];
}

function locateInSpan(b: Builder, op: Instruction): Place {
  const { ram } = b.cpu.memory;
  const known = b.facts.inRam[op.n];
  const covered = known !== undefined && op.imm >= known[0] && op.imm + op.width <= known[1];
  const [from, to] = covered ? known : spanAhead(b, op);
  const index = add(b.read(op.n), int(from - ram.base));
  if (!covered) b.failIf(gtU(index, int(ram.size - (to - from))));
  if (b.always) b.facts.inRam[op.n] = [from, to];
  return { index, offset: ram.offset + op.imm - from };
}

/** Fails unless `size` bytes are in RAM, or for a read that has gone there before, in flash. */
function locate(b: Builder, op: Instruction, size: number, alignment: number, right: number): Place {
  const { ram, flash } = b.cpu.memory;
  if (Math.min(ram.size, op.seen & SEEN_FLASH ? flash.size : Infinity) < WIDEST_SPAN) b.failIf(int(1));
  if (!needsPermission(b, right) && isPlain(op) && op.n < PC) return locateInSpan(b, op);
  const base = baseOf(b, op);
  const local = b.temporary();
  // Rotating puts the low bits of a misaligned address at the top, so that one comparison checks both.
  const bits = Math.log2(alignment);
  const compare = (test: typeof gtU, window: Window) => {
    const index = tee(local, add(base, int(op.imm - window.base)));
    return test(bits === 0 ? index : rotr(index, int(bits)), int((window.size - size) >> bits));
  };
  let place = { index: get(local), offset: ram.offset };
  if (right === READ && op.seen & SEEN_FLASH) {
    b.cpu.memory.fillFlash();
    const found = {};
    const rebase = (by: number) => set(local, add(get(local), int(by)));
    const lower = Math.min(ram.offset, flash.offset);
    const inFlash = [compare(leU, flash), rebase(flash.offset - lower)];
    const otherwise = b.capture(() => b.failIf(compare(gtU, ram)));
    b.add(block(found, [brIf(inFlash, found), otherwise, rebase(ram.offset - lower)]));
    place = { index: get(local), offset: lower };
  } else b.failIf(compare(gtU, ram));
  if (needsPermission(b, right)) {
    const checked = new Set([size - alignment]);
    for (let at = 0; at < size; at += GRANULE) checked.add(at);
    for (const at of checked) b.failIf(lacks(b, add(place.index, int(place.offset + at)), right));
  }
  return place;
}

function locateSingle(b: Builder, op: Instruction, right: number): Place {
  return locate(b, op, op.width, needsPermission(b, right) ? op.width : 1, right);
}

/** Call it before any change. Returns what moves the base register. */
function prepareWriteback(b: Builder, op: Instruction): () => void {
  if (op.writeback === 0) return () => {};
  const sum = add(b.read(op.n), int(op.writeback));
  const moved = op.n === SP ? and(b.withinStack(sum), int(~3)) : sum;
  return () => b.write(op.n, moved);
}

/** A word of flash at a fixed address, as a literal load reads. */
function literal(b: Builder, address: number, size: number): number | undefined {
  const { code, bus, memory } = b.cpu;
  const value = b.op.n === ZERO && address % size === 0 ? code.constant(address, size) : undefined;
  const linear = (address >>> 0) - memory.flash.base + memory.flash.offset;
  if (value !== undefined && bus.restricted) b.failIf(lacks(b, int(linear), READ));
  return value;
}

function loadSingle(b: Builder, op: Instruction): Code {
  const spare = op.signed ? 32 - 8 * op.width : 0;
  const constant = literal(b, op.imm, op.width);
  if (constant !== undefined) return int((constant << spare) >> spare);
  const { index, offset } = locateSingle(b, op, READ);
  const narrow = op.signed ? [i32.load8s, i32.load16s] : [i32.load8u, i32.load16u];
  return b.hold((narrow[op.width - 1] ?? i32.load)(index, offset));
}

export const MEMORY_EMITTERS: Partial<Record<Kind, Emitter>> = {
  load(b, op) {
    const writeBack = prepareWriteback(b, op);
    const loaded = loadSingle(b, op);
    const value = op.d === SP ? b.withinStack(and(loaded, int(~3))) : loaded;
    writeBack();
    b.write(op.d, value);
  },
  store(b, op) {
    const writeBack = prepareWriteback(b, op);
    const { index, offset } = locateSingle(b, op, WRITE);
    b.add(([i32.store8, i32.store16][op.width - 1] ?? i32.store)(index, offset, b.read(op.d)));
    writeBack();
  },
  loadMultiple(b, op) {
    const constants = op.list.map((_, i) => literal(b, op.imm + 4 * i, 4));
    if (constants.every((constant) => constant !== undefined)) {
      for (const [i, register] of op.list.entries()) b.write(register, int(constants[i]));
      return;
    }
    const writeBack = prepareWriteback(b, op);
    const { index, offset } = locate(b, op, 4 * op.list.length, 4, READ);
    writeBack();
    for (const [i, register] of op.list.entries()) b.write(register, i32.load(index, offset + 4 * i));
  },
  storeMultiple(b, op) {
    const writeBack = prepareWriteback(b, op);
    const { index, offset } = locate(b, op, 4 * op.list.length, 4, WRITE);
    for (const [i, register] of op.list.entries()) b.add(i32.store(index, offset + 4 * i, b.read(register)));
    writeBack();
  },
};
