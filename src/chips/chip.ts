import { checkInteger, InputError, unknownName } from '../kernel/errors.js';
import { hex } from '../kernel/hex.js';
import { Listeners } from '../kernel/listeners.js';
import { Transcript } from '../kernel/transcript.js';
import { Mailbox } from '../peripherals/se/mailbox.js';
import { Variable, type VariableType } from './debug/variable.js';
import type { Hardware, Processor, ProcessorEvents } from './hardware.js';
import { flashPage, injectRamError } from './memory-faults.js';
import type { PARTS, PartName } from './parts.js';
import { Pin } from './pin.js';
import { Port, type PortKind } from './port.js';
import type { EnergyMode } from './power.js';
import { SecureEnginePort } from './security/secure-engine.js';
import { Supply } from './supply.js';

type Peripherals<P extends PartName> = (typeof PARTS)[P]['peripherals'];
type KindOf<Spec> = Spec extends { model: { wire: infer K extends PortKind } } ? K : never;

/** A microcontroller. Its serial ports and CAN controllers are properties: `chip.USART0`. */
export type Chip<P extends PartName = PartName> = ChipBase & {
  readonly [N in keyof Peripherals<P> as [KindOf<Peripherals<P>[N]>] extends [never] ? never : N]: Port<
    KindOf<Peripherals<P>[N]>
  >;
} & { readonly secureEngine: P extends 'EFR32MG21' | 'EFR32MG24' ? SecureEnginePort : undefined };

const LARGEST_CLOCK_ERROR = 500_000;

export class ChipBase {
  readonly name: string;
  /** The short name of the part, such as `EFM32GG11`. */
  readonly part: string;
  /** On the parts that have one. */
  readonly secureEngine: SecureEnginePort | undefined;
  /** @internal What the firmware reads through semihosting. */
  consoleInput: (most: number) => Uint8Array | undefined = () => new Uint8Array(0);
  private ending: number | 'lockup' | undefined;
  private readonly processor: Processor;
  private readonly supply: Supply;
  private readonly console = new Transcript();
  /** @internal For listeners that leave the simulation alone. */
  readonly outputListeners = new Listeners<Uint8Array>();
  private readonly ports = new Map<string, Port>();
  private readonly pins = new Map<string, Pin>();

  /** @internal */
  constructor(
    /** @internal */
    readonly hardware: Hardware,
    createProcessor: (events: ProcessorEvents) => Processor,
    onEnd: () => void,
  ) {
    this.name = hardware.name;
    this.part = hardware.part.name;
    for (const [name, { model }] of Object.entries(hardware.part.peripherals)) {
      if (model.wire) this.ports.set(name, new Port(model.wire, hardware, name));
    }
    Object.assign(this, Object.fromEntries(this.ports));
    this.processor = createProcessor({
      output: (bytes) => {
        this.console.append(bytes);
        this.outputListeners.tell(bytes);
      },
      input: (most) => this.consoleInput(most),
      ended: (how) => {
        this.ending = how;
        onEnd();
      },
    });
    this.supply = new Supply(hardware, () => {
      this.ending = undefined;
    });
    const mailbox = hardware.peripherals.get('SEMAILBOX');
    if (mailbox instanceof Mailbox) this.secureEngine = new SecureEnginePort(mailbox.engine, hardware, this);
    hardware.processor = this.processor;
    hardware.reset('power-on');
  }

  /** What the firmware has written through semihosting and the ITM: at least the last million characters. */
  get output(): string {
    return this.console.text;
  }

  /** The status that the firmware has exited with, or undefined while it has not. */
  get exitStatus(): number | undefined {
    return this.ending === 'lockup' ? undefined : this.ending;
  }

  get lockedUp(): boolean {
    return this.ending === 'lockup';
  }

  /** Cycles of the core clock so far. */
  get cycles(): number {
    return Number(this.processor.cycles);
  }

  get powered(): boolean {
    return this.supply.on;
  }

  get energyMode(): EnergyMode | 'off' {
    return this.powered ? this.hardware.power.mode : 'off';
  }

  /** The seconds that it has spent in each energy mode so far. */
  get energyTimes(): Readonly<Record<EnergyMode, number>> {
    return this.hardware.power.times;
  }

