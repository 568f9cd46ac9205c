// Matrices made from orthogonal factors and chosen singular values.
import type { Arbitrary } from 'fast-check';
import { checkOptions, show } from '../../core/options.js';
import type { Source } from '../../core/source.js';
import { allocate, type FloatDType } from '../dtype.js';
import { FLOAT64, type FloatFormat } from '../float-format.js';
import type { TensorIn } from '../layout/laid-out.js';
import { TensorMaker } from '../recipe/draw.js';
import { type Shape, showShape, sizeOf } from '../shape.js';
import { orthonormalColumns, transposed, weightedProduct } from './reflections.js';
import { diagonalShape, forEachBlock, MATRIX_OPTIONS, matrixShaper, realFormat } from './structure.js';
import { type AnyLayout, type MatrixOptions, sidesOf, structured, valuesOf } from './structure.js';

/** A batch of float64 matrices or vectors, which are made one at a time from their number. */
type Batch = () => (matrix: number) => Float64Array;

function drawBlocks(source: Source, min: number, shape: Shape, length: number): Batch {
  const plain = new TensorMaker('a factor', 'float64', { min, max: 1, allowNegativeZero: false }).draw(source, shape);
  return () => {
    const values = valuesOf(plain);
    return (matrix) => values.subarray(matrix * length, (matrix + 1) * length);
  };
}

function drawOrthonormal(source: Source, shape: Shape, rows: number, columns: number): Batch {
  const seeds = drawBlocks(source, -1, [...shape.slice(0, -2), rows, columns], rows * columns);
  return () => {
    const seedsOf = seeds();
    return (matrix) => orthonormalColumns(seedsOf(matrix), rows, columns);
  };
}

/** Values from 1 to `spread`, even in their logarithms. Now and then they span all of that range. */
function drawSpectrum(source: Source, shape: Shape, spread: number): Batch {
  const stretched = source.boolean(0.3);
  const exponents = drawBlocks(source, 0, diagonalShape(shape), Math.min(...sidesOf(shape)));
  return () => {
    const exponentsOf = exponents();
    return (matrix) => {
      const drawn = exponentsOf(matrix);
      const low = drawn.reduce((a, b) => Math.min(a, b));
      const high = drawn.reduce((a, b) => Math.max(a, b));
      return drawn.map((power) => spread ** (stretched && high > low ? (power - low) / (high - low) : power));
    };
  };
}

/** Rounds each matrix to the dtype. What is left of a cancellation becomes 0, and so does a subnormal. */
function assemble(dtype: FloatDType, format: FloatFormat, shape: Shape, matrixAt: (matrix: number) => Float64Array) {
  const floor = Math.max(format.minNormal, FLOAT64.epsilon);
  return forEachBlock(allocate(dtype, sizeOf(shape)), sizeOf(sidesOf(shape)), (block, matrix) =>
    block.set(matrixAt(matrix).map((value) => (Math.abs(value) < floor ? 0 : format.round(value)))),
  );
}

/**
 * Matrices with orthonormal columns, or rows if they are wider than tall, to within the rounding of each cell.
 * They shrink toward a small identity matrix.
 *
 * @example
 * ```ts
 * import { orthogonalMatrices, sample } from 'tensorcheck';
 *
 * console.log(sample(orthogonalMatrices({ size: 3 })));
 * ```
 */
export function orthogonalMatrices<D extends FloatDType = 'float32', L extends AnyLayout = undefined>(
  options: MatrixOptions<D, L> = {},
): Arbitrary<TensorIn<D, L>> {
  const where = 'orthogonalMatrices';
  checkOptions(where, options, MATRIX_OPTIONS);
  return structured(where, options, matrixShaper(where, options, false), (dtype) => {
    const format = realFormat(where, dtype);
    return {
      draw(source, shape) {
        const [rows, columns] = sidesOf(shape);
        const tall = drawOrthonormal(source, shape, Math.max(rows, columns), Math.min(rows, columns));
        return () => {
          const q = tall();
          return assemble(dtype as FloatDType, format, shape, (at) =>
            rows < columns ? transposed(q(at), columns, rows) : q(at),
          );
        };
      },
    };
  });
}

export interface ConditionOptions<
  D extends FloatDType = FloatDType,
  L extends AnyLayout = AnyLayout,
