import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { BareCore, type BareOptions } from '../../test/support/bare-core.js';
import { CONDITION, DEVICE, ENGINES, encode, RAM, RAM_SIZE, ThumbProgram } from '../../test/support/thumb-program.js';
import { parseFirmware } from '../formats/firmware.js';
import { Rate } from '../kernel/clock.js';
import { Random } from '../kernel/random.js';
import { DECODER_ROWS } from './decoder.js';
import type { CoreModel } from './instruction.js';
import { shiftFor } from './layout.js';

/** For a longer search, set ENGINE_SEEDS. */
const SEEDS = Array.from({ length: Number(process.env.ENGINE_SEEDS ?? 2) }, (_, i) => i + 1);
const STATEMENTS = 150;
const ROUTINES = 6;
/** Each statement is padded to this size, so that a branch can go to one that is not yet written. */
const STATEMENT_SIZE = 16;
const DATA = RAM + 0x4000;
const SEED_WORD = RAM + 0xf000;
const ODD_VALUES = [0, 1, -1, 31, 32, 33, 1 << 31, 0x7fffffff, 0x3f800000, 0x7f800000, 0x00800000, 0x3eaaaaab];
const STRAYS = /^(branch|call|table|supervisor|breakpoint|wait|undefined|unmodelled|changeMasks|writeSpecial)/;

interface Setting {
  model: CoreModel;
  /** The code runs from RAM, where its own stores may hit it. */
  inRam?: boolean;
  mpu?: boolean;
}

