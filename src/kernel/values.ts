// Judges a kernel's outputs against its reference's. All that decides whether a number is near enough is in this file.
import { looseFunctionsIn, withoutComments } from '../backend/webgpu/wgsl-text.js';
import { AutoTolerance, type Insight } from '../compare/auto.js';
import { type FloatRun, PATTERNS } from '../compare/float-runs.js';
import { allowanceOf, type Tolerance } from '../compare/tolerance.js';
import { findDifference, Mismatch } from '../compare/values.js';
import type { Buildable } from '../core/source.js';
import type { Simulation } from '../simulator/simulation.js';
import { FLOAT32 } from '../tensor/float-format.js';
import { wrap } from '../tensor/host-tensor.js';
import { tensorsIn } from '../tensor/traverse.js';
import type { Case } from './cases/describe.js';
import { forgiveIndeterminate } from './indeterminate.js';
import type { Data } from './layout/cells.js';
import { LoopBounds } from './loop-bounds.js';
import type { KernelDType, NamedValues } from './options.js';

/** One output tensor of one run. Each member of a struct is one. */
export interface Output {
  readonly name: string;
  readonly dtype: KernelDType;
  readonly shape: readonly number[];
  /** The simulator's or the driver's. */
  readonly actual: Data;
  /** The reference's. For a texture it is clamped to the format's range, but not rounded to its steps. */
  readonly expected: Float64Array;
  /** Only for a texture: the gap between its format's values near a value. A store may round to either neighbour. */
  readonly stepAt?: (value: number, cell: number) => number;
}

/** Runs the case on the simulator again, on the same machine. The outputs are in the same order. */
export type Rerun = (floats: FloatRun) => { readonly outputs: readonly Data[]; readonly simulation: Simulation };

export interface Comparison {
  readonly kernelCase: Case;
  /** The case's sides, parameters, constants and derived values. */
  readonly values: NamedValues;
  readonly outputs: readonly Output[];
  readonly party: 'simulator' | 'driver';
  /** Undefined where the simulator cannot run the case. */
  readonly rerun: Rerun | undefined;
}

export interface ValueJudgeOptions {
  readonly tolerance: Tolerance;
  readonly generator: Buildable<Case>;
  /** Runs the reference on any inputs. */
  readonly expectedFor: (kernelCase: Case) => Promise<readonly Float64Array[]>;
  /** The text of the shaders, and the names of the signature's sides. */
  readonly code: string;
  readonly sides: readonly string[];
}

/** The expected values, with the actual ones wherever those are right whatever the tolerance. */
function forgiven({ actual, expected, stepAt }: Output, tolerance: Tolerance, kernelCase: Case): Float64Array {
  const open = tolerance === 'auto' ? forgiveIndeterminate(actual, expected, tensorsIn(kernelCase.args)) : expected;
  if (!stepAt) return open;
  return open.map((value, cell) => (Math.abs(actual[cell]! - value) < stepAt(value, cell) ? actual[cell]! : value));
}

/** For one run of a check. */
export class ValueJudge {
  private readonly auto: AutoTolerance<Case>;
  private readonly loose: ReturnType<typeof looseFunctionsIn>;
  private readonly loopBounds: LoopBounds;

  constructor(private readonly options: ValueJudgeOptions) {
    this.auto = new AutoTolerance(options.generator, options.expectedFor);
    this.loose = looseFunctionsIn(options.code);
    this.loopBounds = new LoopBounds(withoutComments(options.code), options.sides);
  }

  /** A shaken run's distance from the wide one is what a step of one rounding does, and is scaled to other steps. */
  private insightInto({ values, outputs, rerun }: Comparison): Insight {
    const runs = new Map<number, readonly Data[] | undefined>();
    const outputsOf = (pattern: number) => {
      if (!runs.has(pattern))
        runs.set(pattern, rerun?.(pattern < 0 ? { kind: 'wide' } : { kind: 'shaken', pattern, loose: false }).outputs);
      return runs.get(pattern);
    };
    return {
      steps: () => this.loopBounds.greatest(values),
      rerun: async (direction, step) => {
        const wide = outputsOf(-1);
        const moved = outputsOf(direction === 0 ? PATTERNS.outward : PATTERNS.firstRandom + direction);
        if (!wide || !moved) return undefined;
        const scale = step / FLOAT32.epsilon;
        return outputs.map(({ actual }, i) =>
          Float64Array.from(actual, (value, cell) => value + scale * (moved[i]![cell]! - wide[i]![cell]!)),
        );
      },
    };
  }

  /** Throws a `Mismatch` for the first output that is wrong. */
  async judge(comparison: Comparison): Promise<void> {
    const { kernelCase, outputs } = comparison;
    const { tolerance } = this.options;
    const pairs = outputs.map((output) => ({
      ...output,
      path: '',
      actual: wrap(output.dtype, output.shape, output.actual),
      expected: wrap('float64', output.shape, forgiven(output, tolerance, kernelCase)),
    }));
    const learnt =
      tolerance === 'auto'
        ? await this.auto.allowances(kernelCase, pairs, this.loose, this.insightInto(comparison))
        : [];
    for (const [i, { name, dtype, actual, expected, stepAt }] of pairs.entries()) {
      const allowance = learnt[i] ?? allowanceOf(tolerance, dtype);
      const difference = findDifference(
        actual,
        expected,
        (value, cell) => allowance(value, cell) + (stepAt?.(value, cell) ?? 0),
      );
      if (!difference) continue;
      const open =
        ' WGSL leaves a result open where it should be NaN or infinite; if such inputs are not meant, narrow elements.';
      const heading = `Wrong value.${Number.isFinite(expected.data[difference.worst.position]) ? '' : open}`;
      throw new Mismatch(`value ${name}`, `${heading}\n${name} differs from the reference`, difference);
    }
  }

  /** For when every case has passed. It refuses a pass that shows too little, and gives notes on any other. */
  finish(): string[] {
    return this.auto.finish();
  }
}
