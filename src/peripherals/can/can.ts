import type { CanFrame } from '../../can/frame.js';
import { CAN_CLOCK_DIVISOR } from '../../can/timing.js';
import { type HookList, type HookTable, listHooks, type RegisterHooks } from '../../kernel/register-file.js';
import { field, place, withField } from '../../kernel/registers.js';
import { MILLISECOND, type Time } from '../../kernel/time.js';
import { type BitShape, bitShape } from '../../wires/can/bit-clock.js';
import { CanNode } from '../../wires/can/node.js';
import type { CanErrorKind } from '../../wires/can/protocol.js';
import { type Outgoing, outgoing, type Station } from '../../wires/can/station.js';
import { type CanPads, Transceiver } from '../../wires/can/transceiver.js';
import type { Level } from '../../wires/net.js';
import type { ChipContext, Instance, Place, ResetCause } from '../context.js';
import { Model } from '../peripheral.js';
import { bitrateMismatch, busOff, messageLost, noAcknowledge, notRouted } from './advice.js';
import { lowestBit, MessageHandler } from './message-handler.js';
import { INTERFACE_HOOKS, type InterfaceOwner, MessageInterface } from './message-interface.js';
import { frameOf } from './message-object.js';
import { canRegisters } from './registers.js';

const { BITTIMING, CTRL, ERRCNT, INTID, ROUTE, STATUS, TEST, 'MIR.CMDREQ': CMDREQ } = canRegisters.masks;
const LEC = canRegisters.specs.STATUS.fields.LEC[2];
const TX_PIN = canRegisters.specs.TEST.fields.TX[2];

const ERROR_CODES = { stuff: LEC.STUFF, form: LEC.FORM, ack: LEC.ACK, bit1: LEC.BIT1, bit0: LEC.BIT0, crc: LEC.CRC };
const ERROR_STATE = STATUS.EPASS | STATUS.EWARN | STATUS.BOFF;
const UNLOCKED = CTRL.CCE | CTRL.INIT;
/** Bosch gives 3 to 6 of the controller's cycles; the longer times are for collisions with the message handler. */
const TRANSFER_CYCLES = BigInt(3 * CAN_CLOCK_DIVISOR);
/** Firmware routes its pins within microseconds of starting the controller; after this long it has forgotten to. */
const TIME_TO_ROUTE = 2n * MILLISECOND;

/** The CAN controller, a Bosch C_CAN. The protocol itself is in its `node`. */
export class Can extends Model<typeof canRegisters.specs> implements Station, InterfaceOwner {
  static readonly dormant = true;
  static readonly wire = 'can';
  private static hooks: HookList<Can> | undefined;
  readonly node: CanNode = new CanNode(this.timeline, `${this.chip.name}.${this.name}`, this);
  private readonly handler = new MessageHandler(this.timeline);
  readonly interfaces = [new MessageInterface(this.handler), new MessageInterface(this.handler)];
  /** Whether either interface may be busy. */
  private inTransfer = false;
  private transferTime: Time = 0n;
  basicFrame: Outgoing | undefined;
  private readonly line = this.interrupt();
  readonly recoversItself = false;
  private readonly tx = this.signal('TX', { onPath: () => this.tellNode() });
  private readonly rx = this.signal('RX', { onPath: () => this.tellNode() });
  private readonly clock = this.chip.clocks.clock(this.name);
  private lastError: CanErrorKind | undefined;
  private startedAt: Time = 0n;
  private startPlace: Place;

  constructor(chip: ChipContext, instance: Instance) {
    super(chip, instance, canRegisters);
    Can.hooks ??= listHooks(canRegisters, Can.hookTable());
    this.file.share(Can.hooks, this);
    this.clock.onChange(() => this.configure());
  }

