// A WebAssembly encoder for modules of one function. Opcodes are from the core specification, section 5.

/** Any object may name a `block` or `loop`. */
export type Label = object;

class Scope {
  constructor(
    readonly opening: readonly number[],
    readonly label: Label | undefined,
    readonly body: Code,
  ) {}
}

class Depth {
  constructor(readonly label: Label) {}
}

/** Follows the address of every load and store, and stands for the code that `encodeModule` is given for that. */
const REBASE = null;

/** Bytes, in a tree. An array may be filled in later, up to the time of `encodeModule`. */
export type Code = number | Scope | Depth | typeof REBASE | readonly Code[];

export const I32 = 0x7f;
export const I64 = 0x7e;
export const F32 = 0x7d;
export const F64 = 0x7c;
const VOID = 0x40;
const END = 0x0b;

function unsigned(value: number): Code {
  return value < 0x80 ? value : [(value & 0x7f) | 0x80, unsigned(value >>> 7)];
}

function signed(value: number): Code {
  return value >= -64 && value < 64 ? value & 0x7f : [(value & 0x7f) | 0x80, signed(value >> 7)];
}

/** The signed LEB128 form of `high` * 2^32 + `low`. */
function signedPair(high: number, low: number): Code {
  if (high === low >> 31) return signed(low);
  return [(low & 0x7f) | 0x80, signedPair(high >> 7, (low >>> 7) | (high << 25))];
}

export const int = (value: number): Code => [0x41, signed(value | 0)];
export const long = (high: number, low: number): Code => [0x42, signedPair(high | 0, low | 0)];

const unary = (opcode: Code) => (a: Code) => [a, opcode] as Code;
const binary = (opcode: number) => (a: Code, b: Code) => [a, b, opcode] as Code;
/** `offset` is added to the address without wrapping. */
const loader = (opcode: number) => (address: Code, offset: number) =>
  [address, REBASE, opcode, 0, unsigned(offset)] as Code;
const storer = (opcode: number) => (address: Code, offset: number, value: Code) =>
  [address, REBASE, value, opcode, 0, unsigned(offset)] as Code;

export const i32 = {
  load: loader(0x28),
  load8s: loader(0x2c),
  load8u: loader(0x2d),
  load16s: loader(0x2e),
  load16u: loader(0x2f),
  store: storer(0x36),
  store8: storer(0x3a),
  store16: storer(0x3b),
  eqz: unary(0x45),
  eq: binary(0x46),
  ne: binary(0x47),
  ltS: binary(0x48),
  ltU: binary(0x49),
  gtS: binary(0x4a),
  gtU: binary(0x4b),
  leS: binary(0x4c),
  leU: binary(0x4d),
  geS: binary(0x4e),
  geU: binary(0x4f),
  clz: unary(0x67),
  add: binary(0x6a),
  sub: binary(0x6b),
  mul: binary(0x6c),
  divS: binary(0x6d),
  divU: binary(0x6e),
  and: binary(0x71),
  or: binary(0x72),
  xor: binary(0x73),
  shl: binary(0x74),
  shrS: binary(0x75),
  shrU: binary(0x76),
  rotr: binary(0x78),
  wrap: unary(0xa7),
  truncateS: unary(0xaa),
  truncateU: unary(0xab),
  bitsOf: unary(0xbc),
  extend8: unary(0xc0),
  extend16: unary(0xc1),
};

export const i64 = {
  store: storer(0x37),
  add: binary(0x7c),
  sub: binary(0x7d),
  mul: binary(0x7e),
  or: binary(0x84),
  shl: binary(0x86),
  shrS: binary(0x87),
  extendS: unary(0xac),
  extendU: unary(0xad),
  bitsOf: unary(0xbd),
};

export const f32 = {
  load: loader(0x2a),
  store: storer(0x38),
  ne: binary(0x5c),
  lt: binary(0x5d),
  gt: binary(0x5e),
  neg: unary(0x8c),
  sqrt: unary(0x91),
  add: binary(0x92),
  sub: binary(0x93),
  mul: binary(0x94),
  div: binary(0x95),
  convertS: unary(0xb2),
  convertU: unary(0xb3),
  demote: unary(0xb6),
  fromBits: unary(0xbe),
};

export const f64 = {
  eq: binary(0x61),
  add: binary(0xa0),
  sub: binary(0xa1),
  mul: binary(0xa2),
  promote: unary(0xbb),
  fromBits: unary(0xbf),
};

