import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { Core } from '../../src/cpu/core.js';
import { Simulation } from '../../src/index.js';
import { NEVER } from '../../src/kernel/time.js';
import { Timeline } from '../../src/kernel/timeline.js';
import { ENGINES, image } from '../support/simulate.js';

const firmware = await image('can-neighbour');
const namesOf = (count) => Array.from({ length: count }, (_, number) => `chip${String(number).padStart(2, '0')}`);

/** Chips on one bus, each with a pin to the next by name. */
function ring(names, options) {
  const sim = new Simulation(options);
  const added = names.map((name) => sim.addChip('EFM32GG11', { name, firmware }));
  const chips = added.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  for (const [i, chip] of chips.entries()) sim.connect(chip.pin('PA0'), chips.at(i - 1).pin('PA1'));
  return { sim, chips, bus: sim.canBus(...chips.map((chip) => chip.CAN0)) };
}

/** The times of the edges, as a waveform gets them. */
function edgesOf(sim, chips, pin) {
  const times = [];
  for (const chip of chips) chip.pin(pin).pad.contact.watch(() => times.push(sim.time));
  return times;
}

async function sendFrames({ sim, bus }, count, cut = 0) {
  for (let i = 0; i < count; i++) {
    bus.send({ id: 0, data: [i & 255] });
    await sim.run(`${cut}ns`);
    await sim.run(`${500_000 - cut}ns`);
  }
}

test('chips that give way in a crowd do what they do when each has the others catch up', async () => {
  const names = namesOf(9);
  async function play(seed, order, engine, cut, catchesUp) {
    const world = ring(order, { seed, engine });
    const { sim, chips, bus } = world;
    // A listener keeps any chip from giving way, for as long as it is there.
    const stop = chips[0].pin('PA1').onChange(() => {});
    if (!catchesUp) stop();
    const edges = chips.map((chip) => edgesOf(sim, [chip], 'PA1'));
    await sim.run('1ms');
    await sendFrames(world, 120, cut);
    return { frames: bus.frames, edges, cycles: chips.map(({ cycles }) => cycles), diagnostics: sim.diagnostics };
  }
  const givesWay = vi.spyOn(Timeline.prototype, 'givesWay');
  const variation = [
    fc.shuffledSubarray(names, { minLength: names.length }),
    fc.constantFrom('jit', 'interpreter'),
    fc.nat(500_000),
  ];
  const property = fc.asyncProperty(fc.nat(), ...variation, async (seed, ...rest) => {
    givesWay.mockClear();
    const reference = await play(seed, names, 'interpreter', 0, true);
    expect(givesWay).not.toHaveBeenCalled();
    expect(Math.min(reference.frames.length - 120, reference.edges.flat().length)).toBeGreaterThan(100);
    expect(await play(seed, ...rest, false)).toEqual(reference);
    expect(givesWay.mock.results.filter(({ value }) => value).length).toBeGreaterThan(1000);
  });
  await fc.assert(property, { seed: 11_898, numRuns: 4 }).finally(() => givesWay.mockRestore());
});

test('a chip has no more turns for a frame among 48 than among 12, though all are out of step', async () => {
  async function turns(count) {
    const world = ring(namesOf(count));
    for (const chip of world.chips) chip.pin('PA2').drive(1);
    await world.sim.run('1ms');
    await sendFrames(world, 10);
    const times = edgesOf(world.sim, world.chips, 'PA3');
    const run = vi.spyOn(Core.prototype, 'run');
    await sendFrames(world, 20);
    const { length } = run.mock.calls;
    run.mockRestore();
    expect(times).toEqual(times.toSorted((a, b) => a - b));
    expect(times).toHaveLength(20 * count);
    return length / times.length;
  }
  // A larger crowd gives way at a few more of the same accesses.
  expect(await turns(48)).toBeLessThan(1.15 * (await turns(12)));
});

test.each(ENGINES)(
  'in a crowd on the %s, no chip prints or exits after the first exit, and a replay stops alike',
  async (engine) => {
    const sim = new Simulation({ engine });
    const chips = namesOf(8).map((name) => sim.addChip('EFM32GG11', { name, firmware }));
    for (const chip of chips) chip.pin('PA4').drive(1);
    const times = [];
    for (const chip of chips) chip.outputListeners.add(() => times.push(sim.time));
    const start = sim.snapshot();
    async function play() {
      // As the command line waits.
      await sim.bench.pump.wait(NEVER, () => chips.some(({ exitStatus }) => exitStatus !== undefined));
      return [sim.time, chips.map(({ cycles }) => cycles)];
    }
    const first = await play();
    expect(chips.filter(({ exitStatus }) => exitStatus !== undefined)).toHaveLength(1);
    expect(times.length).toBeGreaterThan(8);
    expect(times).toEqual(times.toSorted((a, b) => a - b));
    expect(times.at(-1)).toBeLessThanOrEqual(sim.time);
    sim.restore(start);
    expect(await play()).toEqual(first);
  },
);