  private static hookTable(): HookTable<typeof canRegisters.specs, Can> {
    const update: RegisterHooks<Can> = { write: (_value, _index, _previous, can) => can.updateInterrupt() };
    const configure: RegisterHooks<Can> = { write: (_value, _index, _previous, can) => can.configure() };
    const timing = (name: 'BITTIMING' | 'BRPE'): RegisterHooks<Can> => ({
      beforeWrite: (value, _, { regs }) => ((regs.CTRL & UNLOCKED) === UNLOCKED ? value : regs[name]),
    });
    return {
      CTRL: { write: (value, _, previous, can) => can.control(value, previous) },
      STATUS: {
        beforeWrite: (value, _, { regs }) => (value & ~ERROR_STATE) | (regs.STATUS & ERROR_STATE),
        afterRead: (_, can) => can.regs.IF1IF !== 0 && can.setStatusFlag(0),
      },
      BITTIMING: timing('BITTIMING'),
      BRPE: timing('BRPE'),
      INTID: { read: (_, { regs, handler }) => (regs.IF1IF ? INTID.INTSTAT : lowestBit(handler.pending) + 1) },
      TEST: {
        read: (_, can) => withField(can.regs.TEST, TEST.RX, can.pinLevel()),
        beforeWrite: (value, _, { regs }) => (regs.CTRL & CTRL.TEST ? value & ~TEST.RX : regs.TEST),
        ...configure,
      },
      TRANSREQ: { read: (_, can) => can.handler.requested },
      MESSAGEDATA: { read: (_, can) => can.handler.fresh },
      MESSAGESTATE: { read: (_, can) => can.handler.valid },
      IF0IF: { read: (_, can) => can.handler.pending },
      IF0IFS: { write: (flags, _index, _previous, can) => can.setMessageFlags(can.handler.pending | flags) },
      IF0IFC: { write: (flags, _index, _previous, can) => can.setMessageFlags(can.handler.pending & ~flags) },
      IF0IEN: update,
      IF1IFS: { write: (flag, _index, _previous, can) => can.setStatusFlag(can.regs.IF1IF | flag) },
      IF1IFC: { write: (flag, _index, _previous, can) => can.setStatusFlag(can.regs.IF1IF & ~flag) },
      IF1IEN: update,
      ROUTE: configure,
      ...INTERFACE_HOOKS,
      'MIR.CMDREQ': {
        read: (index, can) => can.interfaces[index].number | (can.isBusy(index) ? CMDREQ.BUSY : 0),
        keep: (value, index, can) => (can.interfaces[index].number = value & CMDREQ.MSGNUM),
        write: (value, index, _, can) => can.command(value, index),
      },
    };
  }

  override reset(cause: ResetCause): void {
    super.reset(cause);
    this.handler.reset();
    for (const registers of this.interfaces) registers.reset();
    this.basicFrame = this.lastError = undefined;
    this.node.clearCounters();
    this.configure();
    this.updateInterrupt();
  }

  override peek(offset: number): number {
    if (this.inTransfer) this.finishTransfers();
    return super.peek(offset);
  }

  /** Gives it a transceiver: on these pins, or else on those that firmware routes it to. */
  fit(pads: CanPads | undefined): void {
    this.node.transceiver = new Transceiver(this.timeline, this.tx, this.rx, pads, () => this.tellNode());
    this.tellNode();
  }

  get hasFrame(): boolean {
    return this.mode & TEST.BASIC ? this.basicFrame !== undefined : this.handler.hasFrame;
  }

  take(): Outgoing {
    if (!this.node.settings.hears || !this.node.settings.drives) this.checkPins();
    return this.basicFrame ?? this.handler.take(!(this.regs.CTRL & CTRL.DAR));
  }

  sent(): void {
    if (this.mode & TEST.BASIC) this.basicFrame = undefined;
    else this.handler.sent(!(this.regs.CTRL & CTRL.DAR));
    this.setStatus(LEC.NONE, STATUS.TXOK);
  }

  received(frame: CanFrame): void {
    if (this.mode & TEST.BASIC) {
      if (this.interfaces[1].receive(frame)) this.chip.report(messageLost(this.name, 'MIR[1]', frame));
    } else {
      const lost = this.handler.receive(frame);
      if (lost >= 0) this.chip.report(messageLost(this.name, `object ${lost + 1}`, frame));
    }
    this.setStatus(LEC.NONE, STATUS.RXOK);
  }

