import { ALWAYS, type Instruction, SEEN_LATE, SEEN_RUN } from '../instruction.js';
import { LR, STOP, TARGET } from '../layout.js';
import { isPredicated } from '../probes.js';
import type { Processor } from '../processor.js';
import {
  BUDGET,
  Builder,
  DEPTH,
  DEPTH_MASK,
  ENTRY,
  Facts,
  LOCALS,
  packStop,
  reloadRegisters,
  SHIFT,
  STOP_CALLED,
  STOP_LABEL,
  STOP_MISS,
  STOP_PLAIN,
  setWord,
  word,
} from './builder.js';
import { condition } from './emit-flags.js';
import { charge, emitInstruction, emitterOf } from './emit-instruction.js';
import { addressOf, checkExecution } from './emit-memory.js';
import { lookUp } from './entry-table.js';
import { type Effect, resolveEffects } from './liveness.js';
import { type Block, isCall, type JumpTable, type Region } from './region.js';
import { arrange, blocksOf, type Item, Loop, loopsOf } from './structure.js';
import * as wasm from './wasm.js';
import { block, br, brTable, type Code, get, giveBack, i32, int, set, when } from './wasm.js';

/** The most cycles that one look at the budget vouches for. What does not fit is left to the slower interpreter. */
const LONGEST_STRETCH = 48;

/** Turns a region into one WebAssembly function, which takes a budget and an entry and returns what is left. */
export class Translator {
  /** In the order of the code. */
  private readonly blocks: readonly Block[];
  private readonly items: readonly Item[];
  /** Outer loops come before the loops within them. */
  private readonly loops: readonly Loop[];
  /** The blocks that look at the budget, and how much they need. */
  readonly budgetNeeded = new Map<Block, number>();
  private readonly inherited = new Map<Block, Facts>();
  private readonly bodies = new Map<Block, Code>();
  private usesTable = false;

  constructor(
    private readonly cpu: Processor,
    private readonly region: Region,
    /** Whether it can be entered after each call. That slows its loops, and only pays where the host's stack unwinds. */
    resumable: boolean,
  ) {
    region.root.isEntry = true;
    if (resumable) for (const each of region.continuations) each.isEntry = true;
    this.items = arrange(region.root);
    this.blocks = this.items.flatMap(blocksOf);
    this.loops = loopsOf(this.items);
    for (const { head } of this.loops) {
      head.checksBudget = true;
      head.isEntry ||= head.region === region;
    }
    for (const from of this.blocks) {
      for (const to of from.successors) to.isEntry ||= this.loopEnteredSideways(from, to) !== undefined;
    }
    for (const [label, entry] of this.blocks.filter(({ isEntry }) => isEntry).entries()) entry.label = label;
    this.placeBudgetChecks();
  }

  translate(): Uint8Array<ArrayBuffer> {
    const effects = new Map<Block, readonly Effect[]>();
    for (const each of this.blocks) {
      const b = new Builder(this.cpu, each.ops, this.inherited.get(each) ?? new Facts());
      this.emitBlock(b, each);
      this.bodies.set(each, b.code);
      effects.set(each, b.effects);
    }
    const needs = resolveEffects(this.blocks, effects, reloadRegisters);
    const load = (entry: Block) => reloadRegisters(needs(entry));
    const body = [this.sequence(this.items, load, load(this.region.root)), wasm.UNREACHABLE];
    // `STOP` follows `TARGET`.
    const stop = wasm.i64.store(int(0), 4 * TARGET, block(STOP_LABEL, body, wasm.I64));
    if (this.cpu.memory.shift === 0) return wasm.encodeModule(LOCALS, [stop, get(BUDGET)], this.usesTable);
    // The shift is no constant here, so that chips with different ones still share the machine code.
    const shift = set(SHIFT, i32.and(get(DEPTH), int(~DEPTH_MASK)));
    return wasm.encodeModule(LOCALS, [shift, stop, get(BUDGET)], this.usesTable, get(SHIFT));
  }

  /** The outermost loop that an edge enters other than at its head. */
  private loopEnteredSideways(from: Block, to: Block): Loop | undefined {
    return this.loops.find(({ head, blocks }) => blocks.has(to) && head !== to && !blocks.has(from));
  }

