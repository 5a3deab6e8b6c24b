import type { Device } from '../../kernel/device.js';
import { shortSource } from '../../kernel/diagnostics.js';
import { InputError, unknownName } from '../../kernel/errors.js';
import { hex } from '../../kernel/hex.js';
import { Listeners } from '../../kernel/listeners.js';
import { field, fieldShape, type RegisterSpec } from '../../kernel/registers.js';
import { formatSeconds, toSeconds } from '../../kernel/time.js';
import type { Peripheral } from '../../peripherals/peripheral.js';
import type { Chip } from '../chip.js';
import { CompiledProgram } from '../compiled-program.js';
import type { Hardware } from '../hardware.js';
import { framesAt } from './backtrace.js';

/** One read or write of a peripheral's register. */
export interface RegisterAccess {
  /** In seconds. */
  readonly time: number;
  readonly chip: string;
  /** Such as `CAN0.MIR[1].ARB`. */
  readonly register: string;
  readonly kind: 'read' | 'write';
  readonly value: number;
  /** The bits that it covers: fewer than all for a narrow write, or one through an alias. */
  readonly mask: number;
  /** The value of each field that it covers. */
  readonly fields: Readonly<Record<string, number>>;
  /** Undefined for DMA. */
  readonly function: string | undefined;
  /** All of this as one line. */
  readonly text: string;
}

const WHOLE = 0xffffffff;

/** Leaves out what is 0, unless it has a name or the access singles it out. */
function describeFields(specs: RegisterSpec['fields'], value: number, covered: number) {
  const fields: Record<string, number> = {};
  let text = '';
  for (const [name, spec] of Object.entries(specs ?? {})) {
    const { mask, width } = fieldShape(spec);
    if ((mask & covered) === 0) continue;
    const number = field(value, mask);
    const names = Object.entries((typeof spec === 'number' ? undefined : spec[2]) ?? {});
    const named = names.find(([, each]) => each === number)?.[0];
    fields[name] = number;
    if (number === 0 && named === undefined && covered === WHOLE) continue;
    text +=
      width === 1 && number === 1 && !named
        ? ` ${name}`
        : ` ${name}=${named ?? (number > 9 ? hex(number, 1) : number)}`;
  }
  return { fields, text };
}

/** Stands on the bus in place of a peripheral, so that one that is not traced pays nothing. */
class Tap implements Device {
  readonly listeners = new Listeners<RegisterAccess>();
  /** What each instruction last read from each register, since the last write. */
  private readonly polled = new Map<string, number>();

  constructor(
    private readonly hardware: Hardware,
    private readonly peripheral: Peripheral,
  ) {}

  peek(offset: number): number {
    return this.peripheral.peek(offset);
  }

  /** A poll that finds nothing new is left out, since any number of those may be skipped. */
  read(offset: number): number {
    const { polling, processor } = this.hardware;
    const changedBefore = polling.changed;
    polling.changed = false;
    const value = this.peripheral.read(offset);
    const hadEffect = polling.changed;
    if (changedBefore) polling.change();
    const key = `${processor instanceof CompiledProgram ? processor.place() : ''} ${offset}`;
    if (hadEffect || this.polled.get(key) !== value) this.tell('read', offset, value >>> 0, WHOLE);
    this.polled.set(key, value);
    return value;
  }

  write(offset: number, value: number, mask: number): void {
    // What other chips did earlier is told first, and what this write causes after it.
    this.hardware.timeline.catchUp();
    this.polled.clear();
    this.tell('write', offset, value >>> 0, mask >>> 0);
    this.peripheral.write(offset, value, mask);
  }

  private tell(kind: RegisterAccess['kind'], offset: number, value: number, mask: number): void {
    const { name: chip, timeline, processor } = this.hardware;
    const { name, layout } = this.peripheral;
    const declared = layout.words.at(offset >> 2);
    const register = declared ? `${name}.${declared.label}` : `${name}+${hex(offset, 3)}`;
    const { fields, text: details } = describeFields(declared && layout.specs[declared.name].fields, value, mask);
    const place = processor?.place();
    const caller = processor?.functionAt(place);
    const source =
      processor instanceof CompiledProgram && typeof place === 'number' ? framesAt(processor.images, place) : undefined;
    const time = toSeconds(timeline.now);
    const what = `${register} ${kind === 'read' ? '->' : '<-'} ${hex(value)}${mask === WHOLE ? '' : ` (bits ${hex(mask)})`}`;
    const text = `${formatSeconds(time)} ${chip} ${what}${details}${caller ? ` in ${caller}${shortSource(source)}` : ''}`;
    this.listeners.tell({ time, chip, register, kind, value, mask, fields, function: caller, text });
  }
}

/** Calls `listener` with each access to these peripherals, such as `['CAN0']`. Returns a function that stops this. */
export function traceRegisters(
  chip: Chip,
  peripherals: readonly string[],
  listener: (access: RegisterAccess) => void,
): () => void {
  if (!Array.isArray(peripherals)) throw new InputError('peripherals must be a list of names, such as ["CAN0"]');
  const { hardware } = chip;
  const { memory } = hardware;
  const chosen = peripherals.map((name) => {
    const peripheral = hardware.peripherals.get(String(name).toUpperCase());
    if (!peripheral) throw new InputError(unknownName('peripheral', String(name), [...hardware.peripherals.keys()]));
    return peripheral;
  });
  const stops = [...new Set(chosen)].map((peripheral) => {
    const { base, size = 1024 } = peripheral.instance;
    const present = memory.mappingAt(base)?.device;
    const tap = present instanceof Tap ? present : new Tap(hardware, peripheral);
    const remove = tap.listeners.add(listener);
    memory.mapDevice(base, size, tap);
    return () => {
      remove();
      if (tap.listeners.empty && memory.mappingAt(base)?.device === tap) memory.mapDevice(base, size, peripheral);
    };
  });
  stops.push(hardware.timeline.keepOrder());
  return () => {
    for (const stop of stops) stop();
  };
}
