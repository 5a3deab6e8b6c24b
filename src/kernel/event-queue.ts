import { CAPTURE, type Capture } from './snapshot.js';
import { NEVER, type Time } from './time.js';

export interface QueuedEvent {
  time: Time;
  /** Breaks ties: events at one moment fire in the order in which they were scheduled. A negative one stays. */
  order: number;
  /** Position in the heap, or -1. */
  index: number;
}

function before(a: QueuedEvent, b: QueuedEvent): boolean {
  return a.time < b.time || (a.order < b.order && a.time === b.time);
}

/** A binary heap whose entries know their place, so that any of them can be moved or taken out. */
export class EventQueue<E extends QueuedEvent> {
  private readonly heap: E[] = [];
  private scheduled = 0;

  get first(): E | undefined {
    return this.heap.length > 0 ? this.heap[0] : undefined;
  }

  get nextTime(): Time {
    return this.heap.length > 0 ? this.heap[0].time : NEVER;
  }

  schedule(event: E, time: Time): void {
    event.time = time;
    if (event.order >= 0) event.order = this.scheduled++;
    this.settle(event, event.index < 0 ? this.heap.push(event) - 1 : event.index);
  }

  remove(event: E): void {
    if (event.index < 0) return;
    const last = this.heap.pop();
    if (last !== undefined && last !== event) this.settle(last, event.index);
    event.index = -1;
  }

  clear(): void {
    for (let event = this.heap.pop(); event !== undefined; event = this.heap.pop()) event.index = -1;
  }

  [CAPTURE](capture: Capture): void {
    capture.fields();
    // An event that the snapshot did not reach must not go on thinking that it is queued.
    capture.beforeRestore(() => this.clear());
  }

  private settle(event: E, start: number): void {
    const { heap } = this;
    let index = start;
    while (index > 0 && before(event, heap[(index - 1) >> 1])) index = this.move((index - 1) >> 1, index);
    for (let child = 2 * index + 1; child < heap.length; child = 2 * index + 1) {
      if (child + 1 < heap.length && before(heap[child + 1], heap[child])) child++;
      if (!before(heap[child], event)) break;
      index = this.move(child, index);
    }
    heap[index] = event;
    event.index = index;
  }

  private move(from: number, to: number): number {
    this.heap[to] = this.heap[from];
    this.heap[to].index = to;
    return from;
  }
}
