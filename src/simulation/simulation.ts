import { type Chip, ChipBase } from '../chips/chip.js';
import { CompiledProgram, type Engine, type ExecutionOptions } from '../chips/compiled-program.js';
import { Hardware, type Processor, type ProcessorEvents } from '../chips/hardware.js';
import { findPart, type PartName } from '../chips/parts.js';
import type { Pin } from '../chips/pin.js';
import { type FirmwareFunction, withEmlib } from '../emlib/emlib.js';
import { ScriptProgram } from '../emlib/runtime/script-program.js';
import type { Firmware } from '../formats/firmware.js';
import { type Diagnostic, Diagnostics } from '../kernel/diagnostics.js';
import { checkInteger, InputError, unknownName } from '../kernel/errors.js';
import { type Duration, NEVER, parseDuration, toSeconds } from '../kernel/time.js';
import { Timeline } from '../kernel/timeline.js';
import { monitorLine } from '../wires/serial/monitor.js';
import type { I2sDevice } from '../wires/spi/i2s-device.js';
import type { SpiDevice } from '../wires/spi/spi-device.js';
import { CanBus } from './can/bus.js';
import { type CanEnd, looksLikeNode, resolveCanEnd } from './can/ends.js';
import type { CanBusOptions } from './can/options.js';
import { type Bench, type ExpectOptions, quoteEnd } from './expectation.js';
import { Pump } from './pump.js';
import { runUntil } from './run-until.js';
import type { SavedState } from './saved-state.js';
import { addLineParties, checkPin, join, resolveSerialEnd, type SerialEnd, type Terminus } from './serial/ends.js';
import { type FlowControlEnd, wireFlowControl } from './serial/flow-control.js';
import { type SpiEnd, type SpiOptions, wireI2s, wireSpi } from './serial/spi.js';
import { Terminal, type TerminalOptions } from './serial/terminal.js';
import { type SerialLine, SerialWire } from './serial/wire.js';
import { Snapshot } from './snapshot.js';
import { padTrace, type Recording, recordWaveform, type Trace } from './waveform.js';

export interface SimulationOptions {
  /** Decides everything that is random, such as serial numbers. 1 unless given. */
  readonly seed?: number;
  /** `jit` unless given. The two give the same run. */
  readonly engine?: Engine;
  /** Whether loops that only wait are skipped, as they are unless this is false. The run is the same either way. */
  readonly skipPolling?: boolean;
  /** From `readState`. A chip starts with the flash, wear and identity that were saved under its name. */
  readonly state?: SavedState;
}

export interface ChipOptions<P extends PartName = PartName> {
  /** For diagnostics and waveforms; `chip0`, `chip1` and so on unless given. */
  readonly name?: string;
  /** An image; several, such as a bootloader and an application; or a TypeScript function. */
  readonly firmware: Firmware | readonly Firmware[] | FirmwareFunction<P>;
  /** The board's crystals in hertz, where they are not those of the vendor's starter kit. */
  readonly hfxo?: number;
  readonly lfxo?: number;
}

const ENGINES = ['jit', 'interpreter'];

/** Checks a name that the user gave, or numbers a new one from `stem`. */
function chooseName(
  kind: string,
  given: string | undefined,
  stem: string,
  others: readonly { name: string }[],
): string {
  const taken = (name: string) => others.some((other) => other.name === name);
  let number = others.length;
  while (taken(`${stem}${number}`)) number++;
  const name = given ?? `${stem}${number}`;
  if (!/^[\p{L}\p{N}_-]+$/u.test(name)) {
    throw new InputError(`a ${kind}'s name is letters, digits, "_" and "-", which ${JSON.stringify(name)} is not`);
  }
  if (taken(name)) throw new InputError(`there is already a ${kind} named ${name}`);
  return name;
}

/** Chips, the wires between them, and the time that they share. */
export class Simulation {
  /** @internal */
  readonly bench: Bench;
  /** @internal */
  readonly state: SavedState | undefined;
  private readonly seed: number;
  private readonly execution: ExecutionOptions;
  private readonly added: ChipBase[] = [];
  private readonly buses: CanBus[] = [];
  private readonly terminals: Terminal[] = [];
  private endings = 0;

