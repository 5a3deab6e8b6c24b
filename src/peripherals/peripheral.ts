import type { Clock } from '../kernel/clock.js';
import type { Device } from '../kernel/device.js';
import { type HookTable, RegisterFile } from '../kernel/register-file.js';
import {
  field,
  type Register,
  type RegisterLayout,
  type RegisterSpecs,
  type RegisterValues,
} from '../kernel/registers.js';
import type { Timeline } from '../kernel/timeline.js';
import type { Pad } from '../wires/pad.js';
import { Signal, type SignalOptions } from '../wires/signal.js';
import type { ChipContext, Instance, ResetCause } from './context.js';
import { InterruptLine } from './interrupt-line.js';
import { UndeclaredWords } from './undeclared-words.js';

/** A block of registers on the bus. This part is the same for all: the clock gate, and owning up to what is missing. */
export abstract class Peripheral implements Device {
  readonly name: string;
  protected readonly timeline: Timeline;
  /** Looked up at the first access, since the CMU that defines it may be built later. */
  private busClock: Clock | undefined;
  private readonly undeclared: UndeclaredWords;

  constructor(
    protected readonly chip: ChipContext,
    readonly instance: Instance,
    protected readonly file: RegisterFile<RegisterSpecs>,
  ) {
    this.name = instance.name;
    this.timeline = chip.timeline;
    this.undeclared = new UndeclaredWords(chip, instance, file.layout.words.length === 0);
  }

  get layout(): RegisterLayout {
    return this.file.layout;
  }

  /** Also called once when the chip has been put together. */
  reset(_cause: ResetCause): void {
    this.file.reset();
    this.undeclared.reset();
  }

  peek(offset: number): number {
    const register = this.registerAt(offset);
    return register ? this.file.peek(register) : this.undeclared.peek(offset);
  }

  read(offset: number): number {
    this.synchronise();
    if (!this.clocked) {
      this.reportClockOff(offset, 'read');
      return 0;
    }
    const register = this.registerAt(offset);
    return register ? this.file.read(register) : this.undeclared.read(offset);
  }

  write(offset: number, value: number, mask: number): void {
    this.synchronise();
    this.file.polling.change();
    const register = this.registerAt(offset);
    if (!this.clocked) this.reportClockOff(offset, 'written');
    else if (!register) this.undeclared.write(offset, value, mask);
    else if (this.accepts(register)) {
      const written = this.file.write(register, value, mask);
      const unmodelled = (written ^ register.reset) & register.unmodelled;
      if (unmodelled !== 0) this.reportFields(register, unmodelled);
    }
  }

  get shared(): boolean {
    return true;
  }

  /** Runs before each access by firmware. One that knows no other chip can affect it just now need not catch up. */
  protected synchronise(): void {
    this.timeline.catchUp();
  }

  /** Whether a write reaches a register; a lock says no. */
  protected accepts(_register: Register): boolean {
    return true;
  }

  /** The interrupt of this peripheral's name, or with a suffix: `RX` gives `USART0_RX`. */
  protected interrupt(suffix?: string): InterruptLine {
    return new InterruptLine(this.chip.nvic, this.chip.interrupts[suffix ? `${this.name}_${suffix}` : this.name]);
  }

  protected signal(name: string, options?: SignalOptions): Signal {
    return new Signal(this.timeline, `${this.chip.name}.${this.name}.${name}`, options);
  }

  /** The pad at a location of a signal, or why there is none: the argument of `Signal.route`. */
  protected padAt(signal: string, location: number): Pad | string {
    const pin = this.instance.pins?.[signal]?.split(' ')[location];
    return this.chip.pads.get(pin ?? '') ?? `${this.name} has no location ${location} for ${signal}`;
  }

  /**
   * The same, as the route registers of series 0 or 1 have it. `locations` is the register of series 1 that holds the
   * location of this signal.
   */
  protected locate(signal: string, locations = 'ROUTELOC0'): Pad | string {
    const value = (register: string, name: string) =>
      field(Number(this.file.values[register]), this.maskOf(register, name));
    const enables = 'ROUTE' in this.layout.specs ? 'ROUTE' : 'ROUTEPEN';
    if (!this.maskOf(enables, `${signal}PEN`)) return `${this.name} has no ${signal} on this part`;
    if (!value(enables, `${signal}PEN`))
      return `it is not routed to a pin; set ${signal}PEN in ${this.name}.${enables}`;
    return this.padAt(signal, enables === 'ROUTE' ? value(enables, 'LOCATION') : value(locations, `${signal}LOC`));
  }

  /** The mask of a field as this series has it, or 0 if it lacks the field. */
  maskOf(register: string, name: string): number {
    return Reflect.get(this.layout.masks[register] ?? {}, name) ?? 0;
  }

  /** Says that firmware has asked for something that is missing here. */
  protected reportUnmodelled(feature: string): void {
    this.chip.report({
      code: 'unmodelled',
      subject: feature,
      anywhere: true,
      uncounted: true,
      message: (place) => `${feature} is used${place}, but it is not modelled and has no effect`,
    });
  }

  protected get clocked(): boolean {
    this.busClock ??= this.chip.clocks.clock(this.instance.busClock ?? this.name);
    return this.busClock.running;
  }

  private registerAt(offset: number): Register | undefined {
    const { words } = this.file;
    return offset >> 2 < words.length ? words[offset >> 2] : undefined;
  }

  private reportFields(register: Register, bits: number): void {
    for (const [name, mask] of Object.entries(this.layout.masks[register.name])) {
      if (Number(mask) & bits) this.reportUnmodelled(`${this.name}.${register.label}.${name}`);
    }
  }

  private reportClockOff(offset: number, verb: 'read' | 'written'): void {
    const register = this.registerAt(offset);
    const label = register ? `${this.name}.${register.label}` : this.undeclared.label(offset);
    const advice = () => this.chip.clocks.advice(this.instance.busClock ?? this.name);
    this.chip.report({
      code: 'clock-off',
      subject: this.name,
      uncounted: verb === 'read',
      message: (place) => `${label} ${verb}${place} while its clock is off; ${advice()}`,
    });
  }
}

/** A peripheral with declared registers, which it sees as the typed properties of `regs`. */
export abstract class Model<S extends RegisterSpecs> extends Peripheral {
  protected readonly regs: RegisterValues<S>;

  constructor(chip: ChipContext, instance: Instance, layout: RegisterLayout<S>) {
    super(chip, instance, new RegisterFile(instance.registers ?? (layout as RegisterLayout), chip.polling));
    // A register that this series lacks stays at its reset value, unless the model itself changes it.
    if (instance.registers) Object.assign(this.file.values, { ...layout.resetValues(), ...this.file.values });
    this.regs = this.file.values as RegisterValues<S>;
  }

  /** Says what registers do besides holding a value. */
  protected hook(table: HookTable<S>): void {
    this.file.hook(table);
  }
}
