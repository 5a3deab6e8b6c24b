import { encodeFrame, priority } from '../../can/bits.js';
import type { CanFrame } from '../../can/frame.js';
import type { CanNode } from '../../wires/can/node.js';

/** An attempt that gave way to another node's frame. */
export interface ArbitrationLoss {
  /** That of the frame that won. */
  readonly time: number;
  readonly node: string;
  /** What it was trying to send. */
  readonly frame: CanFrame;
  /** Where it sent a recessive bit and saw a dominant one, counting from the start of frame, stuff bits included. */
  readonly bit: number;
}

/** Worked out when a frame ends, from the attempts that began with it, so that arbitration itself costs no more. */
export function arbitrationLosses(winner: CanNode, won: CanFrame, time: number): ArbitrationLoss[] {
  const { passage, nodes } = winner.medium;
  const winning = priority(won);
  return (passage?.nodes ?? nodes).flatMap(({ name, attempt, frameStart, settings }) => {
    const { shape, hears, drives, loopback } = settings;
    if (!attempt || !shape || !hears || !drives || loopback) return [];
    if (!passage && frameStart + shape.length <= winner.frameStart) return [];
    if (attempt.priority <= winning) return [];
    const bits = encodeFrame(won);
    const bit = encodeFrame(attempt.frame).findIndex((level, position) => level !== bits[position]);
    return { time, node: name, frame: { ...attempt.frame, data: attempt.frame.data.slice() }, bit };
  });
}