  constructor({ seed = 1, engine = 'jit', skipPolling = true, state }: SimulationOptions = {}) {
    checkInteger('seed', seed, 0, Number.MAX_SAFE_INTEGER);
    if (!ENGINES.includes(engine)) throw new InputError(unknownName('engine', String(engine), ENGINES));
    if (state !== undefined && typeof state?.restore !== 'function') {
      throw new InputError('state must be what "readState(path)" gives');
    }
    this.state = state;
    const timeline = new Timeline();
    this.bench = {
      timeline,
      diagnostics: new Diagnostics(timeline),
      pump: new Pump(timeline),
      seed,
      lineParties: [],
      witnesses: [],
    };
    this.seed = seed;
    this.execution = { engine, skipPolling };
  }

  /** Simulated time in seconds. */
  get time(): number {
    return toSeconds(this.bench.timeline.now);
  }

  get chips(): readonly Chip[] {
    return this.added.slice() as Chip[];
  }

  /** Everything that has gone wrong so far, in order of time. Correct firmware produces none. */
  get diagnostics(): Diagnostic[] {
    return this.bench.diagnostics.all;
  }

  /** Calls `listener` with each new diagnostic. Returns a function that stops this. */
  onDiagnostic(listener: (diagnostic: Diagnostic) => void): () => void {
    return this.bench.timeline.keepOrder(this.bench.diagnostics.listeners.add(listener));
  }

  /** Adds a chip and powers it on. */
  addChip<P extends PartName>(partName: P, options: ChipOptions<P>): Chip<P> {
    const part = findPart(partName);
    const { firmware, hfxo = part.crystals.hfxo, lfxo = part.crystals.lfxo } = options ?? {};
    const name = chooseName('chip', options?.name, 'chip', this.added);
    checkInteger('hfxo', hfxo, 1_000_000, 100_000_000);
    checkInteger('lfxo', lfxo, 1000, 1_000_000);
    const hardware = new Hardware({ ...this.bench, seed: this.seed }, part, name, { hfxo, lfxo });
    this.state?.restore(hardware);
    const chip = new ChipBase(
      hardware,
      (events) => this.createProcessor(hardware, firmware, events),
      () => {
        this.endings++;
        this.bench.pump.check();
      },
    );
    this.added.push(chip);
    this.bench.witnesses.push({
      describeRecent: () => chip.output && `recent output of ${name}: ${quoteEnd(chip.output)}`,
    });
    addLineParties(hardware, this.bench.lineParties);
    return chip as Chip<P>;
  }

  /** Plugs a terminal into a serial port, or onto a chip's TX and RX pins. */
  terminal(end: SerialEnd, options: TerminalOptions = {}): Terminal {
    const terminal = new Terminal(this.bench, resolveSerialEnd(end, this.bench.timeline), options);
    this.terminals.push(terminal);
    return terminal;
  }

  /** Joins two serial ports, the TX of each to the RX of the other. */
  serial(a: SerialEnd, b: SerialEnd): SerialLine {
    const { timeline } = this.bench;
    const [first, second] = [a, b].map((end) => resolveSerialEnd(end, timeline));
    const wire = (tx: Terminus | undefined, rx: Terminus | undefined) => {
      if (tx && rx) join(timeline, tx, rx);
      return new SerialWire(this.bench, tx && rx?.contact);
    };
    return { aToB: wire(first.tx, second.rx), bToA: wire(second.tx, first.rx) };
  }

  /** Joins the RTS of each serial port to the CTS of the other. */
  flowControl(a: FlowControlEnd, b: FlowControlEnd): void {
    wireFlowControl(this.bench.timeline, a, b);
  }

  /** Joins an SPI main to a secondary: another chip, or a device written in TypeScript. */
  spi(main: SpiEnd, secondary: SpiEnd | SpiDevice, options: SpiOptions = {}): void {
    wireSpi(this.bench.timeline, main, secondary, options);
  }

