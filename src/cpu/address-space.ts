import type { Device } from '../kernel/device.js';
import type { PollWatch } from '../kernel/poll-watch.js';
import { CAPTURE, type Capture, exempt } from '../kernel/snapshot.js';
import { GRANULE_SHIFT, REGIONS_START } from './layout.js';
import { MemoryPages } from './memory-pages.js';
import { MemoryWatch } from './memory-watch.js';

export interface MemoryRegion {
  name: string;
  kind: 'flash' | 'ram' | 'rom';
  base: number;
  size: number;
  /** Other addresses at which the whole region appears. */
  mirrors?: readonly number[];
}

/** Addresses that act on those from `target` on. `base` and `size` are multiples of 1 KiB. */
export interface AliasRegion {
  kind: 'bit-band' | 'set' | 'clear' | 'toggle' | 'mirror';
  base: number;
  size: number;
  target: number;
}

export type AccessSize = 1 | 2 | 4;

/** A memory region, or one of its mirrors, and its place in linear memory. */
export interface Window {
  readonly kind: MemoryRegion['kind'];
  readonly base: number;
  readonly size: number;
  readonly offset: number;
}

export interface Mapping {
  readonly base: number;
  readonly device: Device | undefined;
  readonly alias: AliasRegion | undefined;
}

export const PAGE_SHIFT = 10;
const SECTION_SHIFT = 20;
const PAGES_IN_SECTION = 1 << (SECTION_SHIFT - PAGE_SHIFT);
const WASM_PAGE = 65536;
const FILL_STEP = 16384;

const roundUp = (value: number, unit: number) => Math.ceil(value / unit) * unit;
const lanesOf = (size: number) => -1 >>> (32 - 8 * size);

/** Everything that one chip's bus reaches: memory, devices and their aliases. */
export class AddressSpace {
  /** A driver makes many accesses to one device, and among many chips `sections` is not in the host's cache. */
  private lastPage = -1;
  private lastMapping: Mapping | undefined = undefined;
  deviceReads = 0;
  readonly watch = new MemoryWatch();
  readonly linear: WebAssembly.Memory;
  readonly view: DataView;
  readonly data: Uint8Array;
  /** The two regions that the processor reaches without a search. */
  readonly ram: Window;
  readonly flash: Window;
  /**
   * How many bytes of `flash` are in linear memory. The blank rest is filled in when it is first reached, since touching
   * all of it would take a third of the time of a short test.
   */
  flashFilled = 0;
  /** For each granule of linear memory, the accesses that are known to need no further check. It follows `data`. */
  readonly permissions: Uint8Array;
  /** For each granule of linear memory, a bit for each halfword that has been decoded or compiled in. */
  readonly codeMarks: Uint16Array;
  /** Counts changes to memory through `write` and `load`. */
  changes = 0;
  private readonly windows: Window[] = [];
  private sections = new Array<(Mapping | undefined)[] | undefined>(1 << (32 - SECTION_SHIFT));
  /** Whether a snapshot holds `sections`, so that it must be copied before it is changed. */
  private sectionsShared = false;
  /** The table that was last made for one section, which can be changed in place until a snapshot holds it. */
  private ownTable: (Mapping | undefined)[] | undefined;
  /** Snapshots find them here, and need not search `sections`. */
  private readonly devices: Device[] = [];
  private pages: MemoryPages | undefined = undefined;
  private readonly codeListeners: ((offset: number) => void)[] = [];

  constructor(
    readonly regions: readonly MemoryRegion[],
    aliases: readonly AliasRegion[],
    private readonly polling: PollWatch,
    /** Where its part of `linear` starts. Every offset counts from there. */
    readonly shift = 0,
  ) {
    let end = REGIONS_START;
    for (const { kind, base, size, mirrors = [] } of regions) {
      for (const start of [base, ...mirrors]) this.windows.push({ kind, base: start, size, offset: end });
      end += roundUp(size, 64);
    }
    const granules = end >> GRANULE_SHIFT;
    const pages = Math.ceil((shift + end + 3 * granules) / WASM_PAGE);
    this.linear = new WebAssembly.Memory({ initial: pages, maximum: pages });
    const { buffer } = this.linear;
    this.view = exempt(new DataView(buffer, shift));
    this.data = exempt(new Uint8Array(buffer, shift, end));
    this.permissions = exempt(new Uint8Array(buffer, shift + end, granules));
    this.codeMarks = exempt(new Uint16Array(buffer, shift + end + granules, granules));
    const first = (kind: Window['kind']) =>
      this.windows.find((window) => window.kind === kind) ?? { kind, base: 0, size: 0, offset: end };
    this.ram = first('ram');
    this.flash = first('flash');
    for (const { kind, offset, size } of this.windows) {
      if (kind !== 'ram' && offset !== this.flash.offset) this.data.fill(0xff, offset, offset + size);
    }
    for (const alias of aliases) this.map(alias.size, { base: alias.base, device: undefined, alias });
  }