> extends MatrixOptions<D, L> {
  /** The most that the largest singular value is times the smallest, after rounding to the dtype. Default 100. */
  readonly maxCondition?: number;
}

/** The spread of singular values that rounding cannot take past `maxCondition`, by Weyl's inequality. */
function safeSpread(format: FloatFormat, shape: Shape, maxCondition: number): number {
  const [rows, columns] = sidesOf(shape);
  const rounding = (format.epsilon / 2) * Math.sqrt(Math.min(rows, columns));
  const error =
    rounding + format.minNormal * Math.sqrt(rows * columns) + 8 * FLOAT64.epsilon * Math.max(rows, columns, 1);
  return 1 / ((1 + error) / maxCondition + error);
}

/** Below this, Cholesky's method cannot break down in the format's own arithmetic (Demmel's bound). */
const choleskySpread = (format: FloatFormat, n: number) => Math.max(2, 1 / (n * (n + 1) * format.epsilon));

function spectral<D extends FloatDType, L extends AnyLayout>(
  where: string,
  options: ConditionOptions<D, L>,
  definite: boolean,
): Arbitrary<TensorIn<D, L>> {
  checkOptions(where, options, [...MATRIX_OPTIONS, 'maxCondition']);
  const { maxCondition = 100 } = options;
  if (typeof maxCondition !== 'number' || !(maxCondition > 1)) {
    throw new RangeError(
      `${where}: maxCondition must be a number above 1, but got ${show(maxCondition)}. For 1 itself, use orthogonalMatrices.`,
    );
  }
  return structured(where, options, matrixShaper(where, options, definite), (dtype) => {
    const format = realFormat(where, dtype);
    return {
      check(shape) {
        if (safeSpread(format, shape, maxCondition) >= 1) return;
        throw new RangeError(
          `${where}: maxCondition (${maxCondition}) clashes with dtype ${dtype}, whose rounding alone may exceed it at shape ${showShape(shape)}. Raise it or use a wider dtype.`,
        );
      },
      draw(source, shape) {
        const [rows, columns] = sidesOf(shape);
        const inner = Math.min(rows, columns);
        const spread = Math.min(
          safeSpread(format, shape, maxCondition),
          definite ? choleskySpread(format, rows) : Infinity,
        );
        // A whole number reads better in a counterexample.
        const spectrum = drawSpectrum(source, shape, spread > 10 ? Math.floor(spread) : spread);
        const left = drawOrthonormal(source, shape, rows, inner);
        const right = definite ? undefined : drawOrthonormal(source, shape, columns, inner);
        return () => {
          const weights = spectrum();
          const u = left();
          const v = right?.();
          return assemble(dtype as FloatDType, format, shape, (at) => {
            const q = u(at);
            return weightedProduct(q, weights(at), v?.(at) ?? q);
          });
        };
      },
    };
  });
}

/**
 * Matrices of full rank whose singular values lie between about 1 and `maxCondition`. They need not be square.
 * They shrink toward a small identity matrix.
 *
 * @example
 * ```ts
 * import { conditionedMatrices, sample } from 'tensorcheck';
 *
 * console.log(sample(conditionedMatrices({ shape: [4, 3], maxCondition: 10 })));
 * ```
 */
export function conditionedMatrices<D extends FloatDType = 'float32', L extends AnyLayout = undefined>(
  options: ConditionOptions<D, L> = {},
): Arbitrary<TensorIn<D, L>> {
  return spectral('conditionedMatrices', options, false);
}

/**
 * Symmetric matrices whose eigenvalues lie between about 1 and `maxCondition`, or a lower bound where the dtype's
 * precision needs one for Cholesky's method. They shrink toward a small identity matrix.
 *
 * @example
 * ```ts
 * import { positiveDefiniteMatrices, sample } from 'tensorcheck';
 *
 * console.log(sample(positiveDefiniteMatrices({ size: 3, maxCondition: 10 })));
 * ```
 */
export function positiveDefiniteMatrices<D extends FloatDType = 'float32', L extends AnyLayout = undefined>(
  options: ConditionOptions<D, L> = {},
): Arbitrary<TensorIn<D, L>> {
  return spectral('positiveDefiniteMatrices', options, true);
}
