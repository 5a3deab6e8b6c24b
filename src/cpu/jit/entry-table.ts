import { ENTRY_SLOTS, ENTRY_TABLE } from '../layout.js';
import { type Code, i32, int } from './wasm.js';

// An entry is the index of a translation in the function table, and the label of a block within it. Translations find
// each other's entries in a hash table in linear memory; on a miss they return to the dispatcher, which fills it in.

const LABEL_BITS = 10;
const LABEL_MASK = (1 << LABEL_BITS) - 1;

export const makeEntry = (index: number, label: number) => (index << LABEL_BITS) | label;
export const labelOf = (entry: number) => entry & LABEL_MASK;

const slotOf = (target: number) => ((target >> 1) & (ENTRY_SLOTS - 1)) << 3;

export class EntryTable {
  constructor(private readonly view: DataView) {
    this.remove(0);
  }

  put(address: number, entry: number): void {
    this.view.setInt32(ENTRY_TABLE + slotOf(address), address | 1, true);
    this.view.setInt32(ENTRY_TABLE + slotOf(address) + 4, entry, true);
  }

  /** An empty slot holds an address that belongs in another. Zero does that for all but the first. */
  remove(address: number): void {
    this.view.setInt32(ENTRY_TABLE + slotOf(address), address ^ 2, true);
  }
}

/** Code to look up a `TARGET` value. */
export function lookUp(target: Code): { missing: Code; index: Code; label: Code } {
  const slot = i32.shl(i32.and(i32.shrU(target, int(1)), int(ENTRY_SLOTS - 1)), int(3));
  const entry = i32.load(slot, ENTRY_TABLE + 4);
  return {
    missing: i32.ne(i32.load(slot, ENTRY_TABLE), target),
    index: i32.shrU(entry, int(LABEL_BITS)),
    label: i32.and(entry, int(LABEL_MASK)),
  };
}
