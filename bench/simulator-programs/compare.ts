// Runs a random program on the simulator, and holds what it leaves to what a driver left.
import { type FloatRun, PATTERNS } from '../../src/compare/float-runs.js';
import { describeHazard } from '../../src/report/hazards.js';
import { type Machine, PLAIN_MACHINE } from '../../src/simulator/machines.js';
import { Memory } from '../../src/simulator/memory.js';
import { Program } from '../../src/simulator/program.js';
import { Simulation, type SimulationOptions } from '../../src/simulator/simulation.js';
import { Shader } from '../../src/wgsl/shader.js';
import { ShaderSource } from '../../src/wgsl/source.js';
import { isFloat } from '../../src/wgsl/types.js';
import { type Cell, type RandomProgram, range, readCell, writeCell } from './program.js';

const SHAKEN_RUNS = range(PATTERNS.firstRandom + 8).map((pattern): FloatRun => ({
  kind: 'shaken',
  pattern,
  loose: true,
}));

function simulate(compiled: Program, { buffers, workgroups }: RandomProgram, options: SimulationOptions) {
  const memories = buffers.map(({ bytes }) => new Memory(bytes.slice()));
  const simulation = new Simulation(options);
  const bindingOf = ({ binding = 0 }) => {
    const memory = memories[binding] ?? new Memory(0);
    return { kind: 'buffer', memory, offset: 0, size: memory.size } as const;
  };
  compiled.dispatch({ workgroups, bindingOf }, simulation);
  for (const memory of memories) simulation.observe(memory, 0, memory.size);
  return { hazards: simulation.hazards, buffers: memories.map(({ bytes }) => bytes) };
}

/**
 * Says how the simulator, on one machine, disagrees with a driver. A hazard is a disagreement, since these programs
 * have none. An inexact float may differ by the distance between the least and the greatest of its loose shaken runs.
 *
 * @param expected The bytes of each buffer, as the driver left them.
 */
export function disagreements(program: RandomProgram, expected: readonly Uint8Array[], machine: Machine): string[] {
  const compiled = new Program(new Shader(new ShaderSource(program.code)).entryPoint('main', program.constants));
  const { hazards, buffers } = simulate(compiled, program, { machine });
  const found = hazards.map(describeHazard);
  let shaken: Uint8Array[][] | undefined;

  for (const [binding, ours] of buffers.entries()) {
    const theirs = expected[binding]?.slice() ?? new Uint8Array(ours.length);
    const allowance = ({ scalar, accuracyOf, slack = 0 }: Cell) => {
      if (accuracyOf === undefined || !isFloat(scalar)) return 0;
      shaken ??= SHAKEN_RUNS.map((floats) => simulate(compiled, program, { machine: PLAIN_MACHINE, floats }).buffers);
      const values = shaken.map((run) => readCell(run[binding] ?? ours, { scalar, offset: accuracyOf }));
      return Math.max(...values) - Math.min(...values) + slack;
    };
    for (const cell of program.buffers[binding]?.cells ?? []) {
      const simulated = readCell(ours, cell);
      const real = readCell(theirs, cell);
      if (simulated !== real && !(Math.abs(simulated - real) <= allowance(cell))) {
        const what = cell.label ?? `byte ${cell.offset} of binding ${binding}`;
        found.push(`${what}: the simulator gives ${simulated}, and the driver ${real}`);
      }
      for (const bytes of [ours, theirs]) writeCell(bytes, cell, 0);
    }
    const stray = ours.findIndex((byte, at) => byte !== theirs[at]);
    if (stray >= 0) found.push(`byte ${stray} of binding ${binding}, which holds no result, differs`);
  }
  return found;
}
