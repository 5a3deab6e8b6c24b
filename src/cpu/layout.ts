// The start of a chip's linear memory holds the processor's state, so that both engines work on the same words.
// These are indexes of 32-bit words; 0 to 15 are r0 to r15.

export const SP = 13;
export const LR = 14;
/** The address of the instruction in progress plus 4, which is what reading r15 gives. */
export const PC = 15;
// The condition flags are kept as the values they came from; see flags.ts.
export const FLAG_Z = 16;
export const FLAG_N = 17;
export const FLAG_RIGHT = 18;
export const CARRY_RULE = 19;
export const FLAG_LEFT = 20;
export const FLAG_Q = 21;
export const FLAG_GE = 22;
/** Without its comparison flags, which are the low four bits of `FP_FLAGS`. */
export const FPSCR = 23;
export const FP_FLAGS = 24;
export const PRIMASK = 25;
export const BASEPRI = 26;
export const FAULTMASK = 27;
export const CONTROL = 28;
export const IPSR = 29;
export const THUMB = 30;
export const EVENT = 31;
export const S0 = 32;
export const EXCLUSIVE_OPEN = 64;
export const EXCLUSIVE_ADDRESS = 65;
export const STACK_LIMIT = 66;
/** The stack pointer that is not in use, and its limit. */
export const OTHER_SP = 67;
export const OTHER_LIMIT = 68;
/** The words before this one are all that firmware can tell apart. */
export const ARCHITECTURAL_WORDS = 69;

/** Stands for an operand that an instruction does not have. */
export const ZERO = 69;
/** Takes the result of a comparison. */
export const DISCARD = 70;
/** Where a branch goes, with the Thumb bit. */
export const TARGET = 71;
/** Why translated code stopped; see jit/builder.ts. */
export const STOP = 72;
/** What float instructions may take for granted; see fpu.ts. */
export const FP_GATE = 73;
/** Which permission bits apply at the present privilege; see bus.ts. */
export const PERMISSION_MASK = 74;
/** Not zero if an enabled exception may be pending, so that lowering a mask needs a closer look. */
export const EXCEPTION_WAITS = 75;
export const STATE_WORDS = 76;

/** Byte offset of the hash table through which translations call each other: pairs of address and entry. */
export const ENTRY_TABLE = 512;
export const ENTRY_SLOTS = 8192;
/** Byte offset of the first memory region. */
export const REGIONS_START = ENTRY_TABLE + 8 * ENTRY_SLOTS;

/** A page of the host, and as many lines of its cache as the state takes. */
const SHIFT_STEP = 4096 + 5 * 64;

/**
 * The `AddressSpace.shift` for the chip of this number in a simulation. V8 aligns every WebAssembly memory alike, so
 * the same word of each chip would fall in one set of the host's TLB and caches, where there is room for only a few.
 * A shift costs translated code a register, so the first few go without.
 */
export function shiftFor(number: number): number {
  return number < 8 ? 0 : (number % 256) * SHIFT_STEP;
}

/** Permissions and code are tracked in granules of 32 bytes, the smallest MPU region. */
export const GRANULE_SHIFT = 5;
