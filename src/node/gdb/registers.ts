import { writeNzcvq } from '../../cpu/flags.js';
import { CONTROL, FLAG_GE, IPSR, PC, S0, SP, THUMB } from '../../cpu/layout.js';
import type { Processor } from '../../cpu/processor.js';
import * as special from '../../cpu/special-registers.js';

/** A register as GDB sees it. Its number is its place in the list. */
export interface DebugRegister {
  readonly name: string;
  /** The part of the target description that it is in, after `org.gnu.gdb.arm.`. */
  readonly feature: 'm-profile' | 'm-system' | 'vfp';
  readonly type: 'uint32' | 'data_ptr' | 'code_ptr' | 'ieee_double';
  /** Its words, lowest first. */
  read(): number[];
  write(words: readonly number[]): void;
}

function word(
  name: string,
  feature: DebugRegister['feature'],
  read: () => number,
  write: (value: number) => void,
): DebugRegister {
  const type = name === 'pc' ? 'code_ptr' : name.endsWith('sp') ? 'data_ptr' : 'uint32';
  return { name, feature, type, read: () => [read()], write: ([value]) => write(value) };
}

function jump(cpu: Processor, address: number, it: number): void {
  if (address !== cpu.op.address && cpu.activity === 'asleep' && !cpu.sleep.halted) {
    // Otherwise a function that the debugger calls would wait for an interrupt.
    cpu.sleep.wake();
  }
  cpu.op = cpu.code.at(address, it);
  cpu.s[PC] = address + 4;
}

/** The exception number stays, since the NVIC would not agree with another. */
function writeXpsr(cpu: Processor, value: number): void {
  writeNzcvq(cpu.s, value);
  if (cpu.model !== 'M3') cpu.s[FLAG_GE] = (value >> 16) & 15;
  cpu.s[THUMB] = (value >> 24) & 1;
  const it = ((value >> 25) & 3) | ((value >> 8) & 0xfc);
  jump(cpu, cpu.op.address, it & 15 ? it : 0);
  cpu.exceptions.alert();
}

function coreRegisters(cpu: Processor): DebugRegister[] {
  const { s } = cpu;
  const names = [...Array.from({ length: SP }, (_, i) => `r${i}`), 'sp', 'lr'];
  const writePc = (value: number) => jump(cpu, value & ~1, (value & ~1) === cpu.op.address ? cpu.op.it : 0);
  return [
    ...names.map((name, i) =>
      word(
        name,
        'm-profile',
        () => s[i],
        (value) => s.set([i === SP ? value & ~3 : value], i),
      ),
    ),
    word('pc', 'm-profile', () => cpu.op.address, writePc),
    word(
      'xpsr',
      'm-profile',
      () => special.readXpsr(s, cpu.op.it),
      (value) => writeXpsr(cpu, value),
    ),
  ];
}

/** Unlike MSR, a debugger needs no privilege. */
function systemRegisters(cpu: Processor): DebugRegister[] {
  const { s } = cpu;
  const rows: [name: string, number: number, writable: number][] = [
    ['msp', special.MSP_REGISTER, ~3],
    ['psp', special.PSP_REGISTER, ~3],
    ['primask', special.PRIMASK_REGISTER, 1],
    ['basepri', special.BASEPRI_REGISTER, cpu.nvic.priorityMask],
    ['faultmask', special.FAULTMASK_REGISTER, 1],
    ['control', special.CONTROL_REGISTER, special.NPRIV | special.SPSEL | special.FLOAT_CONTEXT[cpu.model]],
    ['msplim', special.MSPLIM_REGISTER, ~7],
    ['psplim', special.PSPLIM_REGISTER, ~7],
  ];
  return rows.flatMap(([name, number, writable]) => {
    const index = () => special.specialWord(cpu, number);
    const write = (value: number) => {
      if (index() !== CONTROL) s[index()] = value & writable;
      special.setMode(cpu, s[IPSR], index() === CONTROL ? value & writable : s[CONTROL]);
      cpu.exceptions.alert();
    };
    return index() < 0 ? [] : [word(name, 'm-system', () => s[index()], write)];
  });
}

/** GDB makes s0 to s31 out of these. */
function floatRegisters({ s, fpu }: Processor): DebugRegister[] {
  const doubles = Array.from({ length: 16 }, (_, i): DebugRegister => {
    const at = S0 + 2 * i;
    return {
      name: `d${i}`,
      feature: 'vfp',
      type: 'ieee_double',
      read: () => [s[at], s[at + 1]],
      write: (words) => s.set(words, at),
    };
  });
  const writeStatus = (value: number) => {
    fpu.status = value;
    fpu.updateGate();
  };
  return [...doubles, word('fpscr', 'vfp', () => fpu.status, writeStatus)];
}

export function debugRegisters(cpu: Processor): DebugRegister[] {
  return [...coreRegisters(cpu), ...systemRegisters(cpu), ...(cpu.model === 'M3' ? [] : floatRegisters(cpu))];
}
