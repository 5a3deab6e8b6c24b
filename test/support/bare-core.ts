import { AddressSpace, type AliasRegion, type MemoryRegion } from '../../src/cpu/address-space.js';
import { Core, type CoreModel, type Engine, type Fault } from '../../src/cpu/core.js';
import { Nvic } from '../../src/cpu/nvic.js';
import { Clock, Rate } from '../../src/kernel/clock.js';
import { PollWatch } from '../../src/kernel/poll-watch.js';
import { Timeline } from '../../src/kernel/timeline.js';

export interface BareOptions {
  model: CoreModel;
  engine: Engine;
  regions: readonly MemoryRegion[];
  aliases?: readonly AliasRegion[];
  vectorTable: number;
  segments: readonly { address: number; data: Uint8Array }[];
  maxCycles?: number;
  interruptCount?: number;
  priorityBits?: number;
  /** 0 compiles everything at first sight. */
  jitThreshold?: number;
  skipSpins?: boolean;
  shift?: number;
  /** For several cores on one timeline. */
  timeline?: Timeline;
}

/** That of QEMU's MPS2 boards. */
const BARE_HERTZ = 25_000_000;

/** A core with memory and no chip around it, reset and ready to run. */
export class BareCore {
  output = '';
  /** What is left for the semihosting console to read. */
  input = '';
  /** Undefined until the firmware exits. */
  status: number | undefined;
  lockup: Fault | undefined;
  readonly faults: Fault[] = [];
  readonly unmodelled: string[] = [];
  readonly polling = new PollWatch();
  readonly timeline: Timeline;
  readonly clock: Clock;
  readonly memory: AddressSpace;
  readonly nvic: Nvic;
  readonly core: Core;

  constructor(options: BareOptions) {
    const { regions, aliases = [], interruptCount = 32, priorityBits = 8, timeline = new Timeline() } = options;
    const { polling } = this;
    const clock = new Clock(timeline);
    clock.setRate(Rate.hertz(BARE_HERTZ));
    const memory = new AddressSpace(regions, aliases, polling, options.shift);
    for (const { address, data } of options.segments) memory.load(address, data);
    const nvic = new Nvic({ interruptCount, priorityBits });
    const reset = timeline.timer(() => this.core.reset());
    this.core = new Core({
      ...options,
      ...{ timeline, clock, memory, polling, nvic },
      power: { sleep() {}, wake() {} },
      host: {
        output: (bytes) => {
          this.output += Buffer.from(bytes).toString('latin1');
        },
        input: (max) => {
          const bytes = Buffer.from(this.input.slice(0, max), 'latin1');
          this.input = this.input.slice(max);
          return bytes;
        },
        exit: (status) => {
          this.status = status;
        },
        resetRequested: () => reset.soon(),
        fault: (fault) => this.faults.push(fault),
        lockup: (fault) => {
          this.lockup = fault;
        },
        unmodelled: (what) => this.unmodelled.push(what),
      },
    });
    this.timeline = timeline;
    this.clock = clock;
    this.memory = memory;
    this.nvic = nvic;
    timeline.addRunner(this.core);
    this.core.reset();
  }

  get cycles(): bigint {
    return this.core.cycles;
  }

  /** Lets `ticks` of the core clock pass. */
  run(ticks: number): this {
    this.timeline.run(this.clock.timeOf(this.clock.ticks + BigInt(ticks)));
    return this;
  }
}

const STEP = 1_000_000;

/** Runs until the firmware exits, locks up or can do no more, or `maxCycles` ticks of the clock have passed. */
export function runBare(options: BareOptions): BareCore {
  const bare = new BareCore(options);
  for (let left = options.maxCycles ?? 2e10; left > 0 && !bare.core.halted && !bare.timeline.idle; left -= STEP) {
    bare.run(Math.min(left, STEP));
  }
  return bare;
}
