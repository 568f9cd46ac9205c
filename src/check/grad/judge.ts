import type { Tensor } from '@tensorflow/tfjs-core';
import type { Session } from '../../backend/backend.js';
import type { AutoTolerance } from '../../compare/auto.js';
import { allowanceOf, type Tolerance } from '../../compare/tolerance.js';
import { findDifference, Mismatch } from '../../compare/values.js';
import { Fault } from '../../core/errors.js';
import { wrap } from '../../tensor/host-tensor.js';
import { showScalar } from '../../tensor/print.js';
import { showShape, unravel } from '../../tensor/shape.js';
import { withLooseFunctions } from '../sides.js';
import { type Estimate, VAGUE } from './differences.js';
import { type Cell, ignoreUnlessFatal, type Point, type Subject } from './point.js';

/** How many cells were looked at, and how many of those showed nothing. */
export interface Tally {
  cells: number;
  setAside: number;
}

function wrongSlope<V>(backend: string, point: Point<V>, { variable, position }: Cell, estimate: Estimate): Fault {
  const { path, tensor } = point.variables[variable]!;
  const claimed = point.gradients[variable]!.data[position]!;
  const { slope, uncertainty } = estimate;
  const place = tensor.shape.length > 0 ? ` at ${showShape(unravel(position, tensor.shape))}` : '';
  return new Fault(
    'differences',
    `The gradient for ${path} on ${backend} differs from central differences${place}: ` +
      `got ${showScalar(claimed, 'float32')}, expected ${Number(slope.toPrecision(5))} ± ${Number(uncertainty.toPrecision(1))}. ` +
      `The cells of dy were ${point.showWeights()}.`,
  );
}

/** Throws a `Fault` if central differences refute the first backend's gradient, here and close by. */
export async function againstDifferences<V>(subject: Subject<V>, point: Point<V>, count: number): Promise<Tally> {
  const persists = async (cell: Cell) => {
    for (const neighbour of await point.around()) if ((await neighbour?.judge(cell))?.verdict !== 'wrong') return false;
    return true;
  };
  const cells = point.cells(count);
  let setAside = 0;
  for (const cell of cells) {
    const judgement = await point.judge(cell);
    if (judgement.verdict === 'wrong' && (await persists(cell)))
      throw wrongSlope(subject.baseline.backend.name, point, cell, judgement);
    if (judgement.verdict !== 'right') setAside++;
  }
  return { cells: cells.length, setAside };
}

/** Holds another backend's gradient against the first's, in every cell. */
export class Rival<V> {
  constructor(
    private readonly subject: Subject<V>,
    private readonly session: Session<Tensor>,
    private readonly tolerance: Tolerance,
    private readonly auto: AutoTolerance<V>,
  ) {}

  private async compareAt(point: Point<V>) {
    const { session, tolerance } = this;
    const compute = () => this.subject.code.gradients(session, point.values);
    const [gradients, loose] = await withLooseFunctions(compute, point.loose);
    const pairs = gradients.map((actual, i) => ({ path: '', actual, expected: point.gradients[i]! }));
    const allowances =
      tolerance === 'auto'
        ? await this.auto.allowances(point.values, pairs, loose)
        : pairs.map(() => allowanceOf(tolerance, 'float32'));
    return pairs.map(({ actual, expected }, i) => {
      const allowance = allowances[i]!;
      return { actual, expected, allowance, wrong: findDifference(actual, expected, allowance)?.wrong };
    });
  }

  /** Throws a `Mismatch` unless each difference is within the tolerance or comes from a kink. */
  async check(point: Point<V>): Promise<Tally> {
    const here = await this.compareAt(point);
    const around: (typeof here | undefined)[] = [];
    for (const neighbour of here.some(({ wrong }) => wrong) ? await point.around() : [])
      around.push(neighbour && (await this.compareAt(neighbour).catch(ignoreUnlessFatal)));

    const tally = { cells: 0, setAside: 0 };
    for (const [variable, { actual, expected, allowance, wrong }] of here.entries()) {
      const faulty = new Set<number>();
      for (const [position, got] of actual.data.entries()) {
        const wanted = expected.data[position]!;
        tally.cells++;
        if (!wrong?.[position]) {
          if (!(Math.abs(got - wanted) <= VAGUE * (point.scales[variable] || 1))) tally.setAside++;
          continue;
        }
        const persists = around.every((compared) => compared?.[variable]!.wrong?.[position]);
        // No side of a kink has a slope of NaN, so that needs only a sound slope to be held against.
        const lost = !Number.isFinite(got) && Number.isFinite(wanted) && faulty.size === 0;
        if (persists || (lost && (await point.judge({ variable, position })).verdict === 'right')) faulty.add(position);
        else tally.setAside++;
      }
      if (faulty.size === 0) continue;
      const judged = wrap(
        'float32',
        actual.shape,
        actual.data.map((got, i) => (faulty.has(i) ? got : expected.data[i]!)),
      );
      const [name, baseline] = [this.session, this.subject.baseline].map(({ backend }) => backend.name);
      const heading = `The gradient for ${point.variables[variable]!.path} on ${name} differs from ${baseline}`;
      throw new Mismatch(`${name} value`, heading, findDifference(judged, expected, allowance)!);
    }
    return tally;
  }
}
