// One case of a gradCheck: its results, its gradient, and the points close by that tell a fault from a kink.
import type { Tensor } from '@tensorflow/tfjs-core';
import type { Session } from '../backend/backend.js';
import { PATTERNS } from '../compare/float-runs.js';
import { largest } from '../compare/perturb.js';
import type { Typical } from '../compare/typical.js';
import { CheckError } from '../core/errors.js';
import { show } from '../core/options.js';
import { itemAt } from '../core/present.js';
import { mix32, Random } from '../core/random.js';
import { FLOAT32 } from '../tensor/float-format.js';
import { type HostTensor, wrap } from '../tensor/host-tensor.js';
import { mapTensors } from '../tensor/traverse.js';
import { type Differentiable, type Variable, weightOf } from './differentiable.js';
import { type Judgement, judgeSlope } from './differences.js';

/** What all the points of one check share. */
export interface Setup<V> {
  readonly code: Differentiable<V>;
  /** The first backend. */
  readonly baseline: Session<Tensor>;
  typical(): Promise<Typical>;
}

/** One number of the gradient. */
export interface Cell {
  readonly variable: number;
  readonly position: number;
}

/** How far a neighbour lies, as a share of each value: far past rounding, so that no tie or kink is left. */
const NEIGHBOUR_DISTANCE = 2 ** -9;

/** What cancels inside a function is taken to be as large as its usual results, but no larger than this. */
const LARGEST_HIDDEN = 256;

/** For an error of the user's code on inputs that the check made up, which says nothing about the gradient. */
export function ignoreUnlessFatal(error: unknown): undefined {
  if (error instanceof CheckError && error.fatal) throw error;
  return undefined;
}

/** Some inputs, with the function's results and its gradient there on the first backend. */
export class Point<V> {
  readonly variables: readonly Variable[];
  /** The largest finite magnitude in each gradient. */
  readonly scales: readonly number[];
  private readonly data: readonly Float32Array[];
  private readonly size: number;
  private builtinError: Promise<number> | undefined;
  private neighbours: Promise<(Point<V> | undefined)[]> | undefined;

  private constructor(
    private readonly setup: Setup<V>,
    readonly values: V,
    private readonly results: readonly Float32Array[],
    readonly gradients: readonly HostTensor<'float32'>[],
  ) {
    this.variables = setup.code.variablesIn(values);
    // Copies are read, so that a GPU can still make the tensors itself.
    this.data = this.variables.map(({ tensor }) => tensor.copy().data);
    this.scales = gradients.map(({ data }) => largest(data));
    this.size = Math.sqrt(results.reduce((sum, data) => data.reduce((part, value) => part + value ** 2, sum), 0));
  }

  /** Undefined where a result is not finite, since no gradient means anything there. */
  static async at<V>(setup: Setup<V>, values: V): Promise<Point<V> | undefined> {
    const { code, baseline } = setup;
    const results = await code.forward(baseline, values);
    if (!results.every((data) => data.every(Number.isFinite))) return undefined;
    return new Point(setup, values, results, await code.gradients(baseline, values));
  }

  /** The `dy` that the gradient was taken with, as text. */
  showWeights(): string {
    const weights = this.results.map((data, result) => Array.from(data, (_, position) => weightOf(result, position)));
    return show(weights.length > 1 ? weights : weights[0]);
  }

  /** Up to `count` cells, taken from each tensor in turn: its steepest, its last, and then some at random. */
  cells(count: number): Cell[] {
    const key = this.data.reduce(
      (hash, data) => data.reduce((mixed, value) => mix32(mixed + value * 2 ** 20), hash),
      0,
    );
    const random = new Random(key);
    const ranked = this.gradients.flatMap(({ data }, variable) => {
      const steepest = data.findIndex((slope) => !(Math.abs(slope) < itemAt(this.scales, variable)));
      const positions = new Set(data.length > 0 ? [steepest, data.length - 1] : []);
      while (positions.size < Math.min(count, data.length)) positions.add(random.integer(0, data.length - 1));
      return [...positions].map((position, turn) => ({ variable, position, rank: turn + random.integer(0, 99) / 100 }));
    });
    return ranked.sort((a, b) => a.rank - b.rank).slice(0, count);
  }