/** Random instructions, branches and calls. After a fault or a SysTick it starts again at some statement. */
function randomProgram({ model, inRam, mpu }: Setting, random: Random): ThumbProgram {
  const program = new ThumbProgram();
  const pick = <T>(choices: readonly T[]) => choices[random.below(choices.length)];
  const rows = DECODER_ROWS.filter((row) => row.models.includes(model) && !STRAYS.test(row.kind));
  const base = inRam ? RAM : 0;
  const first = 0x400;
  const statement = (index: number) => first + STATEMENT_SIZE * Math.max(0, Math.min(index, STATEMENTS - 1));

  program
    .poke(0xe000ed88, 0xf << 20)
    .poke(0xe000e100, 1)
    .poke(0xe000e014, 500)
    .poke(0xe000e010, 7);
  if (mpu) {
    const readOnly = model === 'M33' ? [(DATA + 64) | 6, (DATA + 64) | 1] : [DATA + 64, 0x06000009];
    program.poke(0xe000ed9c, readOnly[0]).poke(0xe000eda0, readOnly[1]).poke(0xe000ed94, 5);
  }
  if (model === 'M33') program.set(0, RAM + RAM_SIZE - 0x400).op('MSR', { n: 0, v: 2, i: 10 });
  program.set(0, (base + first) | 1).op('BX', { m: 0 });

  program.handler(16).op('ADD (register) T1', { d: 4, n: 4, m: 5 }).back();
  const frame = RAM + RAM_SIZE - 0x200;
  program.handler(3).handler(15).peek(0, SEED_WORD).op('ADD (immediate) T2', { d: 0, i: 37 });
  program.set(1, SEED_WORD).op('STR (immediate) T1', { d: 0, n: 1 }).op('UBFX', { d: 0, n: 0, w: 6 });
  program.set(1, base + first).op('ADD.W (register)', { d: 0, n: 1, m: 0, k: 4 });
  program.set(1, frame).op('STR (immediate) T1', { d: 0, n: 1, i: 6 }).op('MOV (register) T1', { d: 13, m: 1 });
  program
    .poke(frame + 28, 1 << 24)
    .poke(0xe000ed24, 0)
    .set(14, -7)
    .back();

  const anyInstruction = (choices: typeof rows, n?: number) => {
    const fields = Object.fromEntries([...'cefghijkprsuvwxzDNM'].map((letter) => [letter, random.uint32()]));
    for (const letter of 'dnmat') fields[letter] = random.below(random.below(20) === 0 ? 16 : 8);
    if (n !== undefined) Object.assign(fields, { n, i: random.below(24), r: random.below(256) });
    program.halfwords.push(...encode(pick(choices).pattern, fields));
  };
  const accesses = rows.filter((row) => /^(load|store)/.test(row.kind));
  const computations = rows.filter((row) => !accesses.includes(row) && row.name !== 'IT');
  const narrow = computations.filter((row) => row.pattern.length === 16);
  // Short enough to be copied into their callers. Each has a loop, two ways out, and perhaps a call.
  const routines: number[] = [];
  const emitRoutine = (at: number) => {
    while (program.here < at) program.op('NOP T1');
    const [inner] = routines.slice(-1);
    program.op('PUSH T1', { x: 1, r: 16 });
    for (const choices of [narrow, narrow, pick([narrow, accesses])]) anyInstruction(choices);
    program.op('IT', { t: (random.below(14) << 4) | 8 }).op('POP T1', { x: 1, r: 16 });
    if (inner !== undefined && random.below(2) === 0) program.call(inner);
    program
      .op('POP T1', { r: 16 })
      .op('POP T1', { r: 8 })
      .op('MOV (register) T1', { d: 14, m: 3 })
      .op('LSR (immediate) T1', { d: 2, m: 2, k: 28 });
    program
      .op('SUB (immediate) T2', { d: 2, i: 1 })
      .branch(program.here - 2, CONDITION.ge)
      .op('BX', { m: pick([14, 14, 3]) });
    routines.push(at);
  };
  const routine = (index: number) => first + STATEMENT_SIZE * (STATEMENTS + 1 + 4 * index);
  const near = (index: number) => statement(index + random.below(16) - 6);
  const forms: ((index: number) => unknown)[] = [
    () => [1, 2, 3, 4].map(() => anyInstruction(computations)),
    () => [1, 2, 3, 4].map(() => anyInstruction(computations)),
    () => [1, 2, 3, 4].map(() => anyInstruction(narrow)),
    () => program.set(random.below(8), pick(ODD_VALUES)),
    () => program.op('VMOV (core register to single)', { d: random.below(8), D: random.below(2), m: random.below(8) }),
    () => {
      program.op('IT', { t: (random.below(14) << 4) | (random.below(4) << 2) | 2 });
      for (const choices of [narrow, computations, pick([narrow, accesses])]) anyInstruction(choices);
    },
    ...[DATA, DATA + 32, DEVICE + 256, first, RAM + RAM_SIZE - 40, inRam ? RAM + first : DATA].map((address) => () => {
      const n = random.below(8);
      program.set(n, address);
      anyInstruction(accesses, n);
      anyInstruction(accesses, n);
    }),
    (index) => {
      anyInstruction(narrow);
      program.branch(near(index), random.below(14));
      program.branch(near(index), random.below(14));
    },
    (index) => program.op('VCMP', { d: 1, m: 2 }).op('VMRS APSR_nzcv').branch(near(index), random.below(14)),
    (index) => program.op('CMP (register) T1', { n: 1, m: 2 }).branch(near(index), random.below(14)),
    () => program.call(routine(random.below(ROUTINES))).call(routine(random.below(ROUTINES))),
    (index) => program.op('PUSH T1', { x: 1 }).call(statement(index + 1 + random.below(30))),
    () => program.op('IT', { t: (random.below(14) << 4) | 8 }).op(pick(['BX', 'POP T1']), { m: 14, x: 1 }),
    () => program.op('MSR', { n: random.below(8), v: 2, i: pick([0, 16, 17, 18]) }).op('CPS', { v: 2 }),
  ];
  for (let index = 0; index < STATEMENTS; index++) {
    while (program.here < statement(index)) program.op('NOP T1');
    pick(forms)(index);
  }
  program.branch(first);
  for (let index = 0; index < ROUTINES; index++) emitRoutine(routine(index));
  return program;
}

