// NumPy's advanced indices: tensors of positions.
import type { Arbitrary } from 'fast-check';
import { Gen } from '../../core/gen.js';
import { checkBoolean, checkOneOf, checkOptions } from '../../core/options.js';
import { DTYPES, INTEGER_DTYPES, type IntegerDType } from '../dtype.js';
import type { HostTensor } from '../host-tensor.js';
import { TensorMaker } from '../recipe/draw.js';
import { checkShape, type Shape, showShape, sizeOf } from '../shape.js';
import { type ShapeOption, shapeDrawer } from './shape-option.js';
import { shapes } from './shapes.js';

export interface ArrayIndexOptions<D extends IntegerDType = IntegerDType> {
  /** The shape of each index tensor, and so of what they select. Default: `shapes()`, emptied if `shape` is empty. */
  readonly resultShape?: ShapeOption;
  /** Default `'int32'`. */
  readonly dtype?: D;
  /** Whether an index may count from the end. Default: true, if the dtype is signed. */
  readonly allowNegative?: boolean;
}

/**
 * NumPy's advanced indices: one tensor of positions for each axis of `shape`. They shrink toward a small result
 * and toward zeros.
 *
 * @example
 * ```ts
 * import { integerArrayIndices, sample } from 'tensorcheck';
 *
 * console.log(sample(integerArrayIndices([4, 5], { resultShape: [3] })));
 * ```
 */
export function integerArrayIndices<D extends IntegerDType = 'int32'>(
  shape: Shape,
  options: ArrayIndexOptions<D> = {},
): Arbitrary<HostTensor<D>[]> {
  const where = 'integerArrayIndices';
  const sides = [...checkShape(where, shape)];
  checkOptions(where, options, ['resultShape', 'dtype', 'allowNegative']);
  const dtype = checkOneOf(where, 'integer dtype', options.dtype ?? 'int32', INTEGER_DTYPES) as D;
  const { min: least, max: greatest } = DTYPES[dtype] as { min: bigint; max: bigint };
  const negative = checkBoolean(where, 'allowNegative', options.allowNegative ?? least < 0);
  if (negative && least === 0n) {
    throw new RangeError(`${where}: allowNegative clashes with dtype ${dtype}. Drop it, or use a signed dtype.`);
  }
  const makers = sides.map((side) => {
    const min = negative ? Math.max(-side, Number(least)) : 0;
    return new TensorMaker(where, dtype, { min, max: Math.min(Math.max(0, side - 1), Number(greatest)) });
  });

  const checkResult = (result: Shape) => {
    if (sides.length === 0 ? result.length === 0 : sizeOf(sides) > 0 || sizeOf(result) === 0) return;
    const only = sides.length === 0 ? 'a scalar has no axis to index. Use []' : 'it is empty. Use an empty one';
    throw new RangeError(`${where}: resultShape ${showShape(result)} clashes with shape ${showShape(sides)}: ${only}.`);
  };
  const usual = sides.length === 0 ? [] : shapes(sizeOf(sides) === 0 ? { minSide: 0, maxSize: 0 } : {});
  const { resultShape = usual } = options;
  const drawResult = shapeDrawer(`${where}: resultShape`, resultShape, checkResult);
  return new Gen(where, (source) => {
    const result = drawResult(source);
    return makers.map((maker) => maker.draw(source, result));
  });
}
