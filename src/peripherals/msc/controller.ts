import type { RegisterHooks } from '../../kernel/register-file.js';
import { field, type Register, type RegisterLayout, type RegisterSpecs } from '../../kernel/registers.js';
import type { ChipContext, Instance, ResetCause } from '../context.js';
import type { FlashOperation } from '../flash/flash.js';
import type { InternalLine } from '../internal-line.js';
import { Model } from '../peripheral.js';
import type { Locks } from './locks.js';
import { Programmer, type ProgrammerHost } from './programmer.js';
import { WaitStateCheck } from './wait-states.js';

export const UNLOCK_KEY = 0x1b71;

const NEVER_LOCKED = /^(LOCK|IF[SC]?|IEN)$/;
/** Series 0 has a wider READCTRL.MODE, which also says whether branch targets are fetched ahead. */
const SERIES0_WAIT_STATES = [0, 1, 0, 1, 2, 2, 2, 2];
const STARTS_FLASH = /^(WDATA|WRITECMD)$/;

/**
 * The memory system controller of every series. It finds registers and fields by name, so what a part's layout lacks
 * is simply never set.
 */
export abstract class MemorySystemController<S extends RegisterSpecs> extends Model<S> implements ProgrammerHost {
  abstract readonly locks: Locks;
  protected readonly values: Record<string, number>;
  protected readonly programmer: Programmer;
  private registersLocked = false;
  private readonly waitStateCheck: WaitStateCheck;
  private readonly lowVoltage = this.chip.line('low-voltage');
  private readonly irq = this.interrupt();
  private readonly dmaRequest: InternalLine;
  /** Series 0 and 1 wait for a command where series 2 acts on the write to ADDRB or WDATA. */
  private readonly commanded: boolean;

  constructor(chip: ChipContext, instance: Instance, layout: RegisterLayout<S>) {
    super(chip, instance, layout);
    this.values = this.regs as Record<string, number>;
    this.programmer = new Programmer(chip, this);
    this.waitStateCheck = new WaitStateCheck(chip, this);
    this.dmaRequest = chip.line('dma:MSC_WDATA');
    this.commanded = this.maskOf('WRITECMD', 'LADDRIM') !== 0;
    this.hookByName({
      READCTRL: { write: () => this.waitStateCheck.check() },
      WRITECTRL: { write: () => this.controlChanged() },
      WRITECMD: { write: (command) => this.command(command) },
      ADDRB: { write: (address) => this.addressWritten(address) },
      WDATA: { write: (word) => this.dataWritten(word) },
      IF: { write: () => this.setFlags(this.values.IF) },
      IFS: { write: (flags) => this.setFlags(this.values.IF | flags) },
      IFC: { write: (flags) => this.setFlags(this.values.IF & ~flags) },
      IEN: { write: () => this.setFlags(this.values.IF) },
      LOCK: { write: (key) => this.lockWritten(key), read: () => Number(this.commanded && this.registersLocked) },
    });
  }

  get wordsPerWrite(): number {
    return this.isSet('WRITECTRL', 'WDOUBLE') ? 2 : 1;
  }

  get waitStates(): number {
    const mask = this.maskOf('READCTRL', 'MODE');
    const mode = field(this.values.READCTRL, mask);
    return field(mask, mask) < SERIES0_WAIT_STATES.length - 1 ? mode : SERIES0_WAIT_STATES[mode];
  }

  override reset(cause: ResetCause): void {
    super.reset(cause);
    this.registersLocked = false;
    this.programmer.reset();
    this.controlChanged();
    this.setFlags(0);
  }

  lowPower(kind: FlashOperation['kind']): boolean {
    return this.isSet('WRITECTRL', kind === 'write' ? 'LPWRITE' : 'LPERASE');
  }

  raise(flag: string): void {
    this.setFlags(this.values.IF | this.maskOf('IF', flag));
  }

