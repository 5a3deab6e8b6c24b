import { Core, type CoreHost, type Engine, type Fault } from '../cpu/core.js';
import type { Firmware } from '../formats/firmware.js';
import type { StackFrame } from '../kernel/diagnostics.js';
import { hex } from '../kernel/hex.js';
import { exempt } from '../kernel/snapshot.js';
import type { Place } from '../peripherals/context.js';
import { backtrace, framesAt } from './debug/backtrace.js';
import { describeRegisters } from './debug/fault-report.js';
import { placeFirmware } from './flashing.js';
import type { Hardware, Processor, ProcessorEvents } from './hardware.js';

export type { Engine };

export interface ExecutionOptions {
  readonly engine: Engine;
  /** Whether polling loops are skipped. The result is the same either way. */
  readonly skipPolling: boolean;
}

const BLANK = 0xffffffff;

/** Compiled firmware on a Cortex-M core. */
export class CompiledProgram implements Processor, CoreHost {
  readonly core: Core;

  constructor(
    private readonly hardware: Hardware,
    public images: readonly Firmware[],
    { engine, skipPolling }: ExecutionOptions,
    private readonly events: ProcessorEvents,
  ) {
    exempt(images);
    const { part, timeline, memory, polling, nvic, coreClock } = hardware;
    hardware.flash.program(images.flatMap((image) => placeFirmware(image, part)));
    this.core = new Core({
      model: part.core,
      engine,
      timeline,
      clock: coreClock,
      memory,
      polling,
      nvic,
      vectorTable: part.memory[0].base,
      host: this,
      power: hardware.power,
      skipSpins: skipPolling,
    });
    timeline.addRunner(this.core);
  }

  get cycles(): bigint {
    return this.core.cycles;
  }

  reset(): void {
    this.core.reset();
  }

  halt(): void {
    this.core.halt();
  }

  erased(): void {
    this.halt();
  }

  programmed(image: Firmware): void {
    this.images = exempt([image, ...this.images]);
  }

  place(): Place {
    return this.hardware.timeline.executing ? this.core.pc : undefined;
  }

  functionAt(place: Place = this.place()): string | undefined {
    return typeof place === 'number' ? (this.symbolAt(place) ?? hex(place)) : undefined;
  }

  backtrace(place: Place = this.place()): StackFrame[] | undefined {
    if (typeof place !== 'number') return undefined;
    const { images, hardware, core } = this;
    const frames =
      place === this.place() ? backtrace(images, hardware.memory, core.registers) : framesAt(images, place);
    return frames.some(({ file }) => file !== undefined) ? frames : undefined;
  }

  callStack(): StackFrame[] {
    return backtrace(this.images, this.hardware.memory, this.core.registers);
  }

  output(bytes: Uint8Array): void {
    this.events.output(bytes);
  }

  input(most: number): Uint8Array | undefined {
    return this.events.input(most);
  }

  exit(status: number): void {
    this.events.ended(status);
  }

  resetRequested(): void {
    this.hardware.requestReset('software');
  }

  fault(fault: Fault): void {
    this.reportFault('fault', fault, (place) => `${fault.exception}${place}: ${this.causeOf(fault)}`);
  }

  lockup(fault: Fault): void {
    this.reportFault('lockup', fault, (place) => `the processor locked up${place}: ${this.causeOf(fault)}`);
    if (this.hardware.resetsOn('lockup')) this.hardware.requestReset('lockup');
    else this.events.ended('lockup');
  }

  unmodelled(what: string): void {
    this.hardware.report({
      code: 'unmodelled',
      subject: what,
      anywhere: true,
      uncounted: true,
      message: (place) => `${what} is used${place}, but it is not modelled`,
    });
  }

  /** Whoever stops at the first fault, as a sweep does, must learn of a blank vector table too. */
  private causeOf(fault: Fault): string {
    const { memory, part } = this.hardware;
    const flash = part.memory[0].base;
    return memory.peek(flash + 4, 4) === BLANK && this.symbolAt(fault.pc) === undefined
      ? `flash is blank at ${hex(flash)}, where the vector table belongs; does this image need a bootloader?`
      : fault.cause;
  }

  private reportFault(code: 'fault' | 'lockup', fault: Fault, message: (place: string) => string): void {
    const detail = describeRegisters(fault, (address) => this.symbolAt(address));
    this.hardware.report({ code, subject: fault.exception, message, detail }, fault.pc);
  }

  private symbolAt(address: number): string | undefined {
    for (const { symbols } of this.images) {
      const name = symbols.functionAt(address);
      if (name !== undefined) return name;
    }
    return undefined;
  }
}