export const get = (local: number): Code => [0x20, local];
export const set = (local: number, value: Code): Code => [value, 0x21, local];
export const tee = (local: number, value: Code): Code => [value, 0x22, local];
export const select = (condition: Code, yes: Code, no: Code): Code => [yes, no, condition, 0x1b];
export const DROP: Code = 0x1a;
export const UNREACHABLE: Code = 0x00;

export const block = (label: Label, body: Code, type = VOID): Code => new Scope([0x02, type], label, body);
export const loop = (label: Label, body: Code): Code => new Scope([0x03, VOID], label, body);
export const when = (condition: Code, body: Code): Code => [condition, new Scope([0x04, VOID], undefined, body)];
export const br = (label: Label): Code => [0x0c, new Depth(label)];
export const brIf = (condition: Code, label: Label): Code => [condition, 0x0d, new Depth(label)];
export const giveBack = (value: Code): Code => [value, 0x0f];

export function brTable(index: Code, labels: readonly Label[], otherwise: Label): Code {
  return [index, 0x0e, unsigned(labels.length), [...labels, otherwise].map((label) => new Depth(label))];
}

// Every function takes three i32 values and returns one.
export const callHost = (...values: Code[]): Code => [values, 0x10, 0];
export const callDevice = (...values: Code[]): Code => [values, 0x10, 1];
export const callSelf = (...values: Code[]): Code => [values, 0x10, 2];
export const callTable = (index: Code, ...values: Code[]): Code => [values, index, 0x11, 0, 0];

export type WasmFunction = (a: number, b: number, c: number) => number;

export interface Imports {
  readonly memory: WebAssembly.Memory;
  readonly table: WebAssembly.Table;
  readonly host: WasmFunction;
  readonly device: WasmFunction;
}

function write(code: Code, bytes: number[], open: (Label | undefined)[], rebase: readonly number[]): void {
  if (typeof code === 'number') bytes.push(code);
  else if (code === REBASE) for (let i = 0; i < rebase.length; i++) bytes.push(rebase[i]);
  else if (isList(code)) {
    for (let i = 0; i < code.length; i++) {
      const part = code[i];
      if (typeof part === 'number') bytes.push(part);
      else write(part, bytes, open, rebase);
    }
  } else if (code instanceof Scope) {
    write(code.opening, bytes, open, rebase);
    open.push(code.label);
    write(code.body, bytes, open, rebase);
    open.pop();
    bytes.push(END);
  } else {
    const index = open.lastIndexOf(code.label);
    if (index < 0) throw new Error('a branch leads to a label that is not open');
    write(unsigned(open.length - 1 - index), bytes, open, rebase);
  }
}

const isList: (code: Code) => code is readonly Code[] = Array.isArray;

function flatten(code: Code, rebase: readonly number[] = []): number[] {
  const bytes: number[] = [];
  write(code, bytes, [], rebase);
  return bytes;
}

function sized(code: Code): Code {
  const bytes = flatten(code);
  return [unsigned(bytes.length), bytes];
}

const name = (text: string) => sized(Array.from(text, (letter) => letter.charCodeAt(0)));

/** All that comes before the code section. */
function preamble(usesTable: boolean): number[] {
  const imports = [
    [name('cpu'), name('host'), 0x00, 0],
    [name('cpu'), name('device'), 0x00, 0],
    [name('cpu'), name('memory'), 0x02, 0x00, 1],
    // V8 copies a table into each instance that imports it.
    ...(usesTable ? [[name('cpu'), name('table'), 0x01, 0x70, 0x00, 0]] : []),
  ];
  return flatten([
    [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    [1, sized([1, 0x60, 3, I32, I32, I32, 1, I32])],
    [2, sized([imports.length, imports])],
    [3, sized([1, 0])],
    [7, sized([1, name('run'), 0x00, 2])],
  ]);
}

const preambles: number[][] = [];

/** `locals` gives a count and a type for each run of locals. Any `base` is added to the address of every access. */
export function encodeModule(
  locals: readonly (readonly [number, number])[],
  body: Code,
  usesTable: boolean,
  base?: Code,
) {
  preambles[Number(usesTable)] ??= preamble(usesTable);
  const code = flatten([locals.length, locals, body, END], base === undefined ? [] : flatten(i32.add([], base)));
  const opening = flatten([1, unsigned(code.length)]);
  const section = flatten([10, unsigned(opening.length + code.length)]);
  return new Uint8Array(preambles[Number(usesTable)].concat(section, opening, code));
}

/** V8 knows modules by their bytes, so cores that run the same code share the machine code too. */
export function instantiate(bytes: Uint8Array<ArrayBuffer>, imports: Imports): WasmFunction {
  return new WebAssembly.Instance(new WebAssembly.Module(bytes), { cpu: { ...imports } }).exports.run as WasmFunction;
}
