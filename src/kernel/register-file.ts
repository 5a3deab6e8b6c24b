import type { PollWatch } from './poll-watch.js';
import type { Register, RegisterLayout, RegisterSpecs, RegisterValues } from './registers.js';
import { exempt } from './snapshot.js';

/**
 * What a register does besides holding a value. `index` is its place in an array of registers. `owner` is for hooks
 * that the instances of a model share; others reach their peripheral through their closure.
 */
export interface RegisterHooks<Owner = unknown> {
  /** Computes its value. It has no side effect that firmware could see, since debuggers call it too. */
  read?(index: number, owner: Owner): number;
  /** The side effect of a read by firmware. Returns whether anything changed. */
  afterRead?(index: number, owner: Owner): boolean;
  /** Gives the value to keep, where the hardware refuses all or part of a write. */
  beforeWrite?(value: number, index: number, owner: Owner): number;
  /** Keeps the value, at a write or a reset, for a register whose model holds it and gives it back in `read`. */
  keep?(value: number, index: number, owner: Owner): void;
  /** Acts on a write, after the value has been kept. */
  write?(value: number, index: number, previous: number, owner: Owner): void;
}

export type HookTable<S extends RegisterSpecs, Owner = unknown> = { readonly [R in keyof S]?: RegisterHooks<Owner> };

/** Indexed by offset / 4. */
export type HookList<Owner = unknown> = readonly (RegisterHooks<Owner> | undefined)[];

/** Lays a table out by offset, over any hooks that there are already. */
export function listHooks<S extends RegisterSpecs, Owner>(
  layout: RegisterLayout<S>,
  table: HookTable<S, Owner>,
  older: HookList<Owner> = [],
): HookList<Owner> {
  const list = layout.words.map((register, word) => {
    const added = register && table[register.name];
    if (!added) return older.at(word);
    // One shape for all hooks keeps dispatch fast.
    const { read, afterRead, beforeWrite, keep, write } = { ...older.at(word), ...added };
    return { read, afterRead, beforeWrite, keep, write };
  });
  // Being replaced and never changed, it need not be searched by snapshots.
  return exempt(list);
}

/** The contents of one peripheral's registers, and what reading and writing them does. */
export class RegisterFile<S extends RegisterSpecs> {
  readonly values: RegisterValues<S>;
  /** Those of the layout, which are slower to get at there. */
  readonly words: readonly (Register | undefined)[];
  private hooks: HookList;
  private owner: unknown = undefined;

  constructor(
    readonly layout: RegisterLayout<S>,
    readonly polling: PollWatch,
  ) {
    this.values = layout.resetValues();
    this.words = exempt(layout.words);
    this.hooks = exempt(layout.words.map(() => undefined));
  }

  hook(table: HookTable<S>): void {
    this.hooks = listHooks(this.layout, table, this.hooks);
  }

  /** Takes hooks that all instances of a model share, which helps a board of many chips to fit the host's cache. */
  share<Owner>(hooks: HookList<Owner>, owner: Owner): void {
    this.hooks = hooks;
    this.owner = owner;
  }

  reset(): void {
    for (const register of this.layout.words) if (register) this.store(register, register.reset);
  }

  peek(register: Register): number {
    const read = this.hooks[register.offset >> 2]?.read;
    return read === undefined ? this.stored(register) : read(register.index, this.owner) >>> 0;
  }

  read(register: Register): number {
    const hooks = this.hooks[register.offset >> 2];
    if (hooks === undefined) return this.stored(register);
    const { read, afterRead } = hooks;
    const value = read === undefined ? this.stored(register) : read(register.index, this.owner) >>> 0;
    if (afterRead?.(register.index, this.owner)) this.polling.change();
    return value;
  }

  /** Replaces the bits in `mask`. Returns the value that the register's hook was given. */
  write(register: Register, value: number, mask: number): number {
    if (register.access === 'r') return register.reset;
    const hooks = this.hooks[register.offset >> 2];
    const previous = hooks?.keep ? this.peek(register) : this.stored(register);
    const merged = (mask | 0) === -1 ? value : (this.peek(register) & ~mask) | (value & mask);
    let next = ((merged & register.writable) | (previous & ~register.writable)) >>> 0;
    if (hooks?.beforeWrite) next = hooks.beforeWrite(next, register.index, this.owner) >>> 0;
    if (register.access === 'rw') this.store(register, next);
    hooks?.write?.(next, register.index, previous, this.owner);
    return next;
  }

  private stored({ name, index }: Register): number {
    const value: number | number[] = this.values[name];
    return (typeof value === 'number' ? value : value[index]) >>> 0;
  }

  private store({ name, index, offset }: Register, value: number): void {
    const keep = this.hooks[offset >> 2]?.keep;
    if (keep) {
      keep(value, index, this.owner);
      return;
    }
    const values: Record<string, number | number[]> = this.values;
    const held = values[name];
    if (typeof held === 'number') values[name] = value;
    else held[index] = value;
  }
}