/** Its accesses interrupt, schedule events and change the clock. Returns a log of them. */
function addDevice(bare: BareCore): string[] {
  const { timeline, nvic, clock, polling, core } = bare;
  const log: string[] = [];
  const timer = timeline.timer(() => nvic.setPending(0, true));
  const access = (offset: number, value: number) => {
    polling.change();
    if (offset % 12 === 0) nvic.setPending(0, true);
    if (offset % 12 === 4) timer.after(BigInt(50_000 * (log.length % 9)) + 1n);
    if (offset % 20 === 8) clock.setRate(Rate.hertz(log.length % 2 ? 19e6 : 25e6));
    return log.push(`${timeline.now} ${core.pc} ${core.cycles} ${offset} ${value}`);
  };
  bare.memory.mapDevice(DEVICE, 1024, { read: (offset) => access(offset, 0), write: access, peek: () => 0 });
  return log;
}

function stateOf({ core, memory, output, status, faults, lockup }: BareCore) {
  const ram = Buffer.from(memory.bytes(RAM, memory.ram.size) ?? []).toString('base64');
  return { ...core.registers, cycles: core.cycles, output, status, faults: faults.length, lockup, ram };
}

/** Advances in pieces of random length, some shorter than an instruction. */
function runInPieces({ timeline }: BareCore, until: bigint, random: Random): void {
  while (timeline.now < until) {
    const next = timeline.now + BigInt(1 + random.below(random.below(2) ? 300_000 : 30_000_000));
    timeline.run(next < until ? next : until);
  }
}

const RIVALS: Partial<BareOptions>[] = [
  { engine: 'jit', jitThreshold: 0, skipSpins: false },
  { engine: 'jit', jitThreshold: 4 },
  { engine: 'jit', jitThreshold: 0, shift: shiftFor(9) },
  { engine: 'interpreter' },
];

describe('the engines give the same state at the same cycle, however time is cut', () => {
  const settings: Setting[] = [
    { model: 'M3' },
    { model: 'M4F' },
    { model: 'M33' },
    { model: 'M4F', inRam: true },
    { model: 'M4F', mpu: true },
    { model: 'M33', mpu: true, inRam: true },
  ];

  test.each(settings)('for random programs with %j', (setting) => {
    let [executed, interpretedBesideJit, accesses] = [0, 0, 0];
    for (const seed of SEEDS) {
      const random = new Random(seed, JSON.stringify(setting));
      const program = randomProgram(setting, random);
      const segments = setting.inRam ? [{ address: RAM, data: program.bytes }] : [];
      const [reference, ...rivals] = [{ skipSpins: false }, ...RIVALS].map((options) => {
        const bare = program.boot({ ...options, model: setting.model, segments });
        return { bare, log: addDevice(bare) };
      });
      for (let until = 0n; until < 1_000_000_000n; ) {
        until += 100_000_000n;
        reference.bare.timeline.run(until);
        for (const [index, { bare, log }] of rivals.entries()) {
          runInPieces(bare, until, random);
          const where = `seed ${seed}, ${JSON.stringify(RIVALS[index])}, ${until} ps`;
          expect(log, where).toEqual(reference.log);
          expect(stateOf(bare), where).toEqual(stateOf(reference.bare));
        }
      }
      for (const { bare } of rivals) expect(bare.faults).toEqual(reference.bare.faults);
      executed += reference.bare.core.interpretedInstructions;
      interpretedBesideJit += rivals[0].bare.core.interpretedInstructions;
      accesses += reference.log.length;
    }
    // Otherwise the comparison would say little.
    expect(interpretedBesideJit).toBeLessThan(0.7 * executed);
    expect(accesses).toBeGreaterThan(0);
  });

  test.each(['tasks.m4f', 'ram-code', 'priorities', 'float-context'])('for the compiled scenario %s', (name) => {
    const file = new URL(`../../test/firmware/scenarios/${name}.elf`, import.meta.url);
    const boot = (options: Partial<BareOptions>) =>
      new BareCore({
        model: 'M4F',
        engine: 'interpreter',
        regions: [
          { name: 'flash', kind: 'flash', base: 0, size: 0x20000 },
          { name: 'RAM', kind: 'ram', base: RAM, size: 0x80000 },
        ],
        vectorTable: 0,
        segments: parseFirmware(readFileSync(file)).segments,
        ...options,
      });
    const reference = boot({ skipSpins: false }).run(1e8);
    expect(reference.status).toBe(0);
    for (const options of RIVALS) {
      const bare = boot(options);
      runInPieces(bare, reference.clock.timeOf(reference.cycles + 1_000_000n), new Random(1, name));
      expect(stateOf(bare)).toEqual(stateOf(reference));
    }
  });
});

