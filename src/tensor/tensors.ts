import type { Arbitrary } from 'fast-check';
import { type Drawable, drawOrTake } from '../core/composite.js';
import { Gen } from '../core/gen.js';
import { checkOptions } from '../core/options.js';
import { isArbitrary, type Source } from '../core/source.js';
import type { DType } from './dtype.js';
import type { Elements } from './elements.js';
import type { HostTensor } from './host-tensor.js';
import { makersFor } from './recipe/draw.js';
import { checkShape, type Shape } from './shape.js';

export interface TensorOptions<D extends DType = DType> {
  /** Default `'float32'`. */
  readonly dtype?: Drawable<D>;
  /** Default: up to three axes, with sides from 1 to 5. */
  readonly shape?: Drawable<Shape> | Arbitrary<number[]>;
  /** Default: [-10, 10] for floats, the whole range for integers. */
  readonly elements?: Elements;
  /** No two elements are equal. Default false. */
  readonly unique?: boolean;
  /** The value of most cells. It need not be one of `elements`. Default: none. */
  readonly fill?: Drawable<number | bigint | boolean>;
}

const smallShape = (source: Source) => source.repeat('side', { max: 3 }, () => source.integer(1, 5));

/** Tensors. They shrink toward a small shape, and toward a few small whole numbers among zeros. */
export function tensors<D extends DType = 'float32'>(options: TensorOptions<D> = {}): Arbitrary<HostTensor<D>> {
  const where = 'tensors';
  checkOptions(where, options, ['dtype', 'shape', 'elements', 'unique', 'fill']);
  const { dtype = 'float32', shape, elements, unique, fill } = options;
  const makerOf = makersFor(where, dtype, elements, unique);
  const fixed = shape !== undefined && !isArbitrary(shape) ? [...checkShape(where, shape)] : undefined;
  if (unique && fill !== undefined) throw new RangeError(`${where}: unique clashes with fill. Drop one of them.`);
  if (!isArbitrary(dtype)) {
    if (fixed) makerOf(dtype).checkRoom(fixed);
    if (fill !== undefined && !isArbitrary(fill)) makerOf(dtype).fillCell(fill);
  }
  return new Gen(where, (source) => {
    const maker = makerOf(drawOrTake(source, dtype as Drawable<DType>));
    const sides =
      fixed ?? (shape ? checkShape(where, drawOrTake(source, shape as Drawable<Shape>)) : smallShape(source));
    return maker.draw(source, sides, drawOrTake(source, fill)) as HostTensor<D>;
  });
}
