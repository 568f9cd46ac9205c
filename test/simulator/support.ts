import assert from 'node:assert/strict';
import { describeHazard } from '../../src/report/hazards.js';
import { describeNote } from '../../src/report/notes.js';
import { Memory } from '../../src/simulator/memory.js';
import { Program } from '../../src/simulator/program.js';
import { Simulation } from '../../src/simulator/simulation.js';
import { Shader } from '../../src/wgsl/shader.js';
import { ShaderSource } from '../../src/wgsl/source.js';

/** A shader around a body. It has the words `o` to write, and `zero` and `index`, which are not constants. */
export const shader = (body, declarations = '', size = 1) => `${declarations}
@group(0) @binding(0) var<storage, read_write> o: array<u32>;
@compute @workgroup_size(${size}) fn main(@builtin(local_invocation_index) index: u32) {
  let zero = arrayLength(&o) >> 20;
  ${body}
}`;

/** Runs `main` on zeroes, and gives the words of binding 0 and what the simulator found. */
export function simulate(code, { words = 8, workgroups = [1, 1, 1], constants = {}, ...options } = {}) {
  const program = new Program(new Shader(new ShaderSource(code)).entryPoint('main', constants));
  const memory = new Memory(4 * words);
  const simulation = new Simulation(options);
  const bindingOf = ({ binding }) => {
    const bound = binding === 0 ? memory : new Memory(memory.size);
    return { kind: 'buffer', memory: bound, offset: 0, size: bound.size };
  };
  program.dispatch({ workgroups, bindingOf }, simulation);
  simulation.observe(memory, 0, memory.size);
  const hazards = simulation.hazards.map(describeHazard);
  return {
    words: [...new Uint32Array(memory.bytes.buffer)],
    hazards,
    notes: simulation.remarks.map(describeNote),
    simulation,
  };
}

/** Asserts that a shader has no hazard, and that its words start with these. */
export function assertGives(code, expected, options = {}) {
  const { words, hazards } = simulate(code, { words: Math.max(8, expected.length), ...options });
  assert.deepEqual(hazards, []);
  assert.deepEqual(words.slice(0, expected.length), expected.map((word) => word >>> 0)); // prettier-ignore
}