  /** `base` is a multiple of 1 KiB, and `size` is rounded up to one. It replaces what was mapped there. */
  mapDevice(base: number, size: number, device: Device): void {
    if (!this.devices.includes(device)) this.devices.push(device);
    this.map(size, { base, device, alias: undefined });
  }

  /** An unsigned value, or `undefined` for a bus error. */
  read(address: number, size: AccessSize): number | undefined {
    return this.fetch(address >>> 0, size, false);
  }

  /** What `read` would return, with no side effect. */
  peek(address: number, size: AccessSize): number | undefined {
    return this.fetch(address >>> 0, size, true);
  }

  /** Returns false for a bus error. */
  write(address: number, size: AccessSize, value: number): boolean {
    return this.modify(address >>> 0, size, value, lanesOf(size));
  }

  /** Programs flash, ROM or RAM directly. The bytes must lie within one region. */
  load(address: number, bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    const window = this.windowAt(address >>> 0, bytes.length);
    if (!window) throw new RangeError(`no memory holds ${bytes.length} bytes at 0x${address.toString(16)}`);
    const offset = window.offset + (address >>> 0) - window.base;
    this.data.set(bytes, offset);
    this.pages?.touch(offset, bytes.length);
    this.changes++;
    this.polling.change();
    this.dropCode(offset, bytes.length);
  }

  /** A live view of memory within one region, for reading. Change memory with `load`, so that the core is told. */
  bytes(address: number, length: number): Uint8Array | undefined {
    const window = this.windowAt(address >>> 0, length);
    if (!window) return undefined;
    const offset = window.offset + (address >>> 0) - window.base;
    return this.data.subarray(offset, offset + length);
  }

  windowAt(address: number, length: number): Window | undefined {
    const { windows } = this;
    for (let i = 0; i < windows.length; i++) {
      const window = windows[i];
      if (address < window.base || address + length > window.base + window.size) continue;
      if (window.offset === this.flash.offset) this.fillFlash(address + length - window.base);
      return window;
    }
    return undefined;
  }

  /** Makes `flashFilled` at least `length`. */
  fillFlash(length = this.flash.size): void {
    if (length <= this.flashFilled) return;
    const { offset, size } = this.flash;
    const end = Math.min(roundUp(length, FILL_STEP), size);
    this.data.fill(0xff, offset + this.flashFilled, offset + end);
    this.flashFilled = end;
  }

  /** Calls `listener` with the linear offset when something marked in `codeMarks` is overwritten. */
  onCodeChange(listener: (offset: number) => void): void {
    this.codeListeners.push(listener);
  }

  readLinear(offset: number, size: number): number {
    if (size === 4) return this.view.getUint32(offset, true);
    return size === 2 ? this.view.getUint16(offset, true) : this.data[offset];
  }

  writeLinear(offset: number, size: number, value: number): void {
    if (size === 4) this.view.setInt32(offset, value, true);
    else if (size === 2) this.view.setInt16(offset, value, true);
    else this.data[offset] = value;
    this.dropCode(offset, size);
  }

  [CAPTURE](capture: Capture): void {
    this.fillFlash();
    this.pages ??= new MemoryPages(
      this.data,
      this.windows
        .filter(({ offset }, index, all) => offset !== all[index - 1]?.offset)
        .map(({ kind, offset, size }) => ({ offset, size, unwatched: kind === 'ram' })),
      this.codeMarks,
      (offset, length) => this.dropCode(offset, length),
    );
    const { pages } = this;
    const saved = pages.save();
    exempt(this.sections);
    this.sectionsShared = true;
    this.ownTable = undefined;
    capture.fields('pages', 'lastPage', 'lastMapping');
    capture.afterRestore(() => {
      this.lastPage = -1;
    });
    capture.beforeRestore(() => pages.restore(saved));
  }

  private dropCode(offset: number, length: number): void {
    for (let half = offset >> 1; half <= (offset + length - 1) >> 1; half++) {
      const marks = this.codeMarks[half >> 4];
      if (marks === 0) half |= 15;
      else if ((marks >> (half & 15)) & 1) for (const listener of this.codeListeners) listener(2 * half);
    }
  }

