import { describe, expect, test } from 'vitest';
import { Monitor } from '../../src/cpu/monitor.js';
import { Simulation, traceRegisters } from '../../src/index.js';
import { readFirmware } from '../../src/node/index.js';
import { ROOT } from '../support/command-line.js';
import { outcome } from '../support/debugging.js';

// Between them: faults, the MPU, lazy float stacking, task switches, code in RAM, DMA, sleep and flash that stalls.
const IMAGES = [
  ...['faults.m4f', 'float-context', 'priorities', 'ram-code', 'tasks.m4f'].map(
    (name) => `test/firmware/scenarios/${name}`,
  ),
  'test/firmware/dma/waiting',
  'examples/settings-store/journalled',
];

async function run(path, engine, observe = () => {}) {
  const sim = new Simulation({ engine });
  const chip = sim.addChip('EFM32GG11', { firmware: await readFirmware(`${ROOT}${path}.elf`) });
  const { core } = chip.hardware.processor;
  const executed = new Set();
  if (engine === 'interpreter') core.cpu.probes.recordCoverage(executed);
  observe(chip, core);
  await sim.run('60ms');
  return { executed, result: [outcome({ sim, chip }), core.registers, sim.diagnostics] };
}

/** Has time stop at every `period`th chance. */
function haltOften(core, where, period) {
  const tally = { asked: 0 };
  Monitor.of(core).watch({ addresses: new Set(), ...where, haltsBefore: () => ++tally.asked % period === 0 });
  return tally;
}

describe.each(IMAGES)('%s runs the same', (path) => {
  test('plain, with coverage and a trace, with breakpoints, and one instruction at a time', async () => {
    const plain = await run(path, 'jit');
    const { executed, result } = await run(path, 'interpreter');
    expect(result).toEqual(plain.result);

    const compiled = new Set();
    const traced = await run(path, 'jit', (chip, core) => {
      core.cpu.probes.recordCoverage(compiled);
      traceRegisters(chip, [...chip.hardware.peripherals.keys()], () => {});
    });
    expect([traced.result, compiled]).toEqual([plain.result, executed]);

    const addresses = new Set([...executed].filter((_, index) => index % 7 === 0));
    for (const where of [{ addresses }, { everywhere: true }]) {
      let tally = { asked: 0 };
      const halted = await run(path, 'jit', (_, core) => {
        tally = haltOften(core, where, 37);
      });
      expect(halted.result).toEqual(plain.result);
      expect(tally.asked).toBeGreaterThan(37);
    }
  });
});
