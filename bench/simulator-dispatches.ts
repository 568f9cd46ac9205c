// Single dispatches of gallery kernels, straight on the executor with all its checks, and how to time them.
import { readFileSync } from 'node:fs';
import { Memory } from '../src/simulator/memory.js';
import { Program } from '../src/simulator/program.js';
import { Simulation } from '../src/simulator/simulation.js';
import { Shader } from '../src/wgsl/shader.js';
import { ShaderSource } from '../src/wgsl/source.js';

export interface GalleryDispatch {
  readonly workgroups: [x: number, y: number, z: number];
  /** By binding. */
  readonly buffers: readonly (Float32Array<ArrayBuffer> | Uint32Array<ArrayBuffer>)[];
}

const floats = (length: number) => new Float32Array(length).map((_, i) => Math.sin(i));
const words = (...values: number[]) => Uint32Array.from(values);

/** By the name of the kernel's file. The work is in proportion to `rows`, which is a multiple of 8. */
export const DISPATCHES: Record<string, (rows: number) => GalleryDispatch> = {
  matmul: (rows) => ({
    workgroups: [2, rows / 8, 1],
    buffers: [floats(rows * 16), floats(256), new Float32Array(rows * 16), words(rows, 16, 16)],
  }),
  transpose: (rows) => ({
    workgroups: [8, rows / 8, 1],
    buffers: [floats(rows * 64), new Float32Array(rows * 64), words(rows, 64)],
  }),
  softmax: (rows) => ({
    workgroups: [rows, 1, 1],
    buffers: [floats(rows * 64), new Float32Array(rows * 64), words(64)],
  }),
  convolution: (rows) => ({
    workgroups: [4, rows / 8, 1],
    buffers: [floats(rows * 32), floats(9), new Float32Array(rows * 32), words(rows, 32, 3, 3)],
  }),
};

export const shaderText = (name: string) =>
  readFileSync(new URL(`../kernels/wgsl/${name}.wgsl`, import.meta.url), 'utf8');

/** Compiles a kernel, and gives a function that dispatches it. */
export function simulatorFor(name: string): (dispatch: GalleryDispatch) => void {
  const program = new Program(new Shader(new ShaderSource(shaderText(name))).entryPoint('main'));
  return ({ workgroups, buffers }) => {
    const simulation = new Simulation();
    const bindingOf = ({ binding = 0 }) => {
      const memory = new Memory(new Uint8Array(buffers[binding]?.buffer.slice(0) ?? new ArrayBuffer(0)));
      return { kind: 'buffer', memory, offset: 0, size: memory.size } as const;
    };
    program.dispatch({ workgroups, bindingOf }, simulation);
    if (simulation.hazards.length > 0) throw new Error(`${name} has a hazard.`);
  };
}

/** In milliseconds, over all threads. */
export async function cpuTime(task: () => unknown): Promise<number> {
  const before = process.cpuUsage();
  await task();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}