  private map(size: number, mapping: Mapping): void {
    this.lastPage = -1;
    if (this.sectionsShared) this.sections = this.sections.slice();
    this.sectionsShared = false;
    const first = mapping.base >>> PAGE_SHIFT;
    const end = first + Math.ceil(size / (1 << PAGE_SHIFT));
    let whole: Mapping[] | undefined;
    for (let section = mapping.base >>> SECTION_SHIFT; section * PAGES_IN_SECTION < end; section++) {
      const from = Math.max(first - section * PAGES_IN_SECTION, 0);
      const to = Math.min(end - section * PAGES_IN_SECTION, PAGES_IN_SECTION);
      if (to - from === PAGES_IN_SECTION) {
        // A 32 MiB alias shares one table among its sections, so a table is copied before it is changed.
        whole ??= new Array<Mapping>(PAGES_IN_SECTION).fill(mapping);
        this.sections[section] = whole;
      } else {
        const table = this.sections[section];
        if (!table || table !== this.ownTable) this.ownTable = table?.slice() ?? new Array(PAGES_IN_SECTION);
        this.sections[section] = this.ownTable.fill(mapping, from, to);
      }
    }
  }

  mappingAt(address: number): Mapping | undefined {
    const page = address >>> PAGE_SHIFT;
    if (page !== this.lastPage) {
      this.lastPage = page;
      this.lastMapping = this.sections[address >>> SECTION_SHIFT]?.[page & (PAGES_IN_SECTION - 1)];
    }
    return this.lastMapping;
  }

  private fetch(address: number, size: number, quietly: boolean): number | undefined {
    const mapping = this.mappingAt(address);
    if (mapping === undefined) {
      const window = this.windowAt(address, size);
      if (!window) return undefined;
      const offset = window.offset + address - window.base;
      return !quietly && this.watch.damaged?.reading(offset, size) === false
        ? undefined
        : this.readLinear(offset, size);
    }
    const { device, alias } = mapping;
    const offset = address - mapping.base;
    if (alias !== undefined) {
      if (alias.kind !== 'bit-band') return this.fetch(alias.target + offset, size, quietly);
      const byte = this.fetch(alias.target + (offset >>> 5), 1, quietly);
      return byte === undefined ? undefined : (byte >> ((offset >> 2) & 7)) & 1;
    }
    if (device === undefined) return undefined;
    const lane = address & 3;
    if (!quietly) this.deviceReads++;
    let value = (quietly ? device.peek(offset - lane) : device.read(offset - lane)) >>> (8 * lane);
    if (lane + size > 4) {
      const rest = this.fetch(address - lane + 4, 4, quietly);
      if (rest === undefined) return undefined;
      value |= rest << (32 - 8 * lane);
    }
    return (value & lanesOf(size)) >>> 0;
  }

  /** Replaces the bits in `mask` of the `size` bytes at `address`. */
  private modify(address: number, size: number, value: number, mask: number): boolean {
    const mapping = this.mappingAt(address);
    if (mapping === undefined) return this.modifyMemory(address, size, value, mask);
    const { device, alias } = mapping;
    const offset = address - mapping.base;
    if (alias !== undefined) return this.modifyAlias(alias, offset, size, value, mask);
    const lane = address & 3;
    device?.write(offset - lane, ((value & mask) << (8 * lane)) >>> 0, (mask << (8 * lane)) >>> 0);
    const done = 32 - 8 * lane;
    return lane + size <= 4 || this.modify(address - lane + 4, 4, value >>> done, mask >>> done);
  }

  private modifyAlias(alias: AliasRegion, offset: number, size: number, value: number, mask: number): boolean {
    const target = alias.target + offset;
    switch (alias.kind) {
      case 'mirror':
        return this.modify(target, size, value, mask);
      case 'set':
        return this.modify(target, size, -1, value & mask);
      case 'clear':
        return this.modify(target, size, 0, value & mask);
      case 'toggle':
        return this.modify(target, size, ~(this.fetch(target, size, true) ?? 0), value & mask);
      case 'bit-band':
        return this.modify(alias.target + (offset >>> 5), 1, -(value & 1), 1 << ((offset >> 2) & 7));
    }
  }

  private modifyMemory(address: number, size: number, value: number, mask: number): boolean {
    const window = this.windowAt(address, size);
    if (window?.kind !== 'ram') return false;
    const offset = window.offset + address - window.base;
    this.watch.damaged?.writing(offset, size);
    const old = this.readLinear(offset, size);
    if (((old ^ value) & mask) === 0) return true;
    this.changes++;
    this.polling.change();
    this.writeLinear(offset, size, (old & ~mask) | (value & mask));
    return true;
  }
}
