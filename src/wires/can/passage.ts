import { ACK_SLOT, encodeFrame, INTERMISSION_BITS, TRAILER_BITS, wireLength } from '../../can/bits.js';
import type { CanFrame } from '../../can/frame.js';
import type { Time } from '../../kernel/time.js';
import type { Level } from '../net.js';
import type { CanNode } from './node.js';

/**
 * A frame and its intermission, taken whole: what the protocol engines would do, bit by bit, when they all have the
 * same bit time and nothing goes wrong. They stay idle meanwhile, and `replay` brings them to any moment of it.
 */
export class Passage {
  /** The end of the frame, and of the intermission after it. */
  readonly end: Time;
  readonly over: Time;
  delivered = false;
  private readonly length: number;
  private bits: Uint8Array | undefined;

  private constructor(
    readonly nodes: readonly CanNode[],
    private readonly sender: CanNode,
    private readonly frame: CanFrame,
    readonly start: Time,
    private readonly bitTime: Time,
  ) {
    this.length = wireLength(frame);
    this.end = start + BigInt(this.length) * bitTime;
    this.over = this.end + BigInt(INTERMISSION_BITS) * bitTime;
  }

  /**
   * Arbitrates among the attempts of idle `nodes`. Gives nothing when the outcome takes bits to work out: a tie, no
   * one to acknowledge, or a winner that must suspend transmission afterwards.
   */
  static arbitrate(nodes: readonly CanNode[], now: Time, bitTime: Time): Passage | undefined {
    let winner: CanNode | undefined;
    let lowest = Number.POSITIVE_INFINITY;
    let tied = false;
    let acknowledgers = 0;
    for (const node of nodes) {
      if (node.settings.silent === 'never') acknowledgers++;
      if (!node.attempt) continue;
      const rank = node.attempt.priority;
      if (rank > lowest) continue;
      tied = rank === lowest;
      lowest = rank;
      winner = node;
    }
    if (!winner?.attempt || tied || winner.passive) return undefined;
    if (acknowledgers === (winner.settings.silent === 'never' ? 1 : 0)) return undefined;
    winner.frameStart = now;
    return new Passage(nodes, winner, winner.attempt.frame, now, bitTime);
  }

  deliver(): void {
    this.delivered = true;
    for (const node of this.nodes) {
      if (node !== this.sender) node.received(this.frame);
      else {
        node.protocol.transmitter = true;
        node.sent();
        node.protocol.transmitter = false;
      }
    }
  }

  levelAt(time: Time): Level {
    return this.level(this.positionAt(time));
  }

  /** When the bit that is in progress at `time` ends. */
  bitEndAfter(time: Time): Time {
    return this.timeOf(this.positionAt(time) + 1);
  }

  /** When the last dominant bit before `time` ended. */
  recessiveSince(time: Time): Time {
    if (time >= this.end) return this.timeOf(this.length - TRAILER_BITS + ACK_SLOT + 1);
    let position = this.positionAt(time);
    while (this.level(position) === 1) position--;
    return this.timeOf(position + 1);
  }

  /** Puts every node where it would be at `now` had it followed each bit. */
  replay(now: Time): void {
    const position = this.positionAt(now);
    const [previous, level] = [this.level(position - 1), this.level(position)];
    for (const node of this.nodes) {
      const { protocol, clock, settings } = node;
      node.frameStart = this.start;
      if (!settings.shape) continue;
      if (this.delivered) {
        protocol.enter('intermission', position - this.length);
        protocol.transmitter = node === this.sender;
      } else {
        protocol.begin(node.attempt?.frame);
        for (let i = 0; i < position; i++) protocol.bit(this.level(i));
      }
      clock.restart(this.timeOf(position), settings.shape, previous, previous > level);
      clock.observe(now, level);
      node.input = level;
      node.deadline = clock.end;
    }
  }

  private level(position: number): Level {
    this.bits ??= encodeFrame(this.frame);
    return position === this.length - TRAILER_BITS + ACK_SLOT || this.bits[position] === 0 ? 0 : 1;
  }

  private positionAt(time: Time): number {
    return Number((time - this.start) / this.bitTime);
  }

  private timeOf(position: number): Time {
    return this.start + BigInt(position) * this.bitTime;
  }
}
