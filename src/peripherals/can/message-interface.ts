import type { CanFrame } from '../../can/frame.js';
import type { HookTable, RegisterHooks } from '../../kernel/register-file.js';
import type { Time } from '../../kernel/time.js';
import type { Outgoing } from '../../wires/can/station.js';
import type { MessageHandler } from './message-handler.js';
import { blankMessage, type Message, store } from './message-object.js';
import { canRegisters } from './registers.js';

const { 'MIR.CMDMASK': CMDMASK, 'MIR.CTRL': CTRL } = canRegisters.masks;

/** One of the two sets of registers through which firmware reaches the message objects. */
export class MessageInterface implements Message {
  /** When the transfer in progress ends. It needs no event: the next access after that moment finishes it. */
  busyUntil: Time | undefined;
  /** CMDMASK, and MSGNUM of CMDREQ. */
  command = 0;
  number = 0;
  mask = 0;
  arbitration = 0;
  control = 0;
  low = 0;
  high = 0;
  /** The command whose results, in `fetched`, reach the registers when the transfer ends; or 0. */
  private arriving = 0;
  private readonly fetched = blankMessage();

  constructor(private readonly handler: MessageHandler) {}

  reset(): void {
    this.busyUntil = undefined;
    this.arriving = 0;
  }

  /** Starts the transfer that CMDMASK and CMDREQ ask for. */
  start(until: Time): void {
    this.finish();
    const { command } = this;
    // Bosch: number 0 is taken as 32, and 33 to 63 as 1 to 31.
    const object = (this.number - 1) & 31;
    this.busyUntil = until;
    if (command & CMDMASK.WRRD) this.handler.write(object, command, this);
    else {
      this.handler.read(object, command, this.fetched);
      this.arriving = command;
    }
  }

  finish(): void {
    const { fetched, arriving } = this;
    if (arriving & CMDMASK.MASKACC) this.mask = fetched.mask;
    if (arriving & CMDMASK.ARBACC) this.arbitration = fetched.arbitration;
    if (arriving & CMDMASK.CONTROL) this.control = fetched.control;
    if (arriving & CMDMASK.DATAA) this.low = fetched.low;
    if (arriving & CMDMASK.DATAB) this.high = fetched.high;
    this.reset();
  }

  /** In basic mode, takes a frame straight from the bus. Returns whether that lost an unread one. */
  receive(frame: CanFrame): boolean {
    this.finish();
    const unread = (this.control & CTRL.DATAVALID) !== 0;
    this.control = (this.control & CTRL.MESSAGEOF) | CTRL.DATAVALID | (unread ? CTRL.MESSAGEOF : 0);
    store(this, frame);
    return unread;
  }
}

export interface InterfaceOwner {
  readonly interfaces: readonly MessageInterface[];
  /** The frame that waits in interface 0, in basic mode. */
  readonly basicFrame: Outgoing | undefined;
}

type Hooks = Required<RegisterHooks<InterfaceOwner>>;

/** In basic mode interface 0 is the transmit buffer, and is locked while it is in use. */
function buffer(read: Hooks['read'], keep: Hooks['keep']): Partial<Hooks> {
  return { read, keep, beforeWrite: (value, index, can) => (index === 0 && can.basicFrame ? read(0, can) : value) };
}

/** The registers of the two interfaces, but for CMDREQ, which sets the controller going. */
export const INTERFACE_HOOKS: HookTable<typeof canRegisters.specs, InterfaceOwner> = {
  'MIR.CMDMASK': {
    read: (index, can) => can.interfaces[index].command,
    keep: (value, index, can) => (can.interfaces[index].command = value),
  },
  'MIR.MASK': buffer(
    (index, can) => can.interfaces[index].mask,
    (value, index, can) => (can.interfaces[index].mask = value | 0),
  ),
  'MIR.ARB': buffer(
    (index, can) => can.interfaces[index].arbitration,
    (value, index, can) => (can.interfaces[index].arbitration = value | 0),
  ),
  'MIR.CTRL': buffer(
    (index, can) => can.interfaces[index].control,
    (value, index, can) => (can.interfaces[index].control = value | 0),
  ),
  'MIR.DATAL': buffer(
    (index, can) => can.interfaces[index].low,
    (value, index, can) => (can.interfaces[index].low = value | 0),
  ),
  'MIR.DATAH': buffer(
    (index, can) => can.interfaces[index].high,
    (value, index, can) => (can.interfaces[index].high = value | 0),
  ),
};