  private withData(change: (data: Float32Array, variable: number) => Float32Array): V {
    return mapTensors(this.values, (tensor) => {
      const variable = this.variables.findIndex((candidate) => candidate.tensor === tensor);
      return variable < 0 ? tensor : wrap('float32', tensor.shape, change(itemAt(this.data, variable), variable));
    }) as V;
  }

  /** Each result is subtracted before it is summed, so those that a cell does not reach add no noise. */
  private async changeAt({ variable, position }: Cell, value: number): Promise<number> {
    const { code, baseline } = this.setup;
    const values = this.withData((data, i) => (i === variable ? data.with(position, value) : data));
    const moved = await code.forward(baseline, values).catch(ignoreUnlessFatal);
    const change = this.results.reduce((sum, before, result) => {
      const after = moved?.[result];
      if (after?.length !== before.length) return NaN;
      return before.reduce((part, old, i) => part + weightOf(result, i) * (itemAt(after, i) - old), sum);
    }, 0);
    return Number.isFinite(change) ? change : NaN;
  }

  /** How far WGSL's loose built-ins may move a result. It is 0 unless the first backend is WebGPU. */
  private async measureBuiltinError(): Promise<number> {
    const rerun = this.setup.code.rerun('forward', this.setup.baseline, this.values);
    const errors: number[] = [];
    for (const pattern of [PATTERNS.up, PATTERNS.firstRandom]) {
      const { results = [] } = (await rerun?.({ kind: 'shaken', pattern, loose: true })) ?? {};
      for (const [i, data] of this.results.entries())
        errors.push(largest(data.map((value, cell) => value - Number(results[i]?.[cell]))));
    }
    return largest(errors);
  }

  /** Holds a slope for one cell, by default the gradient's, against central differences. */
  judge(cell: Cell, claimed = itemAt(itemAt(this.gradients, cell.variable).data, cell.position)): Promise<Judgement> {
    const { variable, position } = cell;
    const hiddenRounding = async (flat: boolean) => {
      const usual = largest((await this.setup.typical()).results.map(({ magnitude }) => magnitude));
      const hidden = flat ? usual : Math.min(usual, LARGEST_HIDDEN);
      return Math.max(hidden * FLOAT32.epsilon, await (this.builtinError ??= this.measureBuiltinError()));
    };
    return judgeSlope({
      at: itemAt(itemAt(this.data, variable), position),
      claimed,
      reach: largest(itemAt(this.data, variable)),
      scale: itemAt(this.scales, variable),
      rounding: this.size * FLOAT32.epsilon,
      hiddenRounding,
      changeAt: (value) => this.changeAt(cell, value),
    });
  }

  /** Every value moves away from zero by its own amount, which breaks ties and keeps signs. */
  private async neighbour(direction: number): Promise<Point<V> | undefined> {
    const unit = Math.min(1, (await this.setup.typical()).inputMagnitude || 1);
    const random = new Random(direction);
    const move = (value: number) => {
      const distance =
        (NEIGHBOUR_DISTANCE * Math.max(Math.abs(value), unit) * random.integer(2 ** 14, 2 ** 16)) / 2 ** 16;
      return value + (Math.sign(value) || random.pick([-1, 1])) * distance;
    };
    const values = this.withData((data) => data.map(move));
    return Point.at(this.setup, values).catch(ignoreUnlessFatal);
  }

  /**
   * Two points close by. Kinks can cancel, as in `relu(x) - relu(-x)` at zero, so that the function looks smooth and
   * its gradient wrong. A true fault is there at the neighbours too.
   */
  around(): Promise<(Point<V> | undefined)[]> {
    const find = async () => [await this.neighbour(1), await this.neighbour(2)];
    return (this.neighbours ??= find());
  }
}