describe.each([...ENGINES, { ...ENGINES[1], name: 'JIT, with its memory shifted,', shift: shiftFor(9) }])(
  'the $name',
  (options) => {
    test('recurses a million calls deep', () => {
      const program = new ThumbProgram();
      const recurse = program.here;
      program.op('PUSH T1', { x: 1 }).op('SUB (immediate) T2', { d: 0, i: 1 });
      program.branch(program.here + 8, CONDITION.eq).call(recurse);
      program.op('ADD (immediate) T2', { d: 1, i: 3 }).op('POP T1', { x: 1 });
      program.handler(1).set(0, 1_000_000).call(recurse).spin();
      const size = 8 << 20;
      const regions = [
        { name: 'flash', kind: 'flash', base: 0, size: 0x1000 },
        { name: 'RAM', kind: 'ram', base: RAM, size },
      ] as const;
      const { core } = program
        .setWord(0, RAM + size)
        .boot({ ...options, regions })
        .run(20_000_000);
      expect([core.registers.r[1], core.registers.r[13]]).toEqual([3_000_000, RAM + size]);
    });

    test('runs code that rewrites its own next instruction', () => {
      const program = new ThumbProgram();
      const start = program.here + 26;
      // The store makes the next instruction `adds r2, #<turns left>`.
      program
        .set(0, 0x3200 + 200)
        .set(1, RAM + start + 2)
        .set(3, (RAM + start) | 1)
        .op('BX', { m: 3 });
      program.op('STRH (immediate) T1', { d: 0, n: 1 }).op('NOP T1').op('SUB (immediate) T2', { d: 0, i: 1 });
      program.op('LSL (immediate) T1', { d: 3, m: 0, k: 24 }).branch(start, CONDITION.ne).spin();
      const { core } = program.boot({ ...options, segments: [{ address: RAM, data: program.bytes }] }).run(5000);
      expect(core.registers.r[2]).toBe((200 * 201) / 2);
    });

    test('notices when flash is reprogrammed, be it code or a literal', () => {
      const program = new ThumbProgram();
      const loop = program.here;
      program.op('LDR (literal) T1', { d: 0, i: 2 }).op('MOV (immediate) T1', { d: 1, i: 1 });
      program
        .op('ADD (immediate) T2', { d: 2, i: 1 })
        .branch(loop)
        .op('NOP T1')
        .setWord(loop + 12, 5);
      const bare = program.boot(options).run(1000);
      expect(bare.core.registers.r.slice(0, 2)).toEqual([5, 1]);
      bare.memory.load(loop + 12, Uint8Array.of(6));
      expect(bare.run(1000).core.registers.r.slice(0, 2)).toEqual([6, 1]);
      bare.memory.load(loop + 2, Uint8Array.of(7));
      expect(bare.run(1000).core.registers.r.slice(0, 2)).toEqual([6, 7]);
    });
  },
);