  failed(error: CanErrorKind): void {
    const { node, name } = this;
    this.lastError = error;
    this.setStatus(ERROR_CODES[error], 0);
    const mismatch = bitrateMismatch(name, node);
    if (mismatch) this.chip.report(mismatch);
    // The first node to start is alone for a moment, which is no fault of its own.
    if (error === 'ack' && (node.passive || this.regs.CTRL & CTRL.DAR)) this.chip.report(noAcknowledge(name, node));
  }

  countersChanged(): void {
    const { regs } = this;
    const { tec, rec, receivePassive, warning, passive, busOff: off } = this.node.counters;
    regs.ERRCNT = Math.min(tec, 255) | place(Math.min(rec, 127), ERRCNT.REC) | (receivePassive ? ERRCNT.RECERRP : 0);
    const state = (passive ? STATUS.EPASS : 0) | (warning ? STATUS.EWARN : 0) | (off ? STATUS.BOFF : 0);
    const changed = (regs.STATUS ^ state) & ERROR_STATE;
    regs.STATUS ^= changed;
    if (changed & (STATUS.EWARN | STATUS.BOFF) && regs.CTRL & CTRL.EIE) this.setStatusFlag(1);
    if (!off || !(changed & STATUS.BOFF)) return;
    regs.CTRL |= CTRL.INIT;
    this.configure();
    this.chip.report(busOff(this.name, this.lastError));
  }

  /** Firmware can follow the recovery by this code, and so tell that the bus is not stuck. */
  recovering(): void {
    this.setStatus(LEC.BIT0, 0);
  }

  missedFrame(): void {
    if (this.timeline.now - this.startedAt > TIME_TO_ROUTE) this.checkPins();
  }

  /** While a frame is taken whole, nothing that another chip does can be seen before the bus's next event. */
  override get shared(): boolean {
    return !this.node.medium.passage;
  }

  protected override synchronise(): void {
    if (this.shared) this.timeline.catchUp();
    if (this.inTransfer) this.finishTransfers();
  }

  /** The test modes that are in force. */
  private get mode(): number {
    return this.regs.CTRL & CTRL.TEST ? this.regs.TEST : 0;
  }

  private control(value: number, previous: number): void {
    if (previous & ~value & CTRL.INIT) {
      this.startedAt = this.timeline.now;
      this.startPlace = this.chip.place();
    }
    if ((value ^ previous) & (CTRL.INIT | CTRL.TEST)) this.configure();
    this.updateInterrupt();
  }

  private configure(): void {
    const { regs, name, tx, rx } = this;
    const routed = (regs.ROUTE & ROUTE.TXPEN) !== 0;
    this.transferTime = this.clock.rate.timeFor(TRANSFER_CYCLES);
    if (!(this.mode & TEST.BASIC)) this.basicFrame = undefined;
    if (field(this.mode, TEST.TX) === TX_PIN.SAMPT) this.reportUnmodelled(`${name}.TEST.TX at SAMPT`);
    tx.set(this.forcedLevel ?? 1);
    const unrouted = `it is not routed to a pin; set TXPEN in ${name}.ROUTE, as CAN_SetRoute does`;
    tx.route(routed ? this.padAt('TX', field(regs.ROUTE, ROUTE.TXLOC)) : unrouted);
    // RX has no enable bit. It is left off its pin while unused, so that a transceiver does not follow it there.
    rx.route(routed || !(regs.CTRL & CTRL.INIT) ? this.padAt('RX', field(regs.ROUTE, ROUTE.RXLOC)) : unrouted);
    this.tellNode();
    this.node.request();
  }

  private get forcedLevel(): Level | undefined {
    const control = field(this.mode, TEST.TX);
    if (control === TX_PIN.LOW) return 0;
    return control === TX_PIN.HIGH ? 1 : undefined;
  }

  private get shape(): BitShape | undefined {
    const { BITTIMING: timing, BRPE: extension, CTRL: control } = this.regs;
    if (control & CTRL.INIT || !this.clock.running) return undefined;
    const prescaler = 64 * extension + field(timing, BITTIMING.BRP) + 1;
    const quantum = this.clock.rate.divided(CAN_CLOCK_DIVISOR * prescaler);
    const [before, after] = [field(timing, BITTIMING.TSEG1) + 2, field(timing, BITTIMING.TSEG2) + 1];
    return bitShape(quantum, before, after, field(timing, BITTIMING.SJW) + 1);
  }

