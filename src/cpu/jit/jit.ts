import { type Mapping, PAGE_SHIFT } from '../address-space.js';
import { CALL_HEAT, type Instruction, SEEN_LATE, SEEN_SLOW } from '../instruction.js';
import { interpret, UNLIMITED } from '../interpreter.js';
import { FP_GATE, PC, STOP, TARGET } from '../layout.js';
import type { Processor } from '../processor.js';
import { FP_CLOSED } from '../system/fpu.js';
import { STOP_CALLED, STOP_INTERPRETED, STOP_MISS, STOP_NONE } from './builder.js';
import { unpackAccess } from './emit-instruction.js';
import { EntryTable, labelOf, makeEntry } from './entry-table.js';
import { Region } from './region.js';
import { Translator } from './translator.js';
import { type Imports, instantiate, type WasmFunction } from './wasm.js';

/**
 * Deeper calls unwind to the dispatcher. Many chips may wait on one host stack, each with this many frames. It must fit
 * in `DEPTH_MASK`.
 */
const DEEPEST_CALL = 48;
/** An instruction that leaves its translation this often has the translation made again, with a path for it. */
const MISSES_TO_RETRANSLATE = 16;
/** After so many, all are dropped, which frees the code of those that were dropped singly. */
const MOST_TRANSLATIONS = 2048;

interface Translation {
  readonly root: Instruction;
  /** The instructions whose `entry` leads here. */
  readonly entries: readonly Instruction[];
  /** Each instruction's `seen` when it was translated. */
  readonly profile: ReadonlyMap<Instruction, number>;
}

/** Translates hot code to WebAssembly, and moves execution between translations and the interpreter. */
export class Jit {
  /** The innermost that is in `run`. With it, all cores can share these two imports. */
  private static inner: Jit | undefined;
  private static readonly host: WasmFunction = (budget, address, place) =>
    (Jit.inner as Jit).interpretOne(budget, address, place);
  private static readonly device: WasmFunction = (budget, address, access) =>
    (Jit.inner as Jit).accessDevice(budget, address, access);

  /** A page of a device for which there is no need to give way during this `run`. */
  private unsharedPage = -1;
  /** Indexed like the function table. Index 0 is not used, so that no entry is 0. */
  private translations: (Translation | undefined)[] = [undefined];
  private imports: Imports | undefined = undefined;
  private readonly entryTable: EntryTable;
  // What the translations assume.
  private guarded = false;
  private restricted = false;

  constructor(private readonly cpu: Processor) {
    this.entryTable = new EntryTable(cpu.memory.view);
  }

  /** Executes while the budget lasts. */
  run(): void {
    const outer = Jit.inner;
    Jit.inner = this;
    this.unsharedPage = -1;
    try {
      this.dispatch();
    } finally {
      Jit.inner = outer;
    }
  }

  /** Call it when instructions have been overwritten. */
  dropStale(): void {
    this.drop(({ root }) => root.stale);
  }

  private dispatch(): void {
    const { cpu } = this;
    const { ticks } = cpu;
    // Either change also ends the budget.
    if (this.guarded !== cpu.bus.guarded || this.restricted !== cpu.bus.restricted) this.dropAll();
    while (ticks.budget > 0) {
      const { op } = cpu;
      if (op.entry === 0 && op.heat >= cpu.hotAt) this.translate(op);
      const proceeds = op.entry !== 0 && ticks.budget >= op.entryCycles && this.enter(op);
      if (!proceeds && ticks.budget > 0) interpret(cpu, UNLIMITED);
    }
  }

  /** Returns false if the interpreter has to execute the next instruction. */
  private enter(op: Instruction): boolean {
    const { cpu } = this;
    const { s, ticks } = cpu;

    s[STOP] = STOP_NONE;
    const run = op.translation as WasmFunction;
    const budget = run(ticks.budget, labelOf(op.entry), DEEPEST_CALL + cpu.memory.shift);
    const stop = s[STOP];
    if (stop === STOP_INTERPRETED) return true;
    ticks.budget = budget - (stop >> 10);
    if (stop === STOP_NONE || stop === STOP_CALLED) {
      cpu.op = cpu.branchTo(s[TARGET]);
      if (cpu.op.entry === 0) cpu.op.heat += stop === STOP_CALLED ? CALL_HEAT : 1;
      else if (stop === STOP_CALLED) this.entryTable.put(cpu.op.address, cpu.op.entry);
      return true;
    }
    cpu.op = cpu.code.at(s[TARGET], (stop >> 2) & 0xff);
    if ((stop & 3) === STOP_MISS) this.noteMiss(cpu.op);
    return false;
  }

  /** Translated code calls this for one instruction. Returns 1 if it must stop. */
  private interpretOne(budget: number, address: number, place: number): number {
    const { cpu } = this;
    const op = cpu.code.at(address, (place >> 2) & 0xff);
    const before = budget - (place >> 10);
    cpu.op = op;
    cpu.ticks.budget = before;
    if (cpu.timeline.crowded && cpu.givesWayAt(op)) return this.stopTranslation();
    interpret(cpu, 1);
    // Whatever needs attention takes away the budget.
    return cpu.ticks.budget === before - op.cycles && cpu.op !== op ? 0 : this.stopTranslation();
  }

