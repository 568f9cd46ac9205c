// The two comparisons of gradCheck: with central differences, and between backends.
import type { Tensor } from '@tensorflow/tfjs-core';
import type { Session } from '../backend/backend.js';
import { BASE_ULPS } from '../compare/black-box/estimate.js';
import type { Comparer } from '../compare/comparer.js';
import type { Disagreement } from '../compare/disagreement.js';
import { relativeError } from '../compare/doubt.js';
import type { Pair } from '../compare/pair.js';
import { largest } from '../compare/perturb.js';
import type { Tolerance } from '../compare/tolerance.js';
import type { Typical } from '../compare/typical.js';
import { Fault } from '../core/errors.js';
import { itemAt, present } from '../core/present.js';
import { errorFor } from '../report/faults.js';
import { FLOAT32 } from '../tensor/float-format.js';
import { showScalar } from '../tensor/print.js';
import { showShape, unravel } from '../tensor/shape.js';
import { explainMeasured } from '../verdict/diagnose.js';
import { diagnostic } from '../verdict/diagnostic.js';
import { type Estimate, VAGUE } from './differences.js';
import { type Cell, ignoreUnlessFatal, type Point, type Setup } from './point.js';

/** How many cells were looked at, and how many of those showed nothing. */
export interface Tally {
  cells: number;
  setAside: number;
}

function wrongSlope<V>(backend: string, point: Point<V>, { variable, position }: Cell, estimate: Estimate): Fault {
  const { path, tensor } = itemAt(point.variables, variable);
  const claimed = itemAt(itemAt(point.gradients, variable).data, position);
  const { slope, uncertainty } = estimate;
  const place = tensor.shape.length > 0 ? ` at ${showShape(unravel(position, tensor.shape))}` : '';
  return new Fault(
    'differences',
    `The gradient for ${path} on ${backend} differs from central differences${place}: ` +
      `got ${showScalar(claimed, 'float32')}, expected ${Number(slope.toPrecision(5))} ± ${Number(uncertainty.toPrecision(1))}. ` +
      `The cells of dy were ${point.showWeights()}.`,
  );
}

/** Throws a `Fault` if central differences refute the first backend's gradient, here and close by. It tallies by path. */
export async function againstDifferences<V>(setup: Setup<V>, point: Point<V>, count: number) {
  const persists = async (cell: Cell) => {
    for (const neighbour of await point.around()) if ((await neighbour?.judge(cell))?.claim !== 'wrong') return false;
    return true;
  };
  const tallies = point.variables.map(({ path }) => ({ path, cells: 0, setAside: 0 }));
  for (const cell of point.cells(count)) {
    const judgement = await point.judge(cell);
    if (judgement.claim === 'wrong' && (await persists(cell)))
      throw wrongSlope(setup.baseline.backend.name, point, cell, judgement);
    itemAt(tallies, cell.variable).cells++;
    if (judgement.claim !== 'right') itemAt(tallies, cell.variable).setAside++;
  }
  return tallies;
}

/** A function is taken to move by its usual size over one part in this many of its inputs' range. */
const STEEPNESS = 16;

/**
 * A slope such as `1 - tanh(x)²` keeps the rounding error of its steepest part where it has all but vanished. Ordinary
 * gradients need not show how steep that is, so it is judged from the function's results.
 */
function saturationError({ inputMagnitude, results }: Typical): number {
  const usual = largest(results.map(({ magnitude }) => magnitude));
  return (relativeError(FLOAT32, BASE_ULPS) * usual * STEEPNESS) / Math.max(inputMagnitude, 1);
}

/** One tensor's gradient on two backends. */
interface Comparison extends Pair {
  readonly disagreement: Disagreement | undefined;
}

/** Holds another backend's gradient against the first's, in every cell. */
export class Rival<V> {
  private readonly compared = new WeakMap<Point<V>, Promise<Comparison[]>>();

  constructor(
    private readonly setup: Setup<V>,
    private readonly session: Session<Tensor>,
    private readonly tolerance: Tolerance,
    private readonly comparer: Comparer<V>,
  ) {}

  private async compare(point: Point<V>): Promise<Comparison[]> {
    const { session } = this;
    const { code, baseline } = this.setup;
    const gradients = await code.gradients(session, point.values);
    const pairs = gradients.map((actual, i) => ({
      path: itemAt(point.variables, i).path,
      actual,
      expected: itemAt(point.gradients, i),
    }));
    const disagreements = await this.comparer.compare(point.values, pairs, {
      rerun: code.rerun('gradients', session, point.values),
      expectedFrom: code.rerun('gradients', baseline, point.values) ?? 'black box',
      // The worst elements may lie on kinks, and must not hide the rest.
      measuresAll: true,
    });
    return pairs.map((pair, i) => ({ ...pair, disagreement: disagreements[i] }));
  }

  private async persists(point: Point<V>, { variable, position }: Cell): Promise<boolean> {
    for (const neighbour of await point.around()) {
      if (!neighbour) return false;
      if (!this.compared.has(neighbour)) this.compared.set(neighbour, this.compare(neighbour));
      const there = await present(this.compared.get(neighbour)).catch(ignoreUnlessFatal);
      if (!there?.[variable]?.disagreement?.difference.wrong[position]) return false;
    }
    return true;
  }

  /** Whether a cell that is past its allowance has no excuse in a kink or in rounding. */
  private async isFault(point: Point<V>, cell: Cell, got: number, wanted: number): Promise<boolean> {
    // No side of a kink has a slope of NaN, so that needs only a sound slope to be held against.
    if (!Number.isFinite(got) && (await point.judge(cell)).claim === 'right') return true;
    const slight = this.tolerance === 'auto' && Math.abs(got - wanted) <= saturationError(await this.setup.typical());
    if (slight && (await point.judge(cell, got)).claim !== 'wrong') return false;
    return this.persists(point, cell);
  }

  /** Throws if the gradients differ at a point. */
  async check(point: Point<V>): Promise<Tally> {
    const tally = { cells: 0, setAside: 0 };
    for (const [variable, { path, actual, expected, disagreement }] of (await this.compare(point)).entries()) {
      const wrong = disagreement?.difference.wrong;
      for (let position = 0; position < actual.data.length; position++) {
        const got = Number(actual.data[position]);
        const wanted = Number(expected.data[position]);
        if (disagreement && wrong?.[position] && (await this.isFault(point, { variable, position }, got, wanted))) {
          const names = { actual: this.session.backend.name, expected: this.setup.baseline.backend.name };
          const failure = diagnostic('wrong-value', {
            ...disagreement,
            comparison: { of: 'gradients', ...names, path },
          });
          throw errorFor(failure, explainMeasured(disagreement));
        }
        tally.cells++;
        if (wrong?.[position] || !(Math.abs(got - wanted) <= VAGUE * (point.scales[variable] || 1))) tally.setAside++;
      }
    }
    return tally;
  }
}
