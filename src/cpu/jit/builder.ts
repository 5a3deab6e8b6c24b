import { type Instruction, SEEN_SLOW } from '../instruction.js';
import { DISCARD, PC, S0, SP, STACK_LIMIT, TARGET, ZERO } from '../layout.js';
import type { Processor } from '../processor.js';
import { FP_CLOSED } from '../system/fpu.js';
import { type Effect, EVERYTHING } from './liveness.js';
import {
  br,
  brIf,
  type Code,
  DROP,
  F32,
  F64,
  f32,
  get,
  I32,
  I64,
  i32,
  int,
  type Label,
  long,
  select,
  set,
} from './wasm.js';

// The parameters of a translation, and then its locals.
export const BUDGET = 0;
/** The entry to go to; 0 once there. */
export const ENTRY = 1;
/** How many more calls may nest on the host's stack, plus `AddressSpace.shift`, which is a multiple of 64. */
export const DEPTH = 2;
export const DEPTH_MASK = 63;
const FIRST_REGISTER = 3;
export const RESULT = 18;
export const LEFT = 19;
export const RIGHT = 20;
export const CARRY = 21;
const BITS = 22;
/** The shift alone. */
export const SHIFT = 23;
const FIRST_TEMPORARY = 24;
const TEMPORARIES = 12;
export const WIDE = FIRST_TEMPORARY + TEMPORARIES;
export const SINGLE = WIDE + 1;
const FIRST_SINGLE = SINGLE + 1;
const SINGLES = 32;
export const DOUBLE = FIRST_SINGLE + SINGLES;
export const LOCALS = [
  [WIDE - FIRST_REGISTER, I32],
  [1, I64],
  [1 + SINGLES, F32],
  [1, F64],
] as const;

// Why a translation stopped, in the low bits of `STOP`. Above them are the IT state and the cycles still to be charged.
export const STOP_NONE = 0;
/** The interpreter is to go on from `TARGET`. */
export const STOP_PLAIN = 1;
/** Likewise, because the instruction there did something that the translation has no path for. */
export const STOP_MISS = 2;
/** The interpreter ran an instruction, and the processor's own fields say what is next. */
export const STOP_INTERPRETED = 3;
/** As `STOP_NONE`, and `TARGET` is a function that it found no translation of. */
export const STOP_CALLED = 4;

export const packStop = (reason: number, it: number, spent: number) => reason | (it << 2) | (spent << 10);

/** The block whose value is stored in `TARGET` and `STOP`. */
export const STOP_LABEL: Label = {};

export type Emitter = (b: Builder, op: Instruction) => void;

/** What is known at one point of the code. It carries on into a block that has no other way in. */
export class Facts {
  /** Cycles not yet taken from the budget. */
  spent = 0;
  /** Local `RESULT` gives N and Z. */
  result = false;
  /** Locals `LEFT` and `RIGHT` give V. */
  operands = false;
  /** How locals give C: a rule of flags.ts, where `CARRY_GIVEN` means local `CARRY`. */
  carry: number | undefined = undefined;
  /** All four flags are those of `LEFT - RIGHT`. */
  comparison = false;
  /** Local `RESULT` holds the four flags as bits. */
  packed = false;
  fpGate = FP_CLOSED;
  /** A bit for each float register that is in its local as well as in memory, from which it would come more slowly. */
  singles = 0;
  /** The granule of linear memory that was last found to be executable. */
  executable = -1;
  /** For a base register, the offsets from it that have been found to be in RAM. */
  inRam: (readonly [from: number, to: number] | undefined)[] = [];

  copy(): Facts {
    const copy = Object.assign(new Facts(), this);
    copy.inRam = this.inRam.slice();
    return copy;
  }

  forgetFlags(): void {
    this.result = this.operands = this.comparison = this.packed = false;
    this.carry = undefined;
  }
}

export const isSingle = (index: number) => index >= S0 && index < S0 + SINGLES;

export const word = (index: number) => i32.load(int(0), 4 * index);
export const setWord = (index: number, value: Code) => i32.store(int(0), 4 * index, value);

export function reloadRegisters(mask: number): Code {
  const loads: Code[] = [];
  for (let index = 0; index < PC; index++)
    if ((mask >> index) & 1) loads.push(set(FIRST_REGISTER + index, word(index)));
  return loads;
}

/** Collects the code of one block, and notes what it does to registers and flags. */
export class Builder {
  code: Code[] = [];
  readonly effects: Effect[] = [];
  /** Whether the code being added runs whenever the block does. */
  always = true;
  /** While set, registers change only if this holds, with no branch. */
  predicate: Code | undefined = undefined;
  /** Where the instruction goes when its fast path does not apply; if undefined, it leaves the translation. */
  slowPath: Label | undefined = undefined;
  op: Instruction;
  private temporaries = 0;