  /** Every loop has a check at its head, so the paths between checks are finite. */
  private placeBudgetChecks(): void {
    const longest = new Map<Block, number>();
    for (const each of this.blocks) each.checksBudget ||= each.isEntry;
    for (const each of this.blocks.toReversed()) {
      const own = each.ops.reduce((sum, op) => sum + op.cycles, 0);
      let further = 0;
      for (const next of each.successors) {
        const rest = this.budgetNeeded.has(next) || next.checksBudget ? 0 : (longest.get(next) ?? 0);
        if (rest > 0 && own + rest > LONGEST_STRETCH) this.budgetNeeded.set(next, rest);
        else further = Math.max(further, rest);
      }
      longest.set(each, own + further);
      if (each.checksBudget) this.budgetNeeded.set(each, own + further);
    }
  }

  /** Each item follows the end of a `block` that it labels. `opening` runs if no entry is sought. */
  private sequence(items: readonly Item[], load: (entry: Block) => Code, opening: Code): Code {
    let code: Code = [this.dispatcher(items, load), opening];
    for (const item of items) {
      const inner =
        item instanceof Loop ? wasm.loop(item.head, this.sequence(item.items, load, [])) : this.bodies.get(item);
      // The head of a loop is labelled by the `loop`, since every branch to it goes back.
      code = [item === items[0] && !(item instanceof Loop) ? code : block(item, code), inner ?? []];
    }
    return code;
  }

  /** Goes on towards the entry that local `ENTRY` names. A loop's own dispatcher takes it further in. */
  private dispatcher(items: readonly Item[], load: (entry: Block) => Code): Code {
    const first = items[0] instanceof Loop ? items[0].head : items[0];
    const labels: wasm.Label[] = [];
    const arrivals: [wasm.Label, Code][] = [];
    for (const item of items) {
      for (const entry of blocksOf(item).filter((each) => each.isEntry && each !== first)) {
        const arrives = entry === (item instanceof Loop ? item.head : item);
        labels[entry.label] = arrives ? {} : item;
        if (arrives) arrivals.push([labels[entry.label], [set(ENTRY, int(0)), load(entry), br(item)]]);
      }
    }
    const lowest = labels.findIndex((label) => label !== undefined);
    if (lowest < 0) return [];
    const table = labels.slice(lowest);
    let code = brTable(i32.sub(get(ENTRY), int(lowest)), table.slice(0, -1), table[table.length - 1]);
    for (const [label, arrival] of arrivals) code = [block(label, code), arrival];
    return when(get(ENTRY), code);
  }

  private emitBlock(b: Builder, each: Block): void {
    const needed = this.budgetNeeded.get(each);
    if (needed !== undefined) b.stopIf(i32.ltS(get(BUDGET), int(needed + b.facts.spent)), STOP_PLAIN);
    const window = this.cpu.bus.restricted ? this.cpu.memory.windowAt(b.op.address >>> 0, 2) : undefined;
    if (window) checkExecution(b, window);
    const { last } = each;
    for (const op of each.ops) {
      if (this.cpu.probes.covering) this.leaveIfUncovered(b, op);
      if (!op.branches) emitInstruction(b, op);
    }
    if (last.branches) {
      b.start(last);
      if (last.cond === ALWAYS) {
        this.emitBranch(b, each, last);
        return;
      }
      const holds = condition(b, last.cond);
      const { spent } = b.facts;
      b.always = false;
      const taken = b.capture(() => this.emitBranch(b, each, last));
      b.add(when(holds, taken));
      b.facts.spent = spent + 1;
    }
    this.jump(b, each, (last.address + last.size) | 0, last.nextIt, b.facts.copy());
  }

  /** The interpreter notes the first run of an instruction. The misses that follow have the region translated again. */
  private leaveIfUncovered(b: Builder, op: Instruction): void {
    op.seen = op.seen & SEEN_RUN ? op.seen & ~SEEN_LATE : op.seen | SEEN_LATE;
    if (op.seen & SEEN_RUN) return;
    b.start(op);
    b.stopIf(isPredicated(op) ? condition(b, op.cond) : int(1), STOP_MISS);
  }

