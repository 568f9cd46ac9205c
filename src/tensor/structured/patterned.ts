// Matrices made by editing the cells of a plain tensor: symmetric, triangular and diagonally dominant.
import type { Arbitrary } from 'fast-check';
import { checkBoolean, checkOptions } from '../../core/options.js';
import { isArbitrary } from '../../core/source.js';
import { DTYPES, type DType, type FloatDType, toScalar } from '../dtype.js';
import { checkBounds, type ElementBounds, type Elements, floatRange } from '../elements.js';
import type { TensorIn } from '../layout/laid-out.js';
import { elementsFor, TensorMaker } from '../recipe/draw.js';
import { showShape } from '../shape.js';
import { diagonalShape, forEachBlock, MATRIX_OPTIONS, matrixShaper, realFormat } from './structure.js';
import { type AnyLayout, type MatrixOptions, sidesOf, structured, valuesOf } from './structure.js';

export interface SymmetricOptions<D extends DType = DType, L extends AnyLayout = AnyLayout> extends MatrixOptions<
  D,
  L
> {
  /** Default: [-10, 10] for floats, the whole range for integers. */
  readonly elements?: Elements;
}

/**
 * Matrices that equal their transposes, bit for bit. They shrink toward a small matrix of zeros.
 *
 * @example
 * ```ts
 * import { sample, symmetricMatrices } from 'tensorcheck';
 *
 * console.log(sample(symmetricMatrices({ size: 3, dtype: 'int32' })));
 * ```
 */
export function symmetricMatrices<D extends DType = 'float32', L extends AnyLayout = undefined>(
  options: SymmetricOptions<D, L> = {},
): Arbitrary<TensorIn<D, L>> {
  const where = 'symmetricMatrices';
  checkOptions(where, options, [...MATRIX_OPTIONS, 'elements']);
  return structured(where, options, matrixShaper(where, options, true), (dtype) => {
    const maker = new TensorMaker(where, dtype, elementsFor(where, options.dtype, dtype, options.elements));
    const { parts } = DTYPES[dtype];
    return {
      draw(source, shape) {
        const plain = maker.draw(source, shape);
        const [n] = sidesOf(shape);
        const at = (i: number, j: number) => (i * n + j) * parts;
        return () =>
          forEachBlock(valuesOf(plain), at(n, 0), (matrix) => {
            for (let i = 0; i < n; i++) for (let j = 0; j < i; j++) matrix.copyWithin(at(i, j), at(j, i), at(j, i + 1));
          });
      },
    };
  });
}

export interface TriangularOptions<D extends DType = DType, L extends AnyLayout = AnyLayout> extends SymmetricOptions<
  D,
  L
> {
  /** Whether the zeros lie below the diagonal. Default false: they lie above it. */
  readonly upper?: boolean;
  /** `'unit'` for ones, or elements of its own: `{ minMagnitude: 1 }` makes the matrix invertible. Default: `elements`. */
  readonly diagonal?: Elements | 'unit';
}

/**
 * Triangular matrices, which need not be square. They shrink toward a small matrix that is zero off its diagonal.
 *
 * @example
 * ```ts
 * import { sample, triangularMatrices } from 'tensorcheck';
 *
 * console.log(sample(triangularMatrices({ size: 3, upper: true, diagonal: 'unit' })));
 * ```
 */
