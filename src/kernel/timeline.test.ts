import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Runner } from './runner.js';
import { NEVER } from './time.js';
import { Timeline } from './timeline.js';

test('timers fire in order of time and then of scheduling, however they were moved or cancelled', () => {
  const steps = fc.array(fc.tuple(fc.nat(15), fc.option(fc.bigInt({ min: 0n, max: 20n }))), { maxLength: 80 });
  const property = fc.property(steps, (list) => {
    const timeline = new Timeline();
    const fired = [];
    const timers = Array.from({ length: 16 }, (_, index) => timeline.timer(() => fired.push([index, timeline.now])));
    const expected = new Map();
    for (const [index, time] of list) {
      expected.delete(index);
      if (time === null) timers[index].cancel();
      else {
        timers[index].at(time);
        expected.set(index, time);
      }
    }
    timeline.run(NEVER);
    expect(fired).toEqual([...expected].sort((a, b) => Number(a[1] - b[1])));
  });
  fc.assert(property, { seed: 1 });
});

const LATENCY = 40n;

/** A processor whose instructions compute, read a shared wire, add to it, interrupt everyone, or sleep. */
class Toy extends Runner {
  activity = 'running';
  at = 0n;
  log = [];
  turns = 0;
  looks = 0;

  constructor(timeline, world, { period, program }) {
    super();
    Object.assign(this, { timeline, world, period, program });
    timeline.addRunner(this);
  }

  get dormant() {
    this.looks++;
    return this.activity === 'asleep';
  }

  now() {
    return this.at;
  }

  limitChanged() {}

  disturb() {}

  run() {
    const { timeline, world, period, program, log } = this;
    this.turns++;
    for (; this.at < timeline.limit && this.activity === 'running'; this.at += period) {
      const { kind, polite } = program[Number(this.at / period) % program.length];
      const shared = kind !== 'compute' && kind !== 'sleep';
      if (shared && polite && timeline.crowded && timeline.givesWay(this)) return;
      log.push(world.interrupts);
      if (shared) timeline.catchUp();
      if (kind === 'read') log.push(-world.wire);
      if (kind === 'write') timeline.timer(() => world.wire++).soon();
      if (kind === 'interrupt') timeline.timer(() => world.interrupts++).after(LATENCY);
      if (kind === 'sleep') this.sleep(8n * period);
    }
  }

  sleep(time) {
    const wake = () => {
      this.at = this.timeline.now;
      this.activity = 'running';
      this.timeline.rouse(this);
    };
    this.activity = 'asleep';
    this.timeline.timer(wake).after(time);
  }
}

function board(chips) {
  const timeline = new Timeline();
  timeline.addCoupling({ latency: () => LATENCY });
  const world = { wire: 0, interrupts: 0 };
  return { timeline, toys: chips.map((one) => new Toy(timeline, world, one)) };
}

test('what runners see is what lock step gives, in any order and however the run is cut up', () => {
  const kind = fc.oneof(
    { weight: 16, arbitrary: fc.constantFrom('compute', 'compute', 'read') },
    { weight: 3, arbitrary: fc.constantFrom('write', 'interrupt', 'sleep') },
  );
  const program = fc.array(fc.record({ kind, polite: fc.nat(7).map(Boolean) }), { minLength: 1, maxLength: 30 });
  const chip = fc.record({ period: fc.bigInt({ min: 1n, max: 9n }), program });
  const simulate = (chips, step) => {
    const { timeline, toys } = board(chips);
    for (let until = step; until <= 300n; until += step) timeline.run(until);
    return toys.map(({ log }) => log);
  };
  const property = fc.property(fc.array(chip, { minLength: 2, maxLength: 12, size: 'max' }), (chips) => {
    const lockStep = simulate(chips, 1n);
    expect(simulate(chips, 300n)).toEqual(lockStep);
    expect(simulate(chips.toReversed(), 75n).toReversed()).toEqual(lockStep);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('events take no look at a runner that sleeps through them', () => {
  const { timeline, toys } = board([{ period: 1000n, program: [{ kind: 'sleep' }] }]);
  for (let time = 1n; time < 1000n; time++) timeline.timer(() => {}).at(time);
  timeline.run(7999n);
  expect(toys[0].looks).toBeLessThan(5);
  timeline.run(8001n);
  expect(toys[0].turns).toBe(2);
});