  private emitBranch(b: Builder, from: Block, op: Instruction): void {
    const after = b.facts.copy();
    after.spent += op.cycles;
    const table = from.region.tables.get(op);
    const emit = emitterOf(op);
    if (op.kind === 'branch') this.jump(b, from, op.imm, 0, after);
    else if (from.callee) {
      b.write(LR, int((op.address + op.size) | 1));
      after.inRam[LR] = undefined;
      this.follow(b, from, from.callee.root, after);
    } else if (isCall(op)) this.emitCall(b, from, op, after.spent);
    else if (table && !this.cpu.bus.restricted) this.emitSwitch(b, from, table, after);
    else if (op.kind === 'branchExchange') this.emitExit(b, from, b.read(op.m), after, op.m !== LR);
    else if (emit) {
      const { inRam } = b.facts.copy();
      emit(b, op);
      after.inRam = b.facts.inRam;
      b.facts.inRam = inRam;
      this.emitExit(b, from, word(TARGET), after, false);
    } else b.stopAt(op.address, packStop(STOP_PLAIN, op.it, b.facts.spent));
  }

  /** A branch to a computed address. */
  private emitExit(b: Builder, from: Block, target: Code, after: Facts, tailCall: boolean): void {
    const exit = b.capture(() => this.leave(b, target, after.spent, tailCall));
    const { returnsTo } = from;
    b.add(returnsTo ? when(i32.ne(target, int(returnsTo.ops[0].address | 1)), exit) : exit);
    if (returnsTo) this.follow(b, from, returnsTo, after);
  }

  /** `facts` are those on this edge. */
  private jump(b: Builder, from: Block, address: number, it: number, facts: Facts): void {
    const to = from.region.blockAt(address, it);
    if (to === undefined || !from.successors.includes(to)) {
      if (it === 0) this.leave(b, int(address | 1), facts.spent, true);
      else b.stopAt(address, packStop(STOP_PLAIN, it, facts.spent));
    } else this.follow(b, from, to, facts);
  }

  private follow(b: Builder, from: Block, to: Block, facts: Facts): void {
    const sideways = this.loopEnteredSideways(from, to);
    if (sideways) {
      b.observe();
      b.add(charge(facts.spent), set(ENTRY, int(to.label)), br(sideways));
      return;
    }
    if (to.predecessors === 1 && !to.isEntry) this.inherited.set(to, facts);
    else b.add(charge(facts.spent));
    const entered = this.loops.find(({ head, blocks }) => head === to && !blocks.has(from));
    b.add(br(entered ?? to));
  }

  /** Returns to the caller, which goes on only if `target` is its own return address. */
  private leave(b: Builder, target: Code, spent: number, tailCall: boolean): void {
    b.observe();
    b.add(charge(spent));
    if (tailCall) this.callEntry(b, b.hold(target));
    else b.add(setWord(TARGET, target));
    b.add(giveBack(get(BUDGET)));
  }

  private callEntry(b: Builder, target: Code, recursive = false): void {
    const { missing, index, label } = lookUp(target);
    const tooDeep = i32.eq(get(DEPTH), this.cpu.memory.shift === 0 ? int(0) : get(SHIFT));
    const unwind = [setWord(TARGET, target), giveBack(get(BUDGET))];
    b.add(when(tooDeep, unwind), recursive ? [] : when(missing, [setWord(STOP, int(STOP_CALLED)), unwind]));
    const depth = i32.sub(get(DEPTH), int(1));
    const call = recursive
      ? wasm.callSelf(get(BUDGET), int(0), depth)
      : wasm.callTable(index, get(BUDGET), label, depth);
    b.add(set(BUDGET, call));
    this.usesTable ||= !recursive;
  }

  private emitCall(b: Builder, from: Block, op: Instruction, spent: number): void {
    const back = (op.address + op.size) | 0;
    const direct = op.kind === 'call';
    const target = direct ? int(op.imm | 1) : b.hold(b.read(op.m));
    b.write(LR, int(back | 1));
    b.observe();
    b.add(charge(spent));
    this.callEntry(b, target, direct && op.imm === this.region.root.ops[0].address);
    b.add(when(i32.ne(word(TARGET), int(back | 1)), giveBack(get(BUDGET))));
    b.reload(true);
    this.jump(b, from, back, 0, new Facts());
  }

  private emitSwitch(b: Builder, from: Block, { address, targets }: JumpTable, after: Facts): void {
    const { op } = b;
    const index = op.kind === 'load' ? i32.rotr(i32.sub(addressOf(b, op), int(address)), int(2)) : b.read(op.m);
    const beyond = {};
    const stop = b.capture(() => b.stopAt(op.address, packStop(STOP_PLAIN, op.it, b.facts.spent)));
    let code: Code = [block(beyond, brTable(index, targets, beyond)), stop];
    for (const target of new Set(targets)) {
      code = [block(target, code), b.capture(() => this.jump(b, from, target.address, 0, after.copy()))];
    }
    b.add(code);
  }
}
