import { SECOND_HASH } from '../../tensor/recipe/plan.js';
import type { FillProgram } from '../../tensor/recipe/program.js';
import { sizeOf } from '../../tensor/shape.js';
import type { GpuDType } from './words.js';

export const FILL_WORKGROUP = 64;

/** The fixed part of a program, in the order of `Program` below. The lists follow it in `rest`. */
// prettier-ignore
const HEADER = [
  'size', 'rank', 'base', 'background', 'boxes', 'cells', 'floats', 'signed', 'ramp',
  'first', 'span', 'gapAt', 'gapSize', 'exponent', 'halvings', 'least', 'rarity', 'entries',
] as const;

/** `scalarFiller` and `runProgram` of the recipes, in integer operations alone, which every device does exactly. */
export const FILL_SHADER = /* wgsl */ `
struct Program {
  ${HEADER.map((name) => `${name}: u32,`).join(' ')}
  // (side, step) for each axis; (from, to) for each axis of each box; (position, bits) for each cell; the table.
  rest: array<u32>,
}
@group(0) @binding(0) var<storage, read> p: Program;
@group(0) @binding(1) var<storage, read_write> out: array<u32>;

fn mix32(word: u32) -> u32 {
  var x = (word ^ (word >> 16u)) * 0x21f0aaadu;
  x = (x ^ (x >> 15u)) * 0x735a2d97u;
  return x ^ (x >> 15u);
}

// The high word of a * b. A span of 2^32 arrives as 0.
fn scale(a: u32, b: u32) -> u32 {
  let low = (a >> 16u) * (b & 0xffffu) + (((a & 0xffffu) * (b & 0xffffu)) >> 16u);
  let middle = (a & 0xffffu) * (b >> 16u) + (low & 0xffffu);
  return select((a >> 16u) * (b >> 16u) + (low >> 16u) + (middle >> 16u), a, b == 0u);
}

// The bits of magnitude * 2^exponent, for a magnitude of at most 24 bits. Zero if that cannot be held.
fn floatBits(magnitude: u32, exponent: i32) -> u32 {
  if (magnitude == 0u || exponent < -172) { return 0u; }
  let top = firstLeadingBit(magnitude);
  let biased = i32(top) + exponent + 127;
  if (biased > 0) { return (u32(biased) << 23u) | ((magnitude << (23u - top)) & 0x7fffffu); }
  return select(0u, magnitude << u32(max(exponent + 149, 0)), exponent >= -149);
}

fn element(key: u32) -> u32 {
  let hash = mix32(key);
  let second = mix32(hash + ${SECOND_HASH >>> 0}u);
  if ((second & 255u) < p.rarity) {
    return p.rest[2u * (p.rank * (1u + p.boxes) + p.cells) + ((((second >> 8u) & 255u) * p.entries) >> 8u)];
  }
  var index = scale(hash, p.span);
  if (p.ramp == 1u) { index = key % p.span; }
  let k = p.first + index + select(0u, p.gapSize, index >= p.gapAt);
  let negative = p.signed == 1u && k >= 0x80000000u;
  let magnitude = select(k, 0u - k, negative);
  let halvings = ((second >> 16u) * p.halvings) >> 16u;
  let exponent = bitcast<i32>(p.exponent);
  if (p.floats == 1u) {
    let halved = floatBits(magnitude, exponent - i32(halvings));
    return select(floatBits(magnitude, exponent), halved, halved >= p.least) | select(0u, 0x80000000u, negative);
  }
  let whole = magnitude << u32(exponent);
  let halved = select(whole >> halvings, 0u, halvings > 31u);
  let kept = select(whole, halved, halved >= p.least);
  return select(kept, 0u - kept, negative);
}

@compute @workgroup_size(${FILL_WORKGROUP})
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let position = id.y * groups.x * ${FILL_WORKGROUP}u + id.x;
  if (position >= p.size) { return; }
  var key = p.base;
  var inside = (1u << p.boxes) - 1u;
  var outer = position;
  for (var axis = p.rank; axis > 0u; axis--) {
    let side = p.rest[2u * axis - 2u];
    let index = outer % side;
    outer /= side;
    key += index * p.rest[2u * axis - 1u];
    for (var box = 0u; box < p.boxes; box++) {
      let at = 2u * (p.rank * (1u + box) + axis - 1u);
      if (index < p.rest[at] || index >= p.rest[at + 1u]) { inside &= ~(1u << box); }
    }
  }
  var bits = select(p.background, element(key), inside != 0u);
  for (var cell = 0u; cell < p.cells; cell++) {
    let at = 2u * (p.rank * (1u + p.boxes) + cell);
    if (p.rest[at] == position) { bits = p.rest[at + 1u]; }
  }
  out[position] = bits;
}`;

const scratch = new DataView(new ArrayBuffer(4));

function bitsOfFloat(value: number): number {
  scratch.setFloat32(0, value);
  return scratch.getUint32(0);
}

/** A program as the shader reads it. */
export function encodeProgram(program: FillProgram, dtype: GpuDType): Uint32Array<ArrayBuffer> {
  const { shape, steps, boxes, cells, plan } = program;
  const bits = (value: number) => (dtype === 'float32' ? bitsOfFloat(value) : value);
  const header: Record<(typeof HEADER)[number], number> = {
    ...plan,
    size: sizeOf(shape),
    rank: shape.length,
    base: program.base,
    background: bits(program.background),
    boxes: boxes.length,
    cells: cells.length,
    floats: Number(dtype === 'float32'),
    signed: Number(dtype !== 'uint32'),
    ramp: Number(plan.ramp),
    least: bits(plan.floor),
    entries: plan.table.length,
  };
  return Uint32Array.from([
    ...HEADER.map((name) => header[name]),
    ...shape.flatMap((side, axis) => [side, steps[axis] ?? 0]),
    ...boxes.flatMap(({ from, to }) => from.flatMap((start, axis) => [start, to[axis] ?? start])),
    ...cells.flatMap(({ position, value }) => [position, bits(value)]),
    ...plan.table.map(bits),
    // An array that ends a struct may not be empty.
    0,
  ]);
}
