// Ways to try a `FloatKernel`: in a check, with an error planted in a literal, and directly on the simulator.
import { gufuncArgs, type HostTensor, hostTensor } from 'tensorcheck';
import { kernelCheck } from 'tensorcheck/webgpu';
import { Comparer } from '../src/compare/comparer.js';
import type { Disagreement } from '../src/compare/disagreement.js';
import type { FloatRun } from '../src/compare/float-runs.js';
import type { Provenance } from '../src/compare/rulings.js';
import { recordOf } from '../src/core/composite.js';
import { Random } from '../src/core/random.js';
import { Memory } from '../src/simulator/memory.js';
import { Program } from '../src/simulator/program.js';
import { Simulation } from '../src/simulator/simulation.js';
import { wrap } from '../src/tensor/host-tensor.js';
import { Shader } from '../src/wgsl/shader.js';
import { ShaderSource } from '../src/wgsl/source.js';
import { tokenize } from '../src/wgsl/syntax/tokens.js';
import type { FloatKernel } from './tolerance-kernels.js';

export type Args = readonly HostTensor<'float32'>[];

const MAX_SIDE = { m: 8, n: 70 };

const cellsOf = ({ signature }: FloatKernel, m = 0, n = 0) => (signature.endsWith('(m)') ? m : m * n);

export function checkOf(kernel: FloatKernel, settings: object = {}) {
  return kernelCheck({
    ...kernel,
    maxSide: MAX_SIDE,
    workgroups: ({ m, n }) => Math.ceil(cellsOf(kernel, m, n) / 64),
    database: false,
    seed: 1,
    ...settings,
  });
}

export const argsFor = ({ signature, elements }: FloatKernel, maxSide = MAX_SIDE) =>
  gufuncArgs(signature, { minSide: 1, maxSide, elements });

/** One kernel for each float literal that is not zero, with that literal off by `error` of itself. */
export function withPlantedErrors(kernel: FloatKernel, error: number): { literal: string; kernel: FloatKernel }[] {
  const { wgsl } = kernel;
  return tokenize(new ShaderSource(wgsl))
    .filter(({ kind, text }) => kind === 'number' && /[.e]/.test(text) && Number(text) !== 0)
    .map(({ text, start, end }) => ({
      literal: text,
      kernel: {
        ...kernel,
        wgsl: wgsl.slice(0, start) + (Number(text) * (1 + error)).toExponential() + wgsl.slice(end),
      },
    }));
}

/** Gives a function that runs the kernel on the simulator. */
export function simulated(kernel: FloatKernel) {
  const program = new Program(new Shader(new ShaderSource(kernel.wgsl)).entryPoint('main'));
  return ([x, z]: Args, floats?: FloatRun) => {
    const [m, n = 0] = x?.shape ?? [];
    const y = new Float32Array(cellsOf(kernel, m, n));
    const buffers: Record<string, ArrayBufferView | undefined> = { x: x?.data, z: z?.data, y, n: Uint32Array.of(n) };
    const simulation = new Simulation({ floats });
    const bindingOf = ({ name }: { name: string }) => {
      const memory = new Memory(new Uint8Array(buffers[name]?.buffer as ArrayBuffer));
      return { kind: 'buffer', memory, offset: 0, size: memory.size } as const;
    };
    program.dispatch({ workgroups: [Math.ceil(y.length / 64), 1, 1], bindingOf }, simulation);
    return { results: [y] as const, simulation };
  };
}

/** Gives a function that judges one case as run by a driver that rounds, and errs, as `driver` says. */
export function judgeOfDriver(kernel: FloatKernel) {
  const run = simulated(kernel);
  const comparer = new Comparer('auto', recordOf('inputs', { args: argsFor(kernel) }), ({ args }) => [
    Float64Array.from(kernel.reference(args)),
  ]);
  return async (
    args: Args,
    driver: (run: (floats?: FloatRun) => Float32Array) => Float32Array,
  ): Promise<Disagreement | undefined> => {
    const actual = hostTensor(driver((floats) => run(args, floats).results[0]));
    const expected = hostTensor(Float64Array.from(kernel.reference(args)));
    const rerun = (floats: FloatRun | undefined) => run(args, floats);
    const [disagreement] = await comparer.compare(
      { args: args as [HostTensor<'float32'>] },
      [{ path: '', actual, expected }],
      { rerun },
    );
    return disagreement;
  };
}

/**
 * Gives a function that compares the simulator's result for one case, and counts the further runs and the calls of the
 * reference that this takes. With `{ rerun: undefined }` the kernel is a black box.
 */
export function countingJudge(kernel: FloatKernel, maxSide = MAX_SIDE) {
  const run = simulated(kernel);
  const expect = (args: Args) => Float64Array.from(kernel.reference(args));
  const generator = recordOf('inputs', { args: argsFor(kernel, maxSide) });
  const comparer = new Comparer('auto', generator, ({ args }) => [expect(args)]);
  return async (args: Args, provenance: Provenance = {}) => {
    const cost = { runs: 0, calls: 0 };
    const [actual] = run(args).results;
    const shape = [actual.length];
    const [disagreement] = await comparer.compare(
      { args: args as [HostTensor<'float32'>] },
      [{ path: '', actual: wrap('float32', shape, actual), expected: wrap('float64', shape, expect(args)) }],
      {
        ranOn: 'simulator',
        rerun: (floats) => (cost.runs++, run(args, floats)),
        checkTime: () => cost.calls++,
        ...provenance,
      },
    );
    return { disagreement, ...cost };
  };
}

/** Evenly spread values for each input of a kernel. */
export function evenArgs({ signature, elements }: FloatKernel, m: number, n: number): Args {
  const { min, max } = elements ?? { min: -10, max: 10 };
  const random = new Random(1);
  const next = () => min + (max - min) * random.fraction();
  const inputs = signature.includes('),(') ? 2 : 1;
  return Array.from({ length: inputs }, () => hostTensor(Float32Array.from({ length: m * n }, next), [m, n]));
}