  /** Calls `listener` with each piece of `output`. Returns a function that stops this. */
  onOutput(listener: (bytes: Uint8Array) => void): () => void {
    return this.hardware.timeline.keepOrder(this.outputListeners.add(listener));
  }

  /** A pin by name, such as `PE10`. */
  pin(name: string): Pin {
    const pad = this.hardware.pads.get(String(name).toUpperCase());
    if (!pad) throw new InputError(unknownName('pin', String(name), [...this.hardware.pads.keys()]));
    const pin = this.pins.get(pad.name) ?? new Pin(pad, this.hardware.timeline, this.hardware.world.seed);
    this.pins.set(pad.name, pin);
    return pin;
  }

  /** A port by name, for names that come from a user. */
  port<Kind extends PortKind>(name: string, kind: Kind): Port<Kind> {
    const ports = [...this.ports].filter((entry): entry is [string, Port<Kind>] => entry[1].kind === kind);
    const port = new Map(ports).get(String(name).toUpperCase());
    if (port) return port;
    const names = ports.map(([known]) => known);
    throw new InputError(unknownName(kind === 'can' ? 'CAN controller' : 'serial port', String(name), names));
  }

  /** Pulses the reset pin. RAM and flash keep their contents. Firmware can disable the pin in the RMU. */
  reset(): void {
    if (!this.hardware.resetsOn('pin')) return;
    this.ending = undefined;
    this.hardware.reset('pin');
  }

  /** Cuts its supply. Nothing runs, its pins float, and a flash write or erase is left part done. */
  powerOff(): void {
    this.supply.set(false);
  }

  /** Brings the supply back. It starts from a power-on reset, with noise in its RAM. */
  powerOn(): void {
    this.supply.set(true);
  }

  /** @internal How many characters it has ever written to `output`. */
  get outputLength(): number {
    return this.console.dropped + this.console.text.length;
  }

  /** Reads memory or registers as a debugger would, with no side effect. */
  readMemory(address: number, length: number): Uint8Array {
    checkInteger('address', address, 0, 2 ** 32 - 1);
    checkInteger('length', length, 0, 2 ** 32 - address);
    const { memory } = this.hardware;
    const read = (at: number) => {
      const byte = memory.peek(at, 1);
      if (byte === undefined) throw new InputError(`${this.name} has nothing at ${hex(at)}`);
      return byte;
    };
    if (length > 0) read(address + length - 1);
    return memory.bytes(address, length)?.slice() ?? Uint8Array.from({ length }, (_, i) => read(address + i));
  }

  /** A global or static variable of the firmware, by its name in the ELF file. */
  variable(name: string, type?: VariableType): Variable {
    return new Variable(this.hardware, name, type);
  }

  /** Whether a debugger would be kept out. */
  get debugLocked(): boolean {
    return this.hardware.peripherals.built.some((owner) => 'debugLocked' in owner && owner.debugLocked);
  }

  /** How often the page of flash that holds `address` has been erased. */
  eraseCount(address: number): number {
    return this.hardware.flash.eraseCounts.get(flashPage(this.hardware, address)) ?? 0;
  }

  /** Ages the page of flash that holds `address`, or makes it new. */
  setEraseCount(address: number, count: number): void {
    checkInteger('count', count, 0, 2 ** 31 - 1);
    this.hardware.flash.eraseCounts.set(flashPage(this.hardware, address), count);
  }

  /** Flips the lowest bit, or the lowest two, of a byte of RAM and not its check bits, as radiation would. */
  injectRamError(address: number, bits: 1 | 2): void {
    injectRamError(this.hardware, address, bits);
  }

  /** Makes one oscillator, or all of them, run fast (positive) or slow by so many parts per million. */
  offsetClock(ppm: number, oscillator?: string): void {
    if (!(Math.abs(ppm) <= LARGEST_CLOCK_ERROR)) {
      throw new InputError(`ppm must be a number from -${LARGEST_CLOCK_ERROR} to ${LARGEST_CLOCK_ERROR}, not ${ppm}`);
    }
    const { clocks } = this.hardware;
    if (oscillator !== undefined && !clocks.oscillators.includes(oscillator)) {
      throw new InputError(unknownName('oscillator', oscillator, clocks.oscillators));
    }
    for (const name of oscillator === undefined ? clocks.oscillators : [oscillator]) clocks.setError(name, ppm);
  }
}
