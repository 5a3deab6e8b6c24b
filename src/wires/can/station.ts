import { priority } from '../../can/bits.js';
import type { CanFrame } from '../../can/frame.js';
import type { Time } from '../../kernel/time.js';
import type { Level } from '../net.js';
import type { BitShape } from './bit-clock.js';
import type { CanErrorKind } from './protocol.js';

/** How a node is set up, and how well it is connected. */
export interface NodeSettings {
  /** Undefined while it is stopped. */
  readonly shape: BitShape | undefined;
  /** It hears only itself. */
  readonly loopback: boolean;
  /** Its dominant bits stay inside it: `always`, or only while it is `receiving`. */
  readonly silent: 'never' | 'receiving' | 'always';
  /** Whether the bus reaches its input, and its output the bus. */
  readonly hears: boolean;
  readonly drives: boolean;
  /** A level that firmware has put on the output in place of the protocol's. */
  readonly forced: Level | undefined;
  /** Something other than the controller holds its transceiver's TX pin low, and so the bus dominant. */
  readonly jams: boolean;
}

export const STOPPED: NodeSettings = {
  shape: undefined,
  loopback: false,
  silent: 'never',
  hears: false,
  drives: false,
  forced: undefined,
  jams: false,
};

export function sameSettings(a: NodeSettings, b: NodeSettings): boolean {
  return (
    a.shape?.length === b.shape?.length &&
    a.shape?.sample === b.shape?.sample &&
    a.shape?.jump === b.shape?.jump &&
    a.loopback === b.loopback &&
    a.silent === b.silent &&
    a.hears === b.hears &&
    a.drives === b.drives &&
    a.forced === b.forced &&
    a.jams === b.jams
  );
}

/** A frame that is waiting to be sent. */
export interface Outgoing {
  readonly frame: CanFrame;
  /** When it was asked for. */
  readonly since: Time;
  /** The lowest wins arbitration. It is asked for at every frame that this one waits out. */
  readonly priority: number;
}

export function outgoing(frame: CanFrame, since: Time): Outgoing {
  return { frame, since, priority: priority(frame) };
}

/** What a node sends for and delivers to: a controller's message handler, or the test. */
export interface Station {
  readonly hasFrame: boolean;
  /** Whether it sets about recovering from bus-off with no one telling it to. */
  readonly recoversItself: boolean;
  /** Gives the frame for an attempt that starts now. */
  take(): Outgoing;
  /** The frame last taken has gone. */
  sent(): void;
  received(frame: CanFrame): void;
  failed(error: CanErrorKind): void;
  countersChanged(): void;
  /** It has seen 11 recessive bits on its way back from bus-off. */
  recovering(): void;
  /** A frame is starting on a bus to which it is not fully connected. */
  missedFrame(): void;
}
