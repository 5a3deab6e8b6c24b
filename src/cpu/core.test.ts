import { describe, expect, test } from 'vitest';
import { CODE_START, DEVICE, ENGINES, RAM, ThumbProgram } from '../../test/support/thumb-program.js';
import { Rate } from '../kernel/clock.js';
import { parseDuration } from '../kernel/time.js';
import { DECODER_ROWS } from './decoder.js';

// Addresses, bits and semihosting numbers are from the ARMv7-M manual and the semihosting specification.

test('decoder rows have unique names and whole patterns', () => {
  expect(new Set(DECODER_ROWS.map(({ name }) => name)).size).toBe(DECODER_ROWS.length);
  expect(DECODER_ROWS.filter(({ pattern }) => pattern.length !== 16 && pattern.length !== 32)).toEqual([]);
});

describe.each(ENGINES)('a core on the $name', (engine) => {
  test.each([
    [(p: ThumbProgram) => p.peek(0, 0x30000000), 'read from 0x30000000, where nothing is mapped', 0x8200],
    [(p: ThumbProgram) => p.poke(0x80, 1), 'write to 0x00000080, which is flash', 0x8200],
    [(p: ThumbProgram) => p.op('VADD'), 'float instruction while the FPU is off; set CPACR', 0x80000],
    [(p: ThumbProgram) => p.set(0, 0x200).op('BX'), 'jump to 0x00000200 without the Thumb bit', 0x20000],
    [(p: ThumbProgram) => p.set(0, RAM + 2).op('LDM T1', { r: 2 }), 'unaligned access to 0x20000002', 0x1000000],
    [(p: ThumbProgram) => p.set(0, DEVICE + 1).op('BX'), 'execution at 0x40000000', 1],
  ])('explains a fault: %#', (cause, words, cfsr) => {
    const { faults } = cause(new ThumbProgram()).handler(3).spin().boot(engine).run(100);
    expect(faults).toMatchObject([
      { exception: 'HardFault', cause: expect.stringContaining(words), cfsr, hfsr: 1 << 30 },
    ]);
  });

  test('reports the registers at a fault, and locks up on a fault in its handler', () => {
    const program = new ThumbProgram().set(9, 77).peek(2, 0x30000004);
    const handler = program.here;
    const { faults, lockup, core } = program.handler(3).op('UDF T1').boot(engine).run(100);
    expect(faults).toMatchObject([{ pc: handler - 4, bfar: 0x30000004, mmfar: undefined, xpsr: 1 << 24 }]);
    expect([faults[0].registers[2], faults[0].registers[9]]).toEqual([0x30000004, 77]);
    expect(lockup).toMatchObject({ pc: handler, cause: 'undefined instruction 0xDE00' });
    expect(core.halted).toBe(true);
  });

  test('gives a device the time and address of the instruction, across a change of clock', () => {
    const bare = new ThumbProgram().poke(DEVICE, 0).poke(DEVICE, 0).spin().boot(engine);
    const seen: [bigint, number][] = [];
    const write = () => {
      seen.push([bare.timeline.now, bare.core.pc]);
      bare.clock.setRate(Rate.hertz(1e6));
    };
    bare.memory.mapDevice(DEVICE, 1024, { read: () => 0, peek: () => 0, write });
    bare.timeline.run(parseDuration('1ms'));
    // Five cycles of 40 ns, then five of 1 us.
    expect(seen).toEqual([
      [200_000n, CODE_START + 16],
      [5_200_000n, CODE_START + 34],
    ]);
  });

  test('SysTick interrupts every RELOAD + 1 ticks, and sleep is not counted as cycles', () => {
    const program = new ThumbProgram().poke(0xe000e014, 9999).poke(0xe000e010, 7).poke(0xe000ed10, 2).op('WFI T1');
    program.op('UDF T1').handler(15).op('ADD (immediate) T2', { d: 5, i: 1 }).back();
    const bare = program.boot(engine).run(1_005_000);
    expect(bare.core.registers.r[5]).toBe(100);
    expect(bare.faults).toEqual([]);
    expect(bare.cycles).toBeLessThan(5000n);
  });

  test('SysTick pends on its very tick while the core is busy', () => {
    const program = new ThumbProgram().poke(0xe000e014, 99).poke(0xe000e010, 7);
    const loop = program.here;
    program.op('ADD (immediate) T2', { d: 4, i: 1 }).branch(loop).handler(15).back();
    const { timeline, clock, nvic } = program.boot(engine).run(1000);
    const step = (ticks: bigint) => {
      const before = nvic.pendings;
      timeline.run(clock.timeOf(clock.ticks + ticks));
      return nvic.pendings - before;
    };
    while (step(1n) === 0);
    expect([99n, 1n, 300n, 699n, 1n, 1n].map(step)).toEqual([0, 1, 3, 6, 1, 0]);
  });

  test('an interrupt follows its vector when flash, RAM or VTOR changes', () => {
    const program = new ThumbProgram().poke(0xe000e100, 1).set(6, 0);
    const loop = program.here;
    program.op('WFI T1').branch(loop);
    const [first, second, third] = [4, 5, 6].map((d) => {
      const entry = program.here | 1;
      program.handler(16).op('ADD (immediate) T2', { d, i: 1 }).back();
      return entry;
    });
    const bare = program.boot(engine).run(100);
    const { memory, nvic, core } = bare;
    const point = (table: number, entry: number) =>
      memory.load(table + 64, new Uint8Array(Uint32Array.of(entry).buffer));
    const take = () => {
      for (let i = 0; i < 3; i++) {
        nvic.setPending(0, true);
        bare.run(100);
      }
      return core.registers.r.slice(4, 7);
    };
    expect(take()).toEqual([0, 0, 3]);
    point(0, first);
    expect(take()).toEqual([3, 0, 3]);
    point(RAM, second);
    memory.write(0xe000ed08, 4, RAM);
    expect(take()).toEqual([3, 3, 3]);
    point(RAM, third);
    expect(take()).toEqual([3, 3, 6]);
  });

  test('SysTick counts with no event while its interrupt is off', () => {
    const program = new ThumbProgram().poke(0xe000e014, 999).poke(0xe000e010, 5).op('WFI T1');
    const { timeline, memory, clock } = program.boot(engine).run(100);
    expect(timeline.idle).toBe(true);
    const before = memory.peek(0xe000e018, 4) ?? 0;
    timeline.run(clock.timeOf(clock.ticks + 5_000_000_007n));
    expect(memory.peek(0xe000e018, 4)).toBe(before - 7);
  });

  test('CYCCNT counts cycles once enabled', () => {
    const program = new ThumbProgram()
      .poke(0xe000edfc, 1 << 24)
      .peek(0, 0xe0001004)
      .poke(0xe0001000, 1);
    program.peek(1, 0xe0001004).op('NOP T1').op('MUL T1', { d: 4 }).peek(2, 0xe0001004).spin();
    const [stopped, first, second] = program.boot(engine).run(100).core.registers.r;
    // A load takes 2 cycles, and NOP, MUL, MOVW and MOVT 1 each.
    expect([stopped, second - first]).toEqual([0, 6]);
  });

  test('ITM port 0 prints as many bytes as are stored', () => {
    const program = new ThumbProgram().poke(0xe0000000, 0x64636261).op('STRB (immediate) T1', { d: 7, n: 6 });
    expect(program.poke(0xe0000e80, 0).poke(0xe0000000, 0x41).spin().boot(engine).run(100).output).toBe('abcda');
  });

  test('semihosting reads and writes the console, refuses files, and exits with a status', () => {
    const program = new ThumbProgram();
    const call = (operation: number, ...block: number[]) => {
      for (const [i, value] of block.entries()) program.poke(RAM + 4 * i, value);
      return program.semihost(operation, RAM);
    };
    const text = RAM + 64;
    program.poke(text, 0x74743a);
    call(1, text, 0, 3).op('MOV (register) T1', { d: 8, m: 0 });
    call(1, text, 0, 2).op('MOV (register) T1', { d: 9, m: 0 });
    call(6, 1, text, 8).op('MOV (register) T1', { d: 10, m: 0 });
    call(5, 2, text, 5);
    call(0x20, 0x20026, 42).op('UDF T1');
    const bare = program.boot(engine);
    bare.input = 'hello';
    expect(bare.run(1000)).toMatchObject({ output: 'hello', status: 42, faults: [], unmodelled: [expect.any(String)] });
    expect(bare.core.registers.r.slice(8, 11)).toEqual([1, 0xffffffff, 3]);
  });

  test('a reset request starts it again with RAM kept and the NVIC cleared', () => {
    const program = new ThumbProgram().peek(0, RAM).op('ADD (immediate) T2', { d: 0, i: 1 }).peek(2, 0xe000e100);
    program.set(1, RAM).op('STM T1', { n: 1, r: 5 }).poke(0xe000e100, 1).poke(0xe000ed0c, 0x05fa0004).spin();
    const { memory } = program.boot(engine).run(1000);
    expect(memory.peek(RAM, 4)).toBeGreaterThan(10);
    expect(memory.peek(RAM + 4, 4)).toBe(0);
  });

  test('a reset from within an instruction waits for its end', () => {
    const bare = new ThumbProgram().peek(0, DEVICE).spin().boot(engine);
    let reads = 0;
    const read = () => {
      if (++reads < 3) bare.core.reset();
      return reads;
    };
    bare.memory.mapDevice(DEVICE, 1024, { read, peek: () => 0, write() {} });
    expect(bare.run(100).core.registers.r[0]).toBe(3);
  });

  test('stands still while its clock is stopped', () => {
    const program = new ThumbProgram().op('ADD (immediate) T2', { d: 0, i: 1 }).branch(CODE_START);
    const bare = program.boot(engine).run(402);
    const { rate } = bare.clock;
    bare.clock.setRate(Rate.STOPPED);
    expect(bare.timeline.idle).toBe(true);
    bare.timeline.run(parseDuration('1s'));
    bare.clock.setRate(rate);
    // Each turn takes four cycles.
    expect(bare.run(398).core.registers.r[0]).toBe(200);
  });

  test('a system register that is not modelled says so', () => {
    const { unmodelled } = new ThumbProgram().poke(0xe0002000, 3).spin().boot(engine).run(100);
    expect(unmodelled).toEqual(['the FPB register at 0xE0002000']);
  });
});