  /**
   * The same for a load or store of a word outside an IT block, whose address the translation has worked out. It
   * touches no `Instruction`, which among many chips would not be in the host's cache.
   */
  private accessDevice(budget: number, address: number, access: number): number {
    const { cpu } = this;
    const { s, ticks, bus } = cpu;
    const mapping = bus.deviceAt(address);
    if (mapping === undefined) return this.interpretOne(budget, s[PC] - 4, 0);
    const { register, stores, size, cycles } = unpackAccess(access);
    const pc = s[PC] - 4;
    ticks.budget = budget;
    if (address >>> PAGE_SHIFT !== this.unsharedPage && this.givesWay(mapping, address)) {
      cpu.op = cpu.code.at(pc, 0);
      return this.stopTranslation();
    }
    try {
      if (stores) bus.writeDevice(mapping, address, s[register]);
      else s[register] = bus.readDevice(mapping, address);
    } catch (thrown) {
      cpu.op = cpu.code.at(pc, 0);
      throw thrown;
    }
    const undisturbed = ticks.budget === budget;
    ticks.budget -= cycles;
    if (undisturbed) return 0;
    cpu.op = cpu.code.at((pc + size) | 0, 0);
    return this.stopTranslation();
  }

  private givesWay(mapping: Mapping, address: number): boolean {
    const { cpu } = this;
    if (cpu.timeline.crowded && mapping.device?.shared) return cpu.givesWay();
    this.unsharedPage = address >>> PAGE_SHIFT;
    return false;
  }

  private stopTranslation(): number {
    this.cpu.s[STOP] = STOP_INTERPRETED;
    this.cpu.s[TARGET] = 0;
    return 1;
  }

  private noteMiss(op: Instruction): void {
    // For memory accesses, the bus notes what happens when the interpreter runs them.
    const accessesMemory = op.kind.startsWith('load') || op.kind.startsWith('store');
    const wasSlow = !accessesMemory || (op.usesFpu && this.cpu.s[FP_GATE] === FP_CLOSED);
    if (wasSlow && (op.seen & SEEN_LATE) === 0) op.seen |= SEEN_SLOW;
    if (++op.misses < MISSES_TO_RETRANSLATE) return;
    // Some misses have no cure, so each look waits longer.
    if ((op.misses & (op.misses - 1)) !== 0) return;
    this.drop(({ profile }) => profile.has(op) && [...profile].some(([each, seen]) => each.seen !== seen));
  }

  private translate(root: Instruction): void {
    const { cpu } = this;
    const { memory } = cpu;
    const window = memory.windowAt(root.address >>> 0, 4);
    // The MPU's verdicts are kept only for the first flash and RAM.
    const checkable = !this.restricted || window === memory.flash || window === memory.ram;
    // Such a translation would leave at its first instruction.
    const sleeps = root.kind === 'waitForInterrupt';
    if (window === undefined || root.it !== 0 || !checkable || sleeps) {
      root.heat = -UNLIMITED;
      return;
    }
    if (this.translations.length === MOST_TRANSLATIONS) this.dropAll();
    const region = new Region(cpu, root);
    const translator = new Translator(cpu, region, root.passedOver);
    const index = this.translations.length;
    this.imports ??= {
      memory: memory.linear,
      table: new WebAssembly.Table({ element: 'anyfunc', initial: 32 }),
      host: Jit.host,
      device: Jit.device,
    };
    const { table } = this.imports;
    if (index === table.length) table.grow(index);
    const run = instantiate(translator.translate(), this.imports);
    table.set(index, run);
    const entries: Instruction[] = [];
    for (const [block, cycles] of translator.budgetNeeded) {
      const [op] = block.ops;
      if (!block.isEntry || block.region !== region || op.entry !== 0 || op.it !== 0) continue;
      op.entry = makeEntry(index, block.label);
      op.translation = run;
      op.entryCycles = cycles;
      entries.push(op);
    }
    for (const { ops } of region.continuations) {
      ops[0].passedOver = true;
      ops[0].heat = Math.min(ops[0].heat, cpu.hotAt >> 1);
    }
    const profile = new Map<Instruction, number>();
    for (const op of [...region.ops, ...region.inlined]) profile.set(op, op.seen);
    this.translations.push({ root, entries, profile });
  }

  private drop(unwanted: (translation: Translation) => boolean): void {
    for (const [index, translation] of this.translations.entries()) {
      if (translation === undefined || !unwanted(translation)) continue;
      this.translations[index] = undefined;
      for (const op of translation.entries) {
        op.entry = 0;
        op.translation = undefined;
        // The interpreter gets a little time to see more of what the code does.
        op.heat = Math.min(op.heat, this.cpu.hotAt >> 1);
        this.entryTable.remove(op.address);
      }
    }
  }

  private dropAll(): void {
    this.drop(() => true);
    this.translations = [undefined];
    this.imports = undefined;
    this.guarded = this.cpu.bus.guarded;
    this.restricted = this.cpu.bus.restricted;
  }
}
