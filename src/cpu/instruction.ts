import { CAPTURE } from '../kernel/snapshot.js';
import type { WasmFunction } from './jit/wasm.js';
import { ZERO } from './layout.js';
import type { Processor } from './processor.js';

export type CoreModel = 'M3' | 'M4F' | 'M33';

export type DataKind =
  | ('and' | 'bic' | 'orr' | 'orn' | 'eor' | 'mov' | 'mvn' | 'add' | 'adc' | 'sub' | 'sbc' | 'rsb' | 'shift')
  | ('multiply' | 'multiplySubtract' | 'multiplyLong' | 'divide' | 'moveTop' | 'insertField' | 'extractField')
  | ('extend' | 'reverse' | 'reverseHalves' | 'reverseSigned' | 'reverseBits' | 'countZeros' | 'saturate');
export type DspKind =
  | ('extendHalves' | 'saturateHalves' | 'pack' | 'parallel' | 'select' | 'sumDifferences' | 'saturatingAdd')
  | ('multiplyHalves' | 'multiplyDual' | 'multiplyWordHalf' | 'multiplyHigh' | 'multiplyAddAdd')
  | ('multiplyLongHalves' | 'multiplyLongDual');
export type MemoryKind =
  | ('load' | 'store' | 'loadMultiple' | 'storeMultiple')
  | ('loadSpecial' | 'storeSpecial' | 'loadExclusive' | 'storeExclusive' | 'clearExclusive');
export type ControlKind =
  | ('nop' | 'branch' | 'call' | 'branchExchange' | 'callExchange' | 'tableBranch')
  | ('readSpecial' | 'writeSpecial' | 'changeMasks' | 'supervisorCall' | 'breakpoint')
  | ('waitForInterrupt' | 'waitForEvent' | 'sendEvent' | 'undefined' | 'noCoprocessor' | 'unfetchable' | 'unmodelled');
export type FloatKind =
  | ('floatMove' | 'floatMovePair' | 'floatNegate' | 'floatAbsolute' | 'floatReadStatus' | 'floatWriteStatus')
  | ('floatFlags' | 'floatAdd' | 'floatSubtract' | 'floatMultiply' | 'floatDivide' | 'floatRoot')
  | ('floatMultiplyAdd' | 'floatFused' | 'floatCompare' | 'floatToFixed' | 'floatFromFixed')
  | ('floatToHalf' | 'floatFromHalf' | 'floatRound' | 'floatSelect' | 'floatExtreme');
export type Kind = DataKind | DspKind | MemoryKind | ControlKind | FloatKind;

export type Executor = (cpu: Processor, op: Instruction) => void;

// Conditions 0 to 13 are the architecture's.
export const ALWAYS = 14;
/** Register `n` is zero, for CBZ; one more is for CBNZ. */
export const IF_ZERO = 16;

export const LSL = 0;
export const LSR = 1;
export const ASR = 2;
export const ROR = 3;
export const RRX = 4;
export const NO_SHIFT = 5;

// Bits of `variant` for loads and stores.
export const UNPRIVILEGED = 1;
export const ALIGNED = 2;
// Bits of `variant` for float multiplications.
export const NEGATE_PRODUCT = 1;
export const NEGATE_ADDEND = 2;

// Bits of `Instruction.seen`.
export const SEEN_FLASH = 1;
export const SEEN_SLOW = 2;
/** Only for coverage: it has taken effect; and it had not when it was last translated. */
export const SEEN_RUN = 64;
export const SEEN_LATE = 128;

/** So that most functions are translated whole, before a loop within them is translated by itself. */
export const CALL_HEAT = 16;

const NO_REGISTERS: readonly number[] = [];

/** What a decoder row fills in. */
export type Operands = Pick<
  Instruction,
  | ('cond' | 'd' | 'n' | 'm' | 'a' | 'imm' | 'shift' | 'amount' | 'setFlags' | 'carry' | 'width' | 'signed')
  | ('variant' | 'writeback' | 'list' | 'nextIt')
>;

function notLinked(): void {
  throw new Error('an instruction was run before it was linked');
}

/** One decoded instruction, at one address and in one IT state. The fields that are used most come first. */
export class Instruction {
  /** Whether it must be looked up again, because its code has been overwritten or could not be fetched. */
  stale = false;
  /** The way into translated code here, or 0. */
  entry = 0;
  /** The function that `entry` leads into. */
  translation: WasmFunction | undefined = undefined;
  /** The budget that translated code needs to get anywhere from here. */
  entryCycles = 0;
  /** How often it was returned to or branched back to; a call counts for `CALL_HEAT`. */
  heat = 0;
  /** For the commonest instructions, which the interpreter executes without a call; see shortcuts.ts. */
  shortcut = 0;
  cond = ALWAYS;
  /** When its condition holds; otherwise it takes one cycle. */
  cycles = 1;
  next: Instruction | undefined = undefined;
  /** Where it last branched to. */
  target: Instruction | undefined = undefined;
  execute: Executor = notLinked;
  /** Whether it goes on at `TARGET` rather than at the next address. */
  branches = false;
  kind: Kind = 'undefined';
  imm = 0;
  // Registers are indexes into the processor's state; see layout.ts.
  d = ZERO;
  n = ZERO;
  m = ZERO;
  /** The accumulator, or a second destination. */
  a = ZERO;
  shift = NO_SHIFT;
  amount = 0;
  setFlags = false;
  /** The carry out of a rotated constant, or -1 to leave the flag alone. */
  carry = -1;
  /** In bytes for memory accesses, otherwise in bits. */
  width = 0;
  signed = false;
  /** Tells apart the instructions of one kind. */
  variant = 0;
  /** What is added to the base register after a memory access. */
  writeback = 0;
  list = NO_REGISTERS;
  /** What the interpreter saw it do, so that the JIT need only compile those paths. */
  seen = 0;
  /** The IT state of the instruction that follows. */
  nextIt = 0;
  /** In bytes. */
  size = 2;
  encoding = 0;
  usesFpu = false;
  /** What `execute` wraps, for the few instructions that need a check before or after. */
  operation: Executor = notLinked;
  /** Whether it follows a call in a translation, which as a rule has no entry there. */
  passedOver = false;
  /** How often translated code has had no path for what it did. */
  misses = 0;

  /** `address` is a signed 32-bit number, which V8 keeps unboxed. */
  constructor(
    readonly address: number,
    readonly it: number,
  ) {}

  /** It belongs to the code cache. One that a restore has made wrong is `stale`. */
  [CAPTURE](): void {}
}
