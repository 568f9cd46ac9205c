// Tensors with a rule for each row: probabilities, sorted, permutations and non-zero.
import type { Arbitrary } from 'fast-check';
import type { Drawable } from '../../core/composite.js';
import { Gen } from '../../core/gen.js';
import { checkBoolean, checkOptions, show } from '../../core/options.js';
import { isArbitrary } from '../../core/source.js';
import { allocate, DTYPES, type DType, type Entries, type FloatDType, INTEGER_DTYPES, toScalar } from '../dtype.js';
import type { ComplexDType, IntegerDType } from '../dtype.js';
import { checkBounds, type ElementBounds } from '../elements.js';
import { LazyTensor } from '../host-tensor.js';
import { layoutDrawer, type TensorIn } from '../layout/laid-out.js';
import type { Layout } from '../layout/layouts.js';
import { rowsOf } from '../layout/storage.js';
import { elementsFor, perDType, TensorMaker } from '../recipe/draw.js';
import { type Shape, showShape, sizeOf } from '../shape.js';
import type { ShapeOption } from '../shapes/shape-option.js';
import { TENSOR_OPTIONS, tensorDrawer, type TensorOptions } from '../tensors.js';
import { forEachBlock, realFormat, rowShaper, sizeShaper, structured, unsuitable, valuesOf } from './structure.js';
import type { AnyLayout, StructureOptions } from './structure.js';

type RealDType = Exclude<DType, ComplexDType>;

/** A scalar counts as a row of one. */
const lengthOf = (shape: Shape) => shape.at(-1) ?? 1;

function checkReal(where: string, dtype: DType): void {
  if (DTYPES[dtype].parts === 2) throw unsuitable(where, dtype, 'a real dtype');
}

function refuseEmptyRows(where: string, shape: Shape, wanted: string): void {
  if (lengthOf(shape) > 0 || rowsOf(shape) === 0) return;
  throw new RangeError(
    `${where}: shape ${showShape(shape)} has empty rows, which cannot ${wanted}. End it with 1 or more.`,
  );
}

export interface ProbabilityOptions<
  D extends FloatDType = FloatDType,
  L extends AnyLayout = AnyLayout,
> extends StructureOptions<D, L> {
  /** The last axis is a row. Default: one or two axes, with sides from 1 to 6. */
  readonly shape?: ShapeOption;
  /** Default true. */
  readonly allowZero?: boolean;
}

/**
 * Tensors whose rows are probabilities. All are multiples of half the dtype's epsilon, so a row sums to exactly 1 in
 * any order. They shrink toward a small shape and rows like `[1, 0, 0]`, or even rows without `allowZero`.
 *
 * @example
 * ```ts
 * import { probabilityRows, sample } from 'tensorcheck';
 *
 * console.log(sample(probabilityRows({ shape: [2, 4], allowZero: false })));
 * ```
 */
export function probabilityRows<D extends FloatDType = 'float32', L extends AnyLayout = undefined>(
  options: ProbabilityOptions<D, L> = {},
): Arbitrary<TensorIn<D, L>> {
  const where = 'probabilityRows';
  checkOptions(where, options, ['dtype', 'shape', 'layout', 'allowZero']);
  const least = checkBoolean(where, 'allowZero', options.allowZero ?? true) ? 0 : 1;
  const maker = new TensorMaker(where, 'float64', { min: 0, max: 1 });
  return structured(where, options, rowShaper(where, options.shape, 2), (dtype) => {
    const shares = 2 / realFormat(where, dtype).epsilon;
    const divide = (row: Float64Array) => {
      if (row.every((weight) => weight === 0)) row.fill(1, 0, least > 0 ? row.length : 1);
      const total = row.reduce((sum, weight) => sum + weight, 0);
      // Rounding the running sum, not each weight, leaves no remainder.
      let sum = 0;
      let given = 0;
      row.forEach((weight, i) => {
        const due = Math.round(((sum += weight) / total) * (shares - least * row.length));
        [row[i], given] = [(due - given + least) / shares, due];
      });
    };
    return {
      check(shape) {
        refuseEmptyRows(where, shape, 'sum to 1');
        if (least * lengthOf(shape) <= shares) return;
        throw new RangeError(
          `${where}: allowZero (false) clashes with shape ${showShape(shape)}, since ${dtype} has only ${shares} shares for a row. Use a wider dtype.`,
        );
      },
      draw(source, shape) {
        const weights = maker.draw(source, shape);
        return () => {
          const data = allocate(dtype as FloatDType, sizeOf(shape));
          data.set(forEachBlock(valuesOf(weights), lengthOf(shape), divide));
          return data;
        };
      },
    };
  });
}

export interface SortedOptions<D extends RealDType = RealDType, L extends AnyLayout = AnyLayout> extends TensorOptions<
  D,
  L
> {
  /** Default false. */
  readonly descending?: boolean;
}

/**
 * Tensors that are sorted along their last axis, and strictly with `unique`. NaN counts as the greatest value, and -0
 * as less than 0. By default they have one to three axes. They shrink as `tensors` does.
 *
 * @example
 * ```ts
 * import { sample, sortedTensors } from 'tensorcheck';
 *
 * console.log(sample(sortedTensors({ shape: [6], unique: true })));
 * ```
 */
