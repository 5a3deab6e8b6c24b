import { AddressSpace } from '../cpu/address-space.js';
import { shiftFor } from '../cpu/layout.js';
import { Nvic } from '../cpu/nvic.js';
import type { Firmware } from '../formats/firmware.js';
import type { Clock } from '../kernel/clock.js';
import type { Diagnostics, Report, StackFrame } from '../kernel/diagnostics.js';
import { PollWatch } from '../kernel/poll-watch.js';
import { Random } from '../kernel/random.js';
import type { Timeline, Timer } from '../kernel/timeline.js';
import { ClockTree } from '../peripherals/cmu/clock-tree.js';
import type { BootGate, ChipContext, Crystals, Place, ResetCause, ResetLevel } from '../peripherals/context.js';
import { Flash } from '../peripherals/flash/flash.js';
import { pinName } from '../peripherals/gpio/routes.js';
import { InternalLine } from '../peripherals/internal-line.js';
import type { Peripheral } from '../peripherals/peripheral.js';
import { Pad } from '../wires/pad.js';
import type { Part } from './part.js';
import { PeripheralSet } from './peripheral-set.js';
import { PinConflicts } from './pin-conflicts.js';
import { Power } from './power.js';

/** What a chip shares with the others of its simulation. */
export interface World {
  readonly timeline: Timeline;
  readonly diagnostics: Diagnostics;
  readonly seed: number;
}

/** What executes a chip's firmware: a Cortex-M core, or a TypeScript function. */
export interface Processor {
  /** Core clock cycles since the simulation began. */
  readonly cycles: bigint;
  /** Starts the firmware from the beginning. */
  reset(): void;
  /** Stops it until the next reset. */
  halt(): void;
  /** A probe has written this image, so its symbols name the functions from now on. */
  programmed?(image: Firmware): void;
  /** Flash and RAM have been wiped. Firmware that lived there stops until the next reset. */
  erased?(): void;
  place(): Place;
  /** The function at `place`, or with none given, the one that is executing, if any is. */
  functionAt(place: Place): string | undefined;
  /** Likewise its source line, and its callers if it is still executing. */
  backtrace?(place: Place): StackFrame[] | undefined;
  /** The calls that led to where it stands between two runs, innermost first. */
  callStack?(): StackFrame[];
}

/** What a processor tells the outside world. */
export interface ProcessorEvents {
  output(bytes: Uint8Array): void;
  /** Up to `most` bytes of console input; none at its end, and undefined while time is held for it. */
  input(most: number): Uint8Array | undefined;
  /** The firmware has ended for good, with an exit status or by locking up. */
  ended(how: number | 'lockup'): void;
}

/** The peripheral that says how much each cause resets, or that it is disabled: the RMU, or on series 2 the EMU. */
interface ResetManager {
  levelOf(cause: ResetCause): ResetLevel | undefined;
}

const managesResets = (peripheral: Peripheral): peripheral is Peripheral & ResetManager => 'levelOf' in peripheral;

/** A chip but for its processor: memory, clocks, pins and peripherals, put together as its part says. */
export class Hardware implements ChipContext {
  readonly timeline: Timeline;
  readonly polling = new PollWatch();
  readonly memory: AddressSpace;
  readonly flash: Flash;
  readonly nvic: Nvic;
  readonly clocks: ClockTree;
  readonly coreClock: Clock;
  readonly interrupts: Readonly<Record<string, number>>;
  readonly pads = new Map<string, Pad>();
  readonly peripherals = new PeripheralSet(this);
  readonly power: Power;
  readonly pinConflicts: PinConflicts;
  processor: Processor | undefined;
  bootGate: BootGate | undefined;
  resetLevel: ResetLevel = 'power-on';
  private unpowered = false;
  private readonly lines = new Map<string, InternalLine>();
  private readonly resetManager: ResetManager | undefined;
  private readonly resetRequest: Timer;
  private requestedCause: ResetCause = 'software';
  private readonly em4Request: Timer;
  private em4State: 'EM4H' | 'EM4S' = 'EM4S';
  /** The peripherals that can be caught by sleep in the middle of a frame. */
  private readonly senders: (Peripheral & { readonly transferring: unknown })[] = [];

