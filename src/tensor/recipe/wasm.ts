// Just enough of WebAssembly's binary format to write one SIMD function as nested calls, with no build step.

export type Code = readonly number[];

function unsigned(value: number): Code {
  return value < 128 ? [value] : [(value & 127) | 128, ...unsigned(value >>> 7)];
}

function signed(value: number): Code {
  return value >= -64 && value < 64 ? [value & 127] : [(value & 127) | 128, ...signed(value >> 7)];
}

const sized = (bytes: Code): Code => [...unsigned(bytes.length), ...bytes];
const plain =
  (...opcode: Code) =>
  (...operands: Code[]): Code => [...operands.flat(), ...opcode];
const simd = (opcode: number, ...immediates: Code) => plain(0xfd, ...unsigned(opcode), ...immediates);

/** A parameter or a local variable. */
export class Local {
  readonly get: Code;
  constructor(private readonly index: number) {
    this.get = [0x20, index];
  }
  set(value: Code): Code {
    return [...value, 0x21, this.index];
  }
}

export const i32 = {
  of: (value: number): Code => [0x41, ...signed(value | 0)],
  add: plain(0x6a),
  below: plain(0x49),
};

/** Operations on four lanes of 32 bits. */
export const lanes = {
  of: (...values: number[]) =>
    simd(0x0c, ...new Uint8Array(Int32Array.from({ length: 4 }, (_, i) => values[i % values.length]!).buffer))(),
  splat: simd(0x11),
  extract: (vector: Code, lane: number) => simd(0x1b, lane)(vector),
  loadLane: (address: Code, vector: Code, lane: number) => simd(0x56, 2, 0, lane)(address, vector),
  store: simd(0x0b, 2, 0),
  and: simd(0x4e),
  xor: simd(0x51),
  /** (ifSet, ifClear, mask) */
  select: simd(0x52),
  add: simd(0xae),
  sub: simd(0xb1),
  mul: simd(0xb5),
  shiftLeft: simd(0xab),
  shiftRight: simd(0xad),
  below: simd(0x3a),
  belowSigned: simd(0x39),
  min: simd(0xb7),
  toFloat: simd(0xfa),
  mulFloat: simd(0xe6),
  /** The high words of the 64-bit products. Each operand is evaluated twice. */
  mulHigh: (a: Code, b: Code) =>
    simd(0x0d, ...[4, 12, 20, 28].flatMap((at) => [at, at + 1, at + 2, at + 3]))(simd(0xde)(a, b), simd(0xdf)(a, b)),
};

export const when = (condition: Code, ...body: Code[]): Code => [...condition, 0x04, 0x40, ...body.flat(), 0x0b];

/** Runs the body, and again for as long as the condition holds. */
export const repeatWhile = (condition: Code, ...body: Code[]): Code => [
  0x03,
  0x40,
  ...body.flat(),
  ...condition,
  0x0d,
  0,
  0x0b,
];

/** One function with `parameters` of type i32, then `vectors` locals, and one page of memory. Throws without SIMD. */
export function instantiate(parameters: number, vectors: number, body: Code) {
  const section = (id: number, ...bytes: Code) => [id, ...sized(bytes)];
  const bytes = Uint8Array.from([
    ...[0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    ...section(1, 1, 0x60, ...sized(Array<number>(parameters).fill(0x7f)), 0),
    ...section(3, 1, 0),
    ...section(5, 1, 1, 1, 1),
    ...section(7, 2, 1, 'f'.charCodeAt(0), 0, 0, 1, 'm'.charCodeAt(0), 2, 0),
    ...section(10, 1, ...sized([1, vectors, 0x7b, ...body, 0x0b])),
  ]);
  const { f, m } = new WebAssembly.Instance(new WebAssembly.Module(bytes)).exports;
  return { call: f as (...args: number[]) => void, memory: (m as WebAssembly.Memory).buffer };
}