export function sortedTensors<D extends RealDType = 'float32', L extends AnyLayout = undefined>(
  options: SortedOptions<D, L> = {},
): Arbitrary<TensorIn<D, L>> {
  const where = 'sortedTensors';
  checkOptions(where, options, [...TENSOR_OPTIONS, 'descending']);
  const descending = checkBoolean(where, 'descending', options.descending ?? false);
  const checkDrawn = perDType(where, options.dtype ?? 'float32', (dtype) => checkReal(where, dtype));
  const draw = tensorDrawer(where, options as TensorOptions, 1);
  const layOut = layoutDrawer(where, options.layout as Drawable<Layout> | undefined);
  return new Gen(where, (source) => {
    const plain = draw(source);
    const { dtype, shape } = plain;
    checkDrawn(dtype);
    const sort = () =>
      forEachBlock(valuesOf(plain), lengthOf(shape), (row) => (descending ? row.sort().reverse() : row.sort()));
    return layOut(source, new LazyTensor(dtype, [...shape], sort)) as TensorIn<D, L>;
  });
}

export interface PermutationOptions<
  D extends IntegerDType = IntegerDType,
  L extends AnyLayout = AnyLayout,
> extends StructureOptions<D, L> {
  /** Default `'int32'`. */
  readonly dtype?: Drawable<D>;
}

/**
 * Vectors that hold each of 0 to `size` - 1 once. They shrink toward a short one in order.
 *
 * @param size Default: from 1 to 6.
 *
 * @example
 * ```ts
 * import { permutations, sample } from 'tensorcheck';
 *
 * console.log(sample(permutations(5)));
 * ```
 */
export function permutations<D extends IntegerDType = 'int32', L extends AnyLayout = undefined>(
  size?: Drawable<number>,
  options: PermutationOptions<D, L> = {},
): Arbitrary<TensorIn<D, L>> {
  const where = 'permutations';
  checkOptions(where, options, ['dtype', 'layout']);
  const maker = new TensorMaker(where, 'uint32');
  const typed = { ...options, dtype: options.dtype ?? ('int32' as D) };
  return structured(where, typed, sizeShaper(where, size, 1), (dtype) => {
    if (!INTEGER_DTYPES.includes(dtype as IntegerDType)) throw unsuitable(where, dtype, 'an integer dtype');
    return {
      check([n = 0]) {
        if (toScalar(dtype, Math.max(0, n - 1)) !== undefined) return;
        throw new RangeError(
          `${where}: size (${n}) clashes with dtype ${dtype}, which cannot hold ${n - 1}. Use a wider one.`,
        );
      },
      draw(source, [n = 0]) {
        const jumps = maker.draw(source, [n]);
        return () => {
          const data = allocate(dtype, n);
          const order: Entries = data;
          for (let i = 0; i < n; i++) order[i] = toScalar(dtype, i)!;
          valuesOf(jumps).forEach((jump, i) => {
            const j = i + (jump % (n - i));
            [order[i], order[j]] = [order[j]!, order[i]!];
          });
          return data;
        };
      },
    };
  });
}

export interface NonZeroOptions<
  D extends RealDType = RealDType,
  L extends AnyLayout = AnyLayout,
> extends StructureOptions<D, L> {
  /** The last axis is a row. Default: one axis, with a side from 1 to 6. */
  readonly shape?: ShapeOption;
  /** Default: [-10, 10] for floats, the whole range for integers. */
  readonly elements?: ElementBounds | 'finite' | 'any';
  /** Some element of each row has this magnitude or more. Default: the least whose square does not underflow. */
  readonly minNorm?: number;
}

/**
 * Tensors in which no row has a norm of zero. They shrink toward a small shape, with a single 1 in each row.
 *
 * @example
 * ```ts
 * import { nonZeroTensors, sample } from 'tensorcheck';
 *
 * console.log(sample(nonZeroTensors({ shape: [2, 3] })));
 * ```
 */
export function nonZeroTensors<D extends RealDType = 'float32', L extends AnyLayout = undefined>(
  options: NonZeroOptions<D, L> = {},
): Arbitrary<TensorIn<D, L>> {
  const where = 'nonZeroTensors';
  checkOptions(where, options, ['dtype', 'shape', 'layout', 'elements', 'minNorm']);
  const { elements, minNorm } = options;
  if (minNorm !== undefined && !(Number.isFinite(minNorm) && minNorm > 0)) {
    throw new RangeError(`${where}: minNorm must be a finite number above 0, but got ${show(minNorm)}.`);
  }
  if (isArbitrary(elements)) {
    throw new TypeError(`${where}: elements must be bounds like { min: 0 }, so that a non-zero one can be found.`);
  }
  return structured(where, options, rowShaper(where, options.shape, 1), (dtype) => {
    checkReal(where, dtype);
    const least = minNorm ?? Math.sqrt(DTYPES[dtype].format?.minNormal ?? 1);
    const bounds = checkBounds(where, elementsFor(where, options.dtype, dtype, elements) as ElementBounds, dtype);
    const maker = new TensorMaker(where, dtype, bounds);
    const large = {
      ...bounds,
      minMagnitude: Math.max(least, Number(bounds.minMagnitude ?? 0)),
      allowNegativeZero: false,
    };
    const { simplest } = new TensorMaker(`${where}: for minNorm (${least})`, dtype, large);
    const mend = (row: Entries, number: number) => {
      for (let i = 0; i < row.length; i++) if (row[i]! >= least || row[i]! <= -least) return;
      row[number % row.length] = simplest;
    };
    return {
      check: (shape) => refuseEmptyRows(where, shape, 'have a norm above 0'),
      draw(source, shape) {
        const plain = maker.draw(source, shape);
        return () => forEachBlock(valuesOf(plain), lengthOf(shape), mend);
      },
    };
  });
}