export function triangularMatrices<D extends DType = 'float32', L extends AnyLayout = undefined>(
  options: TriangularOptions<D, L> = {},
): Arbitrary<TensorIn<D, L>> {
  const where = 'triangularMatrices';
  checkOptions(where, options, [...MATRIX_OPTIONS, 'elements', 'upper', 'diagonal']);
  const upper = checkBoolean(where, 'upper', options.upper ?? false);
  const { elements, diagonal } = options;
  return structured(where, options, matrixShaper(where, options, false), (dtype) => {
    const makerOf = (place: string, own?: Elements) =>
      new TensorMaker(place, dtype, elementsFor(place, options.dtype, dtype, own));
    const maker = makerOf(where, elements);
    const diagonalMaker =
      diagonal === undefined || diagonal === 'unit' ? undefined : makerOf(`${where}: diagonal`, diagonal);
    const { parts } = DTYPES[dtype];
    const zero = toScalar(dtype, 0) as never;
    const one = toScalar(dtype, 1) as never;
    return {
      draw(source, shape) {
        const plain = maker.draw(source, shape);
        const own = diagonalMaker?.draw(source, diagonalShape(shape));
        const [rows, columns] = sidesOf(shape);
        const length = Math.min(rows, columns);
        return () => {
          const diagonals = own && valuesOf(own);
          return forEachBlock(valuesOf(plain), columns * parts, (row, number) => {
            const matrix = Math.floor(number / rows);
            const i = number % rows;
            if (upper) row.fill(zero, 0, i * parts);
            else row.fill(zero, (i + 1) * parts);
            for (let part = 0; part < parts && i < length && diagonal !== undefined; part++) {
              row[i * parts + part] = diagonals?.[(matrix * length + i) * parts + part] ?? (part === 0 ? one : zero);
            }
          });
        };
      },
    };
  });
}

export interface DominantOptions<
  D extends FloatDType = FloatDType,
  L extends AnyLayout = AnyLayout,
> extends MatrixOptions<D, L> {
  /** Finite bounds on the cells off the diagonal. Default: [-10, 10]. */
  readonly elements?: ElementBounds;
}

/**
 * Matrices in which each diagonal cell exceeds in magnitude the rest of its row together, however that sum is rounded.
 * They shrink toward a small identity matrix.
 *
 * @example
 * ```ts
 * import { diagonallyDominantMatrices, sample } from 'tensorcheck';
 *
 * console.log(sample(diagonallyDominantMatrices({ size: 3 })));
 * ```
 */
export function diagonallyDominantMatrices<D extends FloatDType = 'float32', L extends AnyLayout = undefined>(
  options: DominantOptions<D, L> = {},
): Arbitrary<TensorIn<D, L>> {
  const where = 'diagonallyDominantMatrices';
  checkOptions(where, options, [...MATRIX_OPTIONS, 'elements']);
  if (isArbitrary(options.elements)) {
    throw new TypeError(`${where}: elements must be bounds like { min: -1, max: 1 }, so that the sums can be bounded.`);
  }
  return structured(where, options, matrixShaper(where, options, true), (dtype) => {
    const format = realFormat(where, dtype);
    const bounds = checkBounds(where, elementsFor(where, options.dtype, dtype, options.elements) as ElementBounds);
    const { low, high, specials } = floatRange(where, dtype, bounds, format);
    const reach = Math.max(-low, high, ...specials.map(Math.abs));
    const maker = new TensorMaker(where, dtype as FloatDType, bounds);
    const slack = (n: number) => 1 + 2 * n * format.epsilon;
    return {
      check(shape) {
        const [n] = sidesOf(shape);
        if (Math.max(1, n) * reach * slack(n) < format.max) return;
        throw new RangeError(
          `${where}: with elements that reach ${reach} and shape ${showShape(shape)}, the diagonal may not be finite in ${dtype}. Narrow the elements or use a smaller size.`,
        );
      },
      draw(source, shape) {
        const plain = maker.draw(source, shape);
        const [n] = sidesOf(shape);
        return () =>
          forEachBlock(valuesOf(plain), n, (row, number) => {
            const i = number % n;
            let rest = 0;
            for (let j = 0; j < n; j++) if (j !== i) rest += Math.abs(row[j]!);
            const clear = format.next(format.ceil(rest * slack(n)));
            row[i] = (row[i]! < 0 ? -1 : 1) * Math.max(format.round(rest + (Math.abs(row[i]!) || 1)), clear);
          });
      },
    };
  });
}
