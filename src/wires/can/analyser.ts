import type { CanFrame } from '../../can/frame.js';
import { Rate } from '../../kernel/clock.js';
import type { Time } from '../../kernel/time.js';
import type { Timeline } from '../../kernel/timeline.js';
import { type BitShape, bitShape } from './bit-clock.js';
import { CanNode } from './node.js';
import { type Outgoing, outgoing, STOPPED, type Station } from './station.js';

/** A bit of 20 quanta, sampled at 80%, with the widest jump. */
const [BEFORE, AFTER, JUMP] = [16, 4, 4];

/** The test's own node: a PC's CAN adapter with an endless transmit queue. */
export class Analyser implements Station {
  readonly recoversItself = true;
  readonly node: CanNode;
  private readonly fixed: BitShape | undefined;
  private queue: Outgoing[] = [];
  private next = 0;

  /** With no `bitrate`, it follows the other nodes. */
  constructor(
    private readonly timeline: Timeline,
    name: string,
    private readonly acknowledges: boolean,
    bitrate: number | undefined,
  ) {
    this.node = new CanNode(timeline, name, this);
    if (bitrate !== undefined) this.fixed = bitShape(Rate.hertz(bitrate * (BEFORE + AFTER)), BEFORE, AFTER, JUMP);
  }

  get queued(): number {
    return this.queue.length - this.next;
  }

  get hasFrame(): boolean {
    return this.next < this.queue.length;
  }

  send(frame: CanFrame): void {
    this.timeline.catchUp();
    this.queue.push(outgoing(frame, this.timeline.now));
    this.node.request();
  }

  /** It starts when a node first listens, so that an early frame waits for one, and keeps a rate that any node has. */
  follow(made: Time, now: Time): void {
    const { node, fixed } = this;
    const shapes = node.medium.nodes.flatMap((other) => {
      const { shape, hears, drives, loopback, silent } = other.settings;
      const heard = loopback ? drives && silent === 'never' : hears;
      return other !== node && shape && heard ? [shape] : [];
    });
    const own = node.settings.shape;
    const shape = fixed ?? (shapes.some(({ length }) => length === own?.length) ? own : shapes.at(0));
    if (shapes.length === 0 || shape === own) return;
    node.apply(STOPPED, made, now);
    const silent = this.acknowledges ? 'never' : 'receiving';
    node.apply({ ...STOPPED, shape, silent, hears: true, drives: true }, made, now);
  }

  take(): Outgoing {
    return this.queue[this.next];
  }

  sent(): void {
    if (2 * ++this.next < this.queue.length) return;
    this.queue = this.queue.slice(this.next);
    this.next = 0;
  }

  // The bus keeps its record from what senders complete, so the analyser has no use for what it hears.
  received(): void {}
  failed(): void {}
  countersChanged(): void {}
  recovering(): void {}
  missedFrame(): void {}
}
