import { invalidReturn, stackOverflow } from './faults.js';
import { writeNzcvq } from './flags.js';
import type { Instruction } from './instruction.js';
import { CONTROL, FLAG_GE, IPSR, LR, OTHER_SP, SP, STACK_LIMIT, THUMB } from './layout.js';
import type { Processor } from './processor.js';
import { FPCA, NPRIV, readXpsr, SFPA, SPSEL, setMode } from './special-registers.js';

// Bits of EXC_RETURN.
export const TO_PROCESS_STACK = 4;
export const TO_THREAD = 8;
const BASIC_FRAME = 16;

const BASIC_SIZE = 0x20;
const EXTENDED_SIZE = 0x68;
const RETURN_ADDRESS = 6;
const XPSR = 7;
// Bits of the stacked xPSR.
const REALIGNED = 1 << 9;
const STACKED_SFPA = 1 << 20;

const frame = new Int32Array(8);

/** The EXC_RETURN value that leads back to what is running. */
export function returnValue({ s }: Processor): number {
  const mode = s[IPSR] === 0 ? TO_THREAD | (s[CONTROL] & SPSEL ? TO_PROCESS_STACK : 0) : 0;
  return ~0x1e | mode | (s[CONTROL] & FPCA ? 0 : BASIC_FRAME);
}

/** Returns the cycles that the float registers added. The stack pointer moves even if it throws. */
export function pushFrame(cpu: Processor): number {
  const { s, bus, op } = cpu;
  const extended = (s[CONTROL] & FPCA) !== 0;
  const padding = extended || cpu.control.alignsStack ? s[SP] & 4 : 0;
  const address = (s[SP] - padding - (extended ? EXTENDED_SIZE : BASIC_SIZE)) | 0;
  if (address >>> 0 < s[STACK_LIMIT] >>> 0) {
    s[SP] = s[STACK_LIMIT];
    throw stackOverflow(address, s[STACK_LIMIT]);
  }
  s[SP] = address;
  frame[0] = s[0];
  frame[1] = s[1];
  frame[2] = s[2];
  frame[3] = s[3];
  frame[4] = s[12];
  frame[5] = s[LR];
  frame[RETURN_ADDRESS] = op.address;
  frame[XPSR] = readXpsr(s, op.it) | (padding ? REALIGNED : 0) | (s[CONTROL] & SFPA ? STACKED_SFPA : 0);
  bus.writeWords(address, frame, 0, frame.length, bus.privileged);
  return extended ? cpu.fpu.push((address + BASIC_SIZE) | 0) : 0;
}

/**
 * Returns the cycles that the float registers added. If it throws, the frame is still on the stack. `likely` is a guess
 * at the instruction that the frame leads to.
 */
export function popFrame(cpu: Processor, link: number, likely: Instruction | undefined): number {
  const { s, bus } = cpu;
  const toThread = (link & TO_THREAD) !== 0;
  const address = s[toThread && link & TO_PROCESS_STACK ? OTHER_SP : SP];
  const privileged = !toThread || (s[CONTROL] & NPRIV) === 0;
  bus.readWords(address, frame, 0, frame.length, privileged);
  const xpsr = frame[XPSR];
  if (toThread !== ((xpsr & 0x1ff) === 0)) throw invalidReturn(link, 'but the stacked xPSR is for the other mode');
  const extended = (link & BASIC_FRAME) === 0 && cpu.model !== 'M3';
  const cycles = extended ? cpu.fpu.pop((address + BASIC_SIZE) | 0, privileged) : 0;

  const secureFloat = cpu.model === 'M33' && xpsr & STACKED_SFPA ? SFPA : 0;
  setMode(cpu, xpsr & 0x1ff, (s[CONTROL] & (NPRIV | SPSEL)) | (extended ? FPCA : 0) | secureFloat);
  const padding = xpsr & REALIGNED && (extended || cpu.control.alignsStack) ? 4 : 0;
  s[SP] = (address + (extended ? EXTENDED_SIZE : BASIC_SIZE)) | padding;
  s[0] = frame[0];
  s[1] = frame[1];
  s[2] = frame[2];
  s[3] = frame[3];
  s[12] = frame[4];
  s[LR] = frame[5];
  writeNzcvq(s, xpsr);
  if (cpu.model !== 'M3') s[FLAG_GE] = (xpsr >> 16) & 15;
  s[THUMB] = (xpsr >> 24) & 1;
  const it = ((xpsr >> 25) & 3) | ((xpsr >> 8) & 0xfc);
  const next = frame[RETURN_ADDRESS] & ~1;
  const state = it & 15 ? it : 0;
  cpu.op = likely?.address === next && likely.it === state && !likely.stale ? likely : cpu.code.at(next, state);
  return cycles;
}
