// Holds a kernel's outputs to its reference's, with the simulator to explain what rounding can do.
import { Comparer } from '../compare/comparer.js';
import { mismatchOf } from '../compare/disagreement.js';
import type { Rerun } from '../compare/float-runs.js';
import type { Tolerance } from '../compare/tolerance.js';
import type { Buildable } from '../core/source.js';
import type { Data, KernelDType } from '../launch/layout/cells.js';
import { wrap } from '../tensor/host-tensor.js';
import { tensorsIn } from '../tensor/traverse.js';
import type { Case } from './cases/describe.js';
import { forgiveIndeterminate } from './indeterminate.js';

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

export interface Comparison {
  readonly kernelCase: Case;
  readonly outputs: readonly Output[];
  /** A driver comes after the simulator, where that can run the case. */
  readonly party: 'simulator' | 'driver';
  /** Gives the outputs in the same order. Undefined where the simulator cannot run the case. */
  readonly rerun: Rerun | undefined;
}

const LEFT_OPEN =
  ' WGSL leaves a result open where it should be NaN or infinite; if such inputs are not meant, narrow elements.';

/** For one run of a check. */
export class ValueJudge {
  private readonly comparer: Comparer<Case>;

  /** `expectedFor` runs the reference on any inputs. */
  constructor(
    private readonly tolerance: Tolerance,
    generator: Buildable<Case>,
    expectedFor: (kernelCase: Case) => Promise<readonly Float64Array[]>,
  ) {
    this.comparer = new Comparer(tolerance, generator, expectedFor);
  }

  /** Throws a `Mismatch` for the first output that is wrong. */
  async judge({ kernelCase, outputs, party, rerun }: Comparison): Promise<void> {
    const pairs = outputs.map(({ name, dtype, shape, actual, expected }) => {
      const meant =
        this.tolerance === 'auto' ? forgiveIndeterminate(actual, expected, tensorsIn(kernelCase.args)) : expected;
      return { path: name, actual: wrap(dtype, shape, actual), expected: wrap('float64', shape, meant) };
    });
    const disagreements = await this.comparer.compare(kernelCase, pairs, {
      rerun,
      ranOn: party === 'driver' && rerun ? 'checked driver' : party,
      steps: outputs.map(({ stepAt }) => stepAt),
    });
    for (const [i, { name }] of outputs.entries()) {
      const disagreement = disagreements[i];
      if (!disagreement) continue;
      const { expected, worst } = disagreement.difference;
      const opening = `Wrong value.${Number.isFinite(expected.data[worst.position]) ? '' : LEFT_OPEN}`;
      throw mismatchOf(disagreement, `value ${name}`, `${opening}\n${name} differs from the reference`);
    }
  }

  /** For when every case has passed. It refuses a pass that shows too little, and gives notes on any other. */
  finish(): string[] {
    return this.comparer.finish();
  }
}
