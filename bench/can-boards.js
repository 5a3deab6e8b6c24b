// The boards of suites/can.js. Each has a `bus`, an `advance(seconds)` and a `check()` that throws if traffic went wrong.
import { Simulation } from '../dist/index.js';
import { readFirmware } from '../dist/node.js';
import { fromRoot } from './measure.js';

async function build(path, nodes, strap, options) {
  const firmware = await readFirmware(fromRoot(path));
  const sim = new Simulation();
  const chips = Array.from({ length: nodes }, () => sim.addChip('EFM32GG11', { firmware }));
  chips.forEach(strap);
  const bus = sim.canBus(...chips.map((chip) => chip.CAN0), { keepFrames: 1, ...options });
  const board = { sim, bus, frames: 0 };
  bus.onFrame(() => board.frames++);
  return board;
}

function checkClean({ sim, bus }) {
  if (bus.errors.length + sim.diagnostics.length > 0) throw new Error(JSON.stringify([bus.errors, sim.diagnostics]));
}

/** Every chip always has a frame waiting, and accepts those of one chip in `share`. */
export async function fullBus(nodes, { bitLevel = false, share = 1 } = {}) {
  const strap = (chip, number) => {
    for (let bit = 0; bit < 6; bit++) {
      chip.pin(`PA${bit}`).drive((number >> bit) & 1);
      chip.pin(`PB${bit}`).drive(((nodes - 1) >> bit) & 1);
      chip.pin(`PD${bit}`).drive(((share - 1) >> bit) & 1);
    }
  };
  const board = await build('bench/can-node.elf', nodes, strap, { bitLevel });
  const { sim, bus } = board;
  await sim.run('40ms');
  bus.resetStatistics();
  return Object.assign(board, {
    advance: (seconds) => sim.run(`${seconds}s`),
    check() {
      checkClean(board);
      // A frame says how many its sender had received when it was queued, which was at most two rounds ago.
      const received = new DataView(bus.frames[0].data.buffer).getUint32(0, true);
      const missed = (board.frames * (nodes / share - 1)) / nodes - received;
      if (bus.load < 0.99 || missed > 2 * nodes) throw new Error(`load ${bus.load}, ${missed} frames missed`);
    },
  });
}

/** The test sends a frame each millisecond. Every chip takes it after a delay of its own, and toggles a pin. */
export async function quietBus(nodes) {
  const strap = (chip) => chip.pin('PA2').drive(1);
  const board = await build('test/firmware/can-neighbour.elf', nodes, strap);
  const { sim, bus } = board;
  await sim.run('1ms');
  return Object.assign(board, {
    async advance(seconds) {
      for (let i = 0; i < 1000 * seconds; i++) {
        bus.send({ id: 1, data: [i & 255] });
        await sim.run('1ms');
      }
    },
    check() {
      checkClean(board);
      const wrong = sim.chips.find((chip) => chip.pin('PA3').level !== board.frames % 2);
      if (wrong) throw new Error(`${wrong.name} has missed a frame`);
    },
  });
}