  statusChanged(): void {
    const { programmer } = this;
    const bit = (name: string, set: boolean) => (set ? this.maskOf('STATUS', name) : 0);
    this.values.STATUS =
      (this.values.STATUS & this.maskOf('STATUS', 'PCRUNNING')) |
      bit('BUSY', programmer.busy) |
      bit('PENDING', programmer.pending) |
      bit('LOCKED', programmer.locked) |
      bit('INVADDR', programmer.invalidAddress) |
      bit('WDATAREADY', programmer.ready) |
      bit(this.commanded ? 'WORDTIMEOUT' : 'TIMEOUT', programmer.timedOut) |
      bit('ERASEABORTED', programmer.eraseAborted) |
      bit('RANGEPARTIAL', programmer.rangePartial) |
      bit('REGLOCK', this.registersLocked) |
      bit('WREADY', true);
    this.dmaRequest.set(programmer.ready && this.isSet('WRITECTRL', 'WREN'));
  }

  protected override accepts({ name }: Register): boolean {
    if (!this.registersLocked || NEVER_LOCKED.test(name)) return true;
    if (STARTS_FLASH.test(name)) this.reportIgnored(name, 'the MSC is locked; write its key to LOCK first');
    return false;
  }

  protected hookByName(table: Readonly<Record<string, RegisterHooks>>): void {
    this.file.hook(table);
  }

  protected isSet(register: string, name: string): boolean {
    return (this.values[register] & this.maskOf(register, name)) !== 0;
  }

  private setFlags(flags: number): void {
    this.values.IF = flags >>> 0;
    this.irq.set((flags & this.values.IEN) !== 0);
  }

  private controlChanged(): void {
    this.chip.flash.readWhileWrite = this.isSet('WRITECTRL', 'RWWEN');
    // Few programs ask for this, and the others should not pay for it at every interrupt.
    if (this.isSet('WRITECTRL', 'IRQERASEABORT')) {
      this.chip.nvic.observer ??= { interruptsChanged: () => this.abortForInterrupt() };
    }
    this.statusChanged();
  }

  private abortForInterrupt(): void {
    if (!this.programmer.erasing || !this.isSet('WRITECTRL', 'IRQERASEABORT')) return;
    if (this.chip.nvic.preempting() === 0) return;
    this.programmer.abortErase();
    this.statusChanged();
  }

  private lockWritten(key: number): void {
    this.registersLocked = key !== UNLOCK_KEY;
    this.statusChanged();
  }

  private addressWritten(address: number): void {
    if (this.commanded) return;
    this.programmer.endSequence();
    this.programmer.loadAddress(address);
    this.statusChanged();
  }

  private dataWritten(word: number): void {
    if (!this.commanded) {
      if (!this.writeEnabled('WDATA')) return;
      this.programmer.startSequence();
    }
    this.programmer.loadData(word);
    this.statusChanged();
  }

  private command(command: number): void {
    const { programmer } = this;
    const has = (name: string) => (command & this.maskOf('WRITECMD', name)) !== 0;
    const starts = (name: string) => has(name) && this.writeEnabled(`WRITECMD.${name}`);
    if (has('CLEARWDATA')) programmer.clearData();
    if (has('ERASEABORT')) programmer.abortErase();
    if (has('LADDRIM')) programmer.loadAddress(this.values.ADDRB);
    if (starts('ERASEPAGE')) programmer.erasePages(1);
    else if (starts('ERASERANGE')) {
      programmer.erasePages(field(this.values.WRITECTRL, this.maskOf('WRITECTRL', 'RANGECOUNT')) + 1);
    } else if (starts('WRITEONCE')) programmer.writeOnce();
    else if (starts('WRITETRIG')) programmer.startSequence();
    if (starts('ERASEMAIN0')) programmer.massErase(0);
    if (starts('ERASEMAIN1')) programmer.massErase(1);
    if (has('WRITEEND')) programmer.endSequence();
    this.statusChanged();
  }

  private writeEnabled(what: string): boolean {
    if (!this.isSet('WRITECTRL', 'WREN')) this.reportIgnored(what, 'set WRITECTRL.WREN first');
    else if (this.lowVoltage.level && this.maskOf('IF', 'LVEWRITE') !== 0) {
      this.raise('LVEWRITE');
      this.reportIgnored(what, 'scale the core voltage up first');
    } else return true;
    return false;
  }

  private reportIgnored(what: string, advice: string): void {
    this.chip.report({
      code: 'flash-locked',
      subject: advice,
      message: (place) => `${this.name}.${what} written${place} is ignored; ${advice}`,
    });
  }
}