  private tellNode(): void {
    const { mode } = this;
    const { transceiver } = this.node;
    transceiver?.follow();
    this.node.configure({
      shape: this.shape,
      loopback: (mode & TEST.LBACK) !== 0,
      silent: mode & TEST.SILENT ? 'always' : 'never',
      hears: this.pinProblem('RX') === undefined,
      drives: this.pinProblem('TX') === undefined,
      forced: this.forcedLevel,
      jams: transceiver?.jammed === true,
    });
  }

  private pinProblem(signal: 'TX' | 'RX'): string | undefined {
    const pads = this.node.transceiver?.pads;
    const [pad, wired] = signal === 'TX' ? [this.tx.pad, pads?.tx] : [this.rx.pad, pads?.rx];
    if (pad && wired && pad !== wired) {
      return `it is routed to ${pad.name} and the bus is on ${wired.name}; change ${signal}LOC in ${this.name}.ROUTE`;
    }
    return signal === 'TX' ? this.tx.outputProblem : this.rx.inputProblem;
  }

  private checkPins(): void {
    const { mode } = this;
    if (mode & TEST.LBACK || this.regs.CTRL & CTRL.INIT) return;
    for (const signal of mode & TEST.SILENT ? (['RX'] as const) : (['TX', 'RX'] as const)) {
      const problem = this.pinProblem(signal);
      if (problem) this.chip.report(notRouted(this.name, signal, problem), this.startPlace);
    }
  }

  private pinLevel(): Level {
    const { medium } = this.node;
    if (this.pinProblem('RX')) return 1;
    const { now } = this.timeline;
    if (medium.passage) this.chip.polling.changesAt(medium.passage.bitEndAfter(now));
    return medium.levelAt(now);
  }

  private command(value: number, index: number): void {
    const { now } = this.timeline;
    const registers = this.interfaces[index];
    if (!(this.mode & TEST.BASIC)) {
      // There is one message RAM, so a transfer waits for that of the other interface.
      const otherEnds = this.inTransfer ? this.interfaces[1 - index].busyUntil : undefined;
      registers.start((otherEnds ?? now) + this.transferTime);
      this.inTransfer = true;
      this.updateInterrupt();
    } else if (index === 1) {
      if (value & CMDREQ.BUSY) this.reportUnmodelled(`reading the shift register of ${this.name} in basic mode`);
    } else if (value & CMDREQ.BUSY) {
      registers.finish();
      this.basicFrame ??= outgoing(frameOf(registers), now);
    } else this.basicFrame = undefined;
    this.node.request();
  }

  private isBusy(index: number): boolean {
    return this.interfaces[index].busyUntil !== undefined || (index === 0 && this.basicFrame !== undefined);
  }

  private finishTransfers(): void {
    this.inTransfer = false;
    for (let index = 0; index < 2; index++) {
      const registers = this.interfaces[index];
      if (registers.busyUntil === undefined) continue;
      if (this.timeline.now >= registers.busyUntil) registers.finish();
      else {
        this.inTransfer = true;
        this.file.polling.changesAt(registers.busyUntil);
      }
    }
  }

  private setStatus(code: number, flags: number): void {
    const { regs } = this;
    regs.STATUS = (regs.STATUS & ~STATUS.LEC) | code | flags;
    if (regs.CTRL & CTRL.SIE) regs.IF1IF = 1;
    this.updateInterrupt();
  }

  private setMessageFlags(flags: number): void {
    this.handler.pending = flags;
    this.updateInterrupt();
  }

  private setStatusFlag(flag: number): true {
    this.regs.IF1IF = flag;
    this.updateInterrupt();
    return true;
  }

  private updateInterrupt(): void {
    const { regs } = this;
    const flags = (this.handler.pending & regs.IF0IEN) | (regs.IF1IF & regs.IF1IEN);
    this.line.set(flags !== 0 && (regs.CTRL & CTRL.IE) !== 0);
  }
}