  constructor(
    readonly cpu: Processor,
    readonly ops: readonly Instruction[],
    readonly facts: Facts,
  ) {
    [this.op] = ops;
  }

  start(op: Instruction): void {
    this.op = op;
    this.temporaries = 0;
  }

  /** Whether the interpreter has had to take a slow path for this instruction. */
  get expectsSlowPath(): boolean {
    return (this.op.seen & SEEN_SLOW) !== 0 || (this.op.usesFpu && this.cpu.hotAt === 0);
  }

  add(...code: Code[]): void {
    this.code.push(code);
  }

  /** The code that `build` adds, for putting inside something else. */
  capture(build: () => void): Code {
    const outer = this.code;
    const inner: Code[] = [];
    this.code = inner;
    build();
    this.code = outer;
    return inner;
  }

  /** A local that lasts until the next instruction. */
  temporary(): number {
    if (this.temporaries === TEMPORARIES) throw new Error(`${this.op.kind} needs too many temporaries`);
    return FIRST_TEMPORARY + this.temporaries++;
  }

  /** Computes a value now, for use more than once or after registers have changed. */
  hold(value: Code): Code {
    const local = this.temporary();
    this.add(set(local, value));
    return get(local);
  }

  /** Any word of the processor's state. */
  read(index: number): Code {
    if (index === ZERO) return int(0);
    if (index === PC) return int(this.op.address + 4);
    if (this.hasSingle(index)) return i32.bitsOf(this.readSingle(index));
    if (index > PC) return word(index);
    this.note('use', 1 << index);
    return get(FIRST_REGISTER + index);
  }

  write(index: number, value: Code): void {
    if (index === DISCARD || index === PC) return;
    if (isSingle(index)) {
      this.add(set(BITS, value), setWord(index, get(BITS)));
      this.keepSingle(index, f32.fromBits(get(BITS)));
      return;
    }
    if (index > PC) {
      this.add(setWord(index, value));
      return;
    }
    const local = FIRST_REGISTER + index;
    this.add(set(local, this.predicate ? select(this.predicate, value, this.read(index)) : value));
    this.store(1 << index, setWord(index, get(local)));
    this.facts.inRam[index] = undefined;
  }

  readSingle(index: number): Code {
    return this.hasSingle(index) ? get(FIRST_SINGLE + index - S0) : f32.load(int(0), 4 * index);
  }

  writeSingle(index: number, value: Code): void {
    this.add(set(SINGLE, value), f32.store(int(0), 4 * index, get(SINGLE)));
    this.keepSingle(index, get(SINGLE));
  }

  /** Writes the result of an instruction, with the rules for the stack pointer and r15. See execute/link.ts. */
  result(value: Code): void {
    const { d } = this.op;
    if (d === SP) this.write(SP, this.withinStack(i32.and(value, int(~3))));
    else this.write(d, d === TARGET ? i32.or(value, int(1)) : value);
  }

  withinStack(sp: Code): Code {
    if (this.cpu.model !== 'M33') return sp;
    const held = this.hold(sp);
    this.failIf(i32.ltU(held, word(STACK_LIMIT)));
    return held;
  }

  /** Adds `code`, which brings the words in `mask` up to date in memory, unless nothing will look at them. */
  store(mask: number, code: Code): void {
    const optional = [code];
    this.code.push(optional);
    this.note('store', mask, optional);
  }

  observe(mask = EVERYTHING): void {
    this.note('observe', mask);
  }

  /** After something else has run, loads the registers that are still needed. */
  reload(always: boolean): void {
    const code: Code[] = [];
    this.code.push(code);
    this.effects.push({ kind: 'reload', mask: 0, always: always && this.always, code });
  }

  /** Gives the whole instruction to the interpreter. It must come before the instruction has changed anything. */
  failIf(condition: Code): void {
    if (this.slowPath) this.add(brIf(condition, this.slowPath));
    else this.stopIf(condition, STOP_MISS);
  }

  stopIf(condition: Code, reason: number): void {
    const { address, it } = this.op;
    this.observe();
    this.add(long(packStop(reason, it, this.facts.spent), address), brIf(condition, STOP_LABEL), DROP);
  }

  stopAt(address: number, stop: number): void {
    this.observe();
    this.add(long(stop, address), br(STOP_LABEL));
  }

  private hasSingle(index: number): boolean {
    return isSingle(index) && ((this.facts.singles >> (index - S0)) & 1) === 1;
  }

  private keepSingle(index: number, value: Code): void {
    const bit = 1 << (index - S0);
    this.facts.singles &= ~bit;
    if (!this.always || this.slowPath) return;
    this.facts.singles |= bit;
    this.add(set(FIRST_SINGLE + index - S0, value));
  }

  private note(kind: Effect['kind'], mask: number, code?: Code[]): void {
    this.effects.push({ kind, mask, always: this.always, code });
  }
}
