import type { Window } from './address-space.js';
import { anyone } from './bus.js';
import { decode, isWide } from './decoder.js';
import { link } from './execute/link.js';
import { Instruction } from './instruction.js';
import { GRANULE_SHIFT } from './layout.js';
import type { Processor } from './processor.js';
import { WRITE } from './system/mpu.js';

const RECENT = 2048;
const slotOf = (address: number) => (address >> 1) & (RECENT - 1);

/** The instructions of one kind of memory, which are all dropped when any of them is overwritten. */
class Shelf {
  /** Indexed by address; one address may be reached in several IT states. */
  readonly instructions = new Map<number, Instruction[]>();
  readonly granules: number[] = [];
}

/** Decodes instructions once, and forgets them when their memory changes. */
export class CodeCache {
  private readonly inRam = new Shelf();
  private readonly elsewhere = new Shelf();
  private readonly recent = new Array<Instruction | undefined>(RECENT).fill(undefined);

  constructor(private readonly cpu: Processor) {
    cpu.memory.onCodeChange((offset) => {
      if (this.inRam.granules.includes(offset >> GRANULE_SHIFT)) this.drop(this.inRam);
      else this.dropAll();
    });
  }

  dropAll(): void {
    this.drop(this.inRam, this.elsewhere);
  }

  at(address: number, it: number): Instruction {
    return this.recentAt(address, it) ?? this.find(address, it);
  }

  /** The instruction, if it can be had without a search. */
  recentAt(address: number, it: number): Instruction | undefined {
    const recent = this.recent[slotOf(address)];
    return recent !== undefined && recent.address === address && recent.it === it ? recent : undefined;
  }

  after(op: Instruction): Instruction {
    op.next ??= this.at((op.address + op.size) | 0, op.nextIt);
    return op.next;
  }

  /** Reads flash for the JIT to compile in; a later change drops the translation. `undefined` for other memory. */
  constant(address: number, size: number): number | undefined {
    const { memory } = this.cpu;
    if (memory.windowAt(address >>> 0, size) !== memory.flash) return undefined;
    return memory.readLinear(this.mark(memory.flash, address, size), size);
  }

  /** The instruction, if it has been decoded. */
  known(address: number, it: number): Instruction | undefined {
    const variants = this.elsewhere.instructions.get(address) ?? this.inRam.instructions.get(address);
    return variants?.find((op) => op.it === it);
  }

  private find(address: number, it: number): Instruction {
    const op = this.known(address, it) ?? this.add(address, it);
    this.recent[slotOf(address)] = op;
    return op;
  }

  private add(address: number, it: number): Instruction {
    const window = this.cpu.memory.windowAt(address >>> 0, 2);
    const { instructions } = window?.kind === 'ram' ? this.inRam : this.elsewhere;
    const decoded = link((window && this.fetch(window, address, it)) ?? unfetchable(address, it));
    const op = this.cpu.probes.monitor?.standIn(decoded) ?? decoded;
    // Firmware that has run wild can reach any number of addresses with nothing at them.
    if (window) instructions.set(address, [...(instructions.get(address) ?? []), op]);
    return op;
  }

  private fetch(window: Window, address: number, it: number): Instruction | undefined {
    const { memory, bus, model } = this.cpu;
    if (window.kind === 'ram') bus.guard('stores');
    const first = memory.readLinear(this.mark(window, address, 2), 2);
    if (!isWide(first)) return decode(address, it, first, 0, model);
    if (memory.windowAt(address >>> 0, 4) !== window) return undefined;
    return decode(address, it, first, memory.readLinear(this.mark(window, address + 2, 2), 2), model);
  }

  /** Returns the linear offset. */
  private mark(window: Window, address: number, size: number): number {
    const { codeMarks, permissions } = this.cpu.memory;
    const offset = window.offset + (address >>> 0) - window.base;
    for (let half = offset >> 1; half <= (offset + size - 1) >> 1; half++) {
      const granule = half >> 4;
      if (codeMarks[granule] === 0) (window.kind === 'ram' ? this.inRam : this.elsewhere).granules.push(granule);
      codeMarks[granule] |= 1 << (half & 15);
      permissions[granule] &= ~anyone(WRITE);
    }
    return offset;
  }

  private drop(...shelves: Shelf[]): void {
    for (const shelf of shelves) this.clear(shelf);
    this.cpu.jit?.dropStale();
    this.cpu.ticks.stop();
  }

  private clear({ instructions, granules }: Shelf): void {
    for (const variants of instructions.values()) for (const op of variants) op.stale = true;
    instructions.clear();
    for (const granule of granules) this.cpu.memory.codeMarks[granule] = 0;
    granules.length = 0;
    this.recent.fill(undefined);
  }
}

export function unfetchable(address: number, it: number): Instruction {
  const op = new Instruction(address, it);
  op.kind = 'unfetchable';
  // In a handler the same address may be an exception return, so no branch may remember it.
  op.stale = true;
  return op;
}