  /** Joins an I2S main to a secondary: another chip, or a device written in TypeScript. */
  i2s(main: SpiEnd, secondary: SpiEnd | I2sDevice): void {
    wireI2s(this.bench.timeline, main, secondary);
  }

  /** Joins CAN controllers, or their TX and RX pins, with a bus. Options may follow the nodes. */
  canBus(...nodesAndOptions: CanEnd[] | [...CanEnd[], CanBusOptions | undefined]): CanBus {
    const last = nodesAndOptions.at(-1);
    const hasOptions = !looksLikeNode(last);
    const options = (hasOptions ? last : undefined) as CanBusOptions | undefined;
    const nodes = nodesAndOptions.slice(0, hasOptions ? -1 : undefined) as CanEnd[];
    const resolve = (end: CanEnd) => resolveCanEnd(end, this.added, this.bench.timeline);
    const name = chooseName('bus', options?.name, 'can', this.buses);
    const bus = new CanBus(this.bench, name, nodes.map(resolve), options ?? {}, resolve);
    this.buses.push(bus);
    return bus;
  }

  /** Joins pins with one wire. */
  connect(first: Pin, ...others: Pin[]): void {
    for (const pin of [first, ...others]) checkPin(pin, this.bench.timeline);
    join(this.bench.timeline, first.pad, ...others.map(({ pad }) => pad));
    monitorLine(this.bench.timeline, first.pad.contact, this.bench.lineParties);
  }

  /**
   * Streams a value change dump to `write`: of the pins given, or else of every pin and CAN bus that there is now. For
   * a file, `writeVcd` of `geckosim/node` is neater, as it lists only the pins that are used.
   */
  recordVcd(write: (text: string) => void, { pins }: { readonly pins?: readonly Pin[] } = {}): Recording {
    const { timeline } = this.bench;
    for (const pin of pins ?? []) checkPin(pin, timeline);
    return recordWaveform(timeline, pins?.map(({ pad }) => padTrace(pad)) ?? this.traces(), { write });
  }

  /** @internal */
  skipUnread(): void {
    for (const reader of [...this.terminals, ...this.buses]) reader.skipUnread();
  }

  /** @internal */
  traces(): Trace[] {
    const pins = this.added.flatMap(({ hardware }) => Array.from(hardware.pads.values(), padTrace));
    return [...pins, ...this.buses.map((bus) => bus.trace())];
  }

  /**
   * Advances time by `duration`. With none, it advances until a firmware exits or locks up, or until nothing more can
   * happen.
   */
  async run(duration?: Duration): Promise<void> {
    const { timeline, pump } = this.bench;
    const { endings } = this;
    if (duration !== undefined) {
      await pump.wait(timeline.now + parseDuration(duration));
      return;
    }
    // An exit comes with no warning, and the caller may look at the other chips then.
    const release = timeline.keepOrder();
    try {
      await pump.wait(NEVER, () => this.endings > endings);
    } finally {
      release();
    }
  }

  /** Advances time until the chip is about to execute the first instruction of a function. */
  runUntil(chip: Chip, functionName: string, options: ExpectOptions = {}): Promise<void> {
    return runUntil(this.bench, chip, functionName, options);
  }

  /** Captures everything, for `restore`. Throws while a TypeScript firmware function is running. */
  snapshot(): Snapshot {
    return new Snapshot(this);
  }

  /** Goes back, or forward, to a snapshot of this simulation. From there, the same inputs give the very same run. */
  restore(snapshot: Snapshot): void {
    Snapshot.restore(snapshot, this.bench);
  }

  private createProcessor<P extends PartName>(
    hardware: Hardware,
    firmware: ChipOptions<P>['firmware'],
    events: ProcessorEvents,
  ): Processor {
    if (typeof firmware === 'function') {
      const program = new ScriptProgram(hardware, withEmlib(hardware, firmware), events);
      this.bench.pump.addScript(program);
      return program;
    }
    const images = [firmware].flat();
    if (images.length === 0 || !images.every((image) => Array.isArray(image?.segments))) {
      throw new InputError(`${hardware.name} needs firmware: what "await readFirmware(path)" gives, or a function`);
    }
    return new CompiledProgram(hardware, images, this.execution, events);
  }
}
