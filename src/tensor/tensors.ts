// `tensors`, the main generator. It draws a dtype, a shape and a layout, and leaves the values to `recipe/`.
import type { Arbitrary } from 'fast-check';
import { type Drawable, drawOrTake } from '../core/composite.js';
import { Gen } from '../core/gen.js';
import { checkOptions } from '../core/options.js';
import { isArbitrary, type Source } from '../core/source.js';
import type { DType } from './dtype.js';
import { knownDTypes } from './dtypes.js';
import type { Elements } from './elements.js';
import { layoutDrawer, type TensorIn } from './layout/laid-out.js';
import type { Layout } from './layout/layouts.js';
import { makersFor } from './recipe/draw.js';
import { shapeDrawer, type ShapeOption, simplestShape } from './shapes/shape-option.js';
import { drawShape } from './shapes/shapes.js';

export interface TensorOptions<D extends DType = DType, L extends Layout | undefined = Layout | undefined> {
  /** Default `'float32'`. */
  readonly dtype?: Drawable<D>;
  /** Default: up to three axes, with sides from 1 to 5. */
  readonly shape?: ShapeOption;
  /** Default: [-10, 10] for floats, the whole range for integers. */
  readonly elements?: Elements;
  /** No two elements are equal. Default false. */
  readonly unique?: boolean;
  /** The value of most cells. It need not be one of `elements`. Default: none. */
  readonly fill?: Drawable<number | bigint | boolean>;
  /** Adds the values as they lie in memory. `data` is the same in every layout. Default: none. */
  readonly layout?: Drawable<L>;
}

export const TENSOR_OPTIONS = ['dtype', 'shape', 'elements', 'unique', 'fill', 'layout'];

/** Checks the values of the options, and gives the function that draws a tensor, as yet without its layout. */
export function tensorDrawer(where: string, options: TensorOptions, minDims = 0) {
  const { dtype = 'float32', shape, elements, unique, fill } = options;
  const makerOf = makersFor(where, dtype, elements, unique);
  const drawGiven = shape === undefined ? undefined : shapeDrawer(where, shape);
  if (unique && fill !== undefined) throw new RangeError(`${where}: unique clashes with fill. Drop one of them.`);
  for (const maker of knownDTypes(dtype).map(makerOf)) {
    if (unique) maker.checkRoom((drawGiven && simplestShape(drawGiven)) ?? []);
    if (fill !== undefined && !isArbitrary(fill)) maker.fillCell(fill);
  }
  return (source: Source) => {
    const maker = makerOf(drawOrTake(source, dtype));
    const sides =
      drawGiven?.(source) ?? drawShape(source, { minDims, maxDims: 3, minSide: 1, maxSide: 5, maxSize: maker.room });
    return maker.draw(source, sides, drawOrTake(source, fill));
  };
}

/**
 * Tensors. They shrink toward a small shape, and toward a few small whole numbers among zeros.
 *
 * @example
 * ```ts
 * import { sample, tensors } from 'tensorcheck';
 *
 * console.log(sample(tensors({ shape: [2, 3], elements: { min: 0, max: 1 } })));
 * ```
 */
export function tensors<D extends DType = 'float32', L extends Layout | undefined = undefined>(
  options: TensorOptions<D, L> = {},
): Arbitrary<TensorIn<D, L>> {
  const where = 'tensors';
  checkOptions(where, options, TENSOR_OPTIONS);
  const draw = tensorDrawer(where, options as TensorOptions);
  const layOut = layoutDrawer(where, options.layout as Drawable<Layout> | undefined);
  return new Gen(where, (source) => layOut(source, draw(source)) as TensorIn<D, L>);
}
