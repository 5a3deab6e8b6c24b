import type { CanFrame } from '../../can/frame.js';
import type { Time } from '../../kernel/time.js';
import type { Timeline } from '../../kernel/timeline.js';
import { type Outgoing, outgoing } from '../../wires/can/station.js';
import { arbitrationOf, blankMessage, frameOf, type Message, STANDARD_SHIFT, store } from './message-object.js';
import { canRegisters } from './registers.js';

const { 'MIR.ARB': ARB, 'MIR.CMDMASK': CMDMASK, 'MIR.CTRL': CTRL, 'MIR.MASK': MASK } = canRegisters.masks;

export const MESSAGE_OBJECTS = 32;
const BASE_ID = ARB.ID & (-1 << STANDARD_SHIFT);
/** The control bits that are kept as one word for all objects, as the registers that show them are. */
const SHARED_BITS = CTRL.TXRQST | CTRL.INTPND | CTRL.DATAVALID;

/** The index of the lowest bit that is set. */
export function lowestBit(bits: number): number {
  return 31 - Math.clz32(bits & -bits);
}

function assign(bits: number, bit: number, set: number): number {
  return set === 0 ? bits & ~bit : bits | bit;
}

/** The message RAM, and the state machine between it and the bus. Objects are indexed from 0 here. */
export class MessageHandler {
  /** One bit for each object: MSGVAL, TXRQST, DATAVALID (Bosch's NewDat) and INTPND. */
  valid = 0;
  requested = 0;
  fresh = 0;
  pending = 0;
  private readonly objects = Array.from({ length: MESSAGE_OBJECTS }, blankMessage);
  /** The object last given to the bus. */
  private sending = 0;
  /** That object as a frame, kept for as long as it loses arbitration. */
  private outgoing: Outgoing | undefined = undefined;
  private readonly requestedAt = new Array<Time>(MESSAGE_OBJECTS).fill(0n);

  constructor(private readonly timeline: Timeline) {}

  get hasFrame(): boolean {
    return (this.valid & this.requested) !== 0;
  }

  reset(): void {
    this.valid = this.requested = this.fresh = this.pending = 0;
    for (const object of this.objects) Object.assign(object, blankMessage());
    this.outgoing = undefined;
  }

  /** Copies an object to `into`, and then clears the flags that `command` names. */
  read(index: number, command: number, into: Message): void {
    const bit = 1 << index;
    const { mask, arbitration, control, low, high } = this.objects[index];
    into.mask = mask;
    into.arbitration = arbitration;
    into.control =
      control |
      (this.requested & bit ? CTRL.TXRQST : 0) |
      (this.pending & bit ? CTRL.INTPND : 0) |
      (this.fresh & bit ? CTRL.DATAVALID : 0);
    into.low = low;
    into.high = high;
    if (command & CMDMASK.CLRINTPND) this.pending &= ~bit;
    if (command & CMDMASK.TXRQSTNEWDAT) this.fresh &= ~bit;
  }

  /** Copies the parts of `from` that `command` names to an object. */
  write(index: number, command: number, from: Message): void {
    const bit = 1 << index;
    const object = this.objects[index];
    const waiting = this.requested & bit;
    if (command & CMDMASK.MASKACC) object.mask = from.mask;
    if (command & CMDMASK.ARBACC) {
      object.arbitration = from.arbitration;
      this.valid = assign(this.valid, bit, from.arbitration & ARB.MSGVAL);
    }
    if (command & CMDMASK.CONTROL) {
      object.control = from.control & ~SHARED_BITS;
      this.requested = assign(this.requested, bit, from.control & CTRL.TXRQST);
      this.pending = assign(this.pending, bit, from.control & CTRL.INTPND);
      this.fresh = assign(this.fresh, bit, from.control & CTRL.DATAVALID);
    }
    if (command & CMDMASK.DATAA) object.low = from.low;
    if (command & CMDMASK.DATAB) object.high = from.high;
    if (command & CMDMASK.TXRQSTNEWDAT) this.requested |= bit;
    if (this.requested & bit && (!waiting || command & CMDMASK.DATAA)) this.requestedAt[index] = this.timeline.now;
    this.changed(index);
  }

  /** The lowest object goes first, whatever its identifier. With no retransmission the request ends here. */
  take(retransmit: boolean): Outgoing {
    const index = lowestBit(this.valid & this.requested);
    if (index !== this.sending) this.outgoing = undefined;
    this.sending = index;
    if (retransmit) this.fresh &= ~(1 << index);
    else this.requested &= ~(1 << index);
    this.outgoing ??= outgoing(frameOf(this.objects[index]), this.requestedAt[index]);
    return this.outgoing;
  }

  /** An object that was given new data on the way keeps its request. */
  sent(retransmit: boolean): void {
    const bit = 1 << this.sending;
    if (!retransmit) this.fresh &= ~bit;
    else if (!(this.fresh & bit)) this.requested &= ~bit;
    if (this.objects[this.sending].control & CTRL.TXIE) this.pending |= bit;
  }

  /** Acceptance filtering, from the lowest object up. Returns the index of an object that lost a message, or -1. */
  receive(frame: CanFrame): number {
    const arbitration = arbitrationOf(frame);
    for (let rest = this.valid; rest !== 0; rest &= rest - 1) {
      const index = lowestBit(rest);
      const bit = 1 << index;
      const object = this.objects[index];
      if (!accepts(object, arbitration)) continue;
      if (frame.remote && object.arbitration & ARB.DIR && object.control & CTRL.RMTEN) {
        if (!(this.requested & bit)) this.requestedAt[index] = this.timeline.now;
        this.changed(index);
        this.requested |= bit;
        return -1;
      }
      if (frame.remote && !(object.control & CTRL.UMASK)) return -1;
      const unread = (this.fresh & bit) !== 0;
      // A full object of a FIFO is locked; only the last is overwritten.
      if (unread && !(object.control & CTRL.EOB)) continue;
      store(object, frame);
      this.changed(index);
      this.fresh |= bit;
      this.requested &= ~bit;
      if (object.control & CTRL.RXIE) this.pending |= bit;
      if (unread) object.control |= CTRL.MESSAGEOF;
      return unread ? index : -1;
    }
    return -1;
  }

  private changed(index: number): void {
    if (index === this.sending) this.outgoing = undefined;
  }
}

function accepts({ mask, arbitration: wanted, control }: Message, arbitration: number): boolean {
  const used = control & CTRL.UMASK ? mask : -1;
  const identifier = wanted & arbitration & ARB.XTD ? ARB.ID : BASE_ID;
  const compared = (used & identifier) | (used & MASK.MXTD ? ARB.XTD : 0) | (used & MASK.MDIR ? ARB.DIR : 0);
  return ((wanted ^ arbitration) & compared) === 0;
}