  constructor(
    readonly world: World,
    readonly part: Part,
    readonly name: string,
    readonly crystals: Crystals = part.crystals,
  ) {
    this.timeline = world.timeline;
    this.interrupts = part.interrupts;
    this.memory = new AddressSpace(part.memory, part.aliases, this.polling, shiftFor(this.timeline.runnerCount));
    this.flash = new Flash(this, part.flash, this.random('flash'));
    this.nvic = new Nvic(part);
    this.clocks = new ClockTree(this.timeline);
    this.resetRequest = this.timeline.timer(() => this.reset(this.requestedCause));
    this.em4Request = this.timeline.timer(() => this.enterEm4());
    part.ports.forEach((pins, port) => {
      for (let pin = 0; pins >> pin !== 0; pin++) {
        if ((pins >> pin) & 1) this.pads.set(pinName(port, pin), new Pad(this.timeline, name, pinName(port, pin)));
      }
    });
    this.pinConflicts = new PinConflicts(this);
    this.peripherals.assemble(part.peripherals);
    this.coreClock = this.clocks.clock(part.coreClock);
    this.resetManager = this.peripherals.built.find(managesResets);
    this.peripherals.forEachBuilt((peripheral) => {
      if ('transferring' in peripheral) this.senders.push(peripheral);
    });
    this.power = new Power(this, part.power, {
      enteredDeepSleep: () => this.reportTransfers(this.power.mode),
      leftEm4: () => this.reset('em4'),
    });
    for (const [address, word] of part.factoryData(new Random(world.seed, `${name} identity`))) {
      this.memory.load(address, Uint8Array.of(word, word >> 8, word >> 16, word >> 24));
    }
  }

  find<P extends Peripheral>(model: abstract new (...args: never[]) => P): P | undefined {
    const peripheral = this.peripherals.firstOf(model);
    return peripheral instanceof model ? peripheral : undefined;
  }

  line(name: string): InternalLine {
    const line = this.lines.get(name) ?? new InternalLine();
    this.lines.set(name, line);
    return line;
  }

  findLine(name: string): InternalLine | undefined {
    // It may belong to a peripheral that has not been built.
    if (!this.lines.has(name)) this.peripherals.values();
    return this.lines.get(name);
  }

  random(stream: string): Random {
    return new Random(this.world.seed, `${this.name} ${stream}`);
  }

  place(): Place {
    return this.processor?.place();
  }

  report(report: Report, place?: Place): void {
    if (this.unpowered) return;
    this.world.diagnostics.report(this.name, this.processor?.functionAt(place), report, () =>
      this.processor?.backtrace?.(place),
    );
  }

  /** Whether the chip's settings let this cause reset the chip. */
  resetsOn(cause: ResetCause): boolean {
    return !this.unpowered && this.levelOf(cause) !== undefined;
  }

  requestReset(cause: ResetCause): void {
    if (!this.resetsOn(cause)) return;
    this.requestedCause = cause;
    this.resetRequest.soon();
  }

  reset(cause: ResetCause): void {
    const level = this.levelOf(cause) ?? 'full';
    this.halt();
    this.power.reset();
    this.resetPeripherals(cause, level);
    if (this.bootGate?.admits(cause) ?? true) this.startProcessor();
  }

  firmwareErased(): void {
    this.processor?.erased?.();
  }

  startProcessor(): void {
    this.processor?.reset();
  }

  /** Takes the supply away: nothing runs, and every pin floats. */
  powerDown(): void {
    this.unpowered = true;
    this.halt();
    for (const pad of this.pads.values()) pad.setPowered(false);
    this.power.reset();
    this.resetPeripherals('power-on', 'power-on');
    this.clocks.setPowered(false);
    this.power.setPowered(false);
  }

  powerUp(): void {
    this.unpowered = false;
    this.power.setPowered(true);
    this.clocks.setPowered(true);
    for (const pad of this.pads.values()) pad.setPowered(true);
    this.reset('power-on');
  }

  requestEm4(state: 'EM4H' | 'EM4S'): void {
    this.em4State = state;
    this.reportTransfers('EM4');
    this.em4Request.soon();
  }

  private levelOf(cause: ResetCause): ResetLevel | undefined {
    if (cause === 'power-on') return cause;
    if (cause === 'em4') return this.em4State;
    // Reset settings have no power in EM4, where the reset pin always works.
    return this.resetManager && this.power.mode !== 'EM4' ? this.resetManager.levelOf(cause) : 'full';
  }

  private halt(): void {
    this.resetRequest.cancel();
    this.em4Request.cancel();
    this.processor?.halt();
    this.flash.interrupt();
  }

  private resetPeripherals(cause: ResetCause, level: ResetLevel): void {
    this.resetLevel = level;
    for (const peripheral of this.peripherals.built) {
      if (!peripheral.instance.survives?.includes(level)) peripheral.reset(cause);
    }
  }

  private enterEm4(): void {
    this.halt();
    this.power.enterEm4(this.em4State);
    this.resetPeripherals('em4', this.em4State);
    for (const { kind, base, size } of this.part.memory) {
      if (kind === 'ram') this.memory.load(base, new Uint8Array(size));
    }
  }

  private reportTransfers(mode: string): void {
    for (const { name, transferring } of this.senders) {
      if (!transferring || (mode !== 'EM4' && this.clocks.clock(name).running)) continue;
      this.report({
        code: 'sleep-during-transfer',
        subject: name,
        message: (place) =>
          `${mode} entered${place} while ${name} was in the middle of a transfer, which stops its clock and ` +
          'ruins the frame; wait for TXC first, or sleep in EM1',
      });
    }
  }
}
