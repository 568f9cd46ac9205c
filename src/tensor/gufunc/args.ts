// `gufuncArgs`: tensors for the shapes that `shapes.ts` draws.
import type { Arbitrary } from 'fast-check';
import { type Drawable, drawOrTake } from '../../core/composite.js';
import { Gen } from '../../core/gen.js';
import { checkOptions } from '../../core/options.js';
import { present } from '../../core/present.js';
import { isArbitrary } from '../../core/source.js';
import type { DType } from '../dtype.js';
import { knownDTypes } from '../dtypes.js';
import type { Elements } from '../elements.js';
import type { HostTensor } from '../host-tensor.js';
import { makersFor } from '../recipe/draw.js';
import { checkShape } from '../shape.js';
import { type GufuncShapeOptions, SHAPE_OPTIONS, SignatureShapes } from './shapes.js';
import { parseSignature, type PerInput } from './signature.js';

/** One value for all inputs, or one for each. */
export type ByInput<T> = T | readonly (T | undefined)[];

export interface GufuncOptions<D extends DType = DType> extends GufuncShapeOptions {
  /** Default `'float32'`. One arbitrary is drawn once, for all inputs. */
  readonly dtype?: ByInput<Drawable<D>>;
  /** Default: [-10, 10] for floats, the whole range for integers. */
  readonly elements?: ByInput<Elements>;
  /** Default false. */
  readonly unique?: ByInput<boolean>;
}

export const GUFUNC_OPTIONS = [...SHAPE_OPTIONS, 'dtype', 'elements', 'unique'];

/** Spreads an option over the inputs. */
export function byInput<T>(where: string, name: string, option: ByInput<T> | undefined, count: number) {
  if (!Array.isArray(option)) return Array<T | undefined>(count).fill(option as T | undefined);
  if (option.length === count) return option as (T | undefined)[];
  throw new RangeError(
    `${where}: ${name} lists ${option.length} values, but the signature has ${count} inputs. Give one for each, or one for all.`,
  );
}

/**
 * One tensor for each input of a NumPy gufunc signature. They shrink toward small shapes and few non-zero cells.
 *
 * @example
 * ```ts
 * import { gufuncArgs, sample } from 'tensorcheck';
 *
 * console.log(sample(gufuncArgs('(m,n),(n,p)->(m,p)', { minSide: 1 })));
 * ```
 */
export function gufuncArgs<S extends string, D extends DType = 'float32'>(
  signature: S,
  options: GufuncOptions<D> = {},
): Arbitrary<PerInput<S, HostTensor<D>>> {
  const where = 'gufuncArgs';
  checkOptions(where, options, GUFUNC_OPTIONS);
  const shapes = new SignatureShapes(where, parseSignature(where, signature), options);
  const count = shapes.signature.inputs.length;
  const dtypes = byInput<Drawable<DType>>(where, 'dtype', options.dtype, count).map((dtype) => dtype ?? 'float32');
  const elements = byInput(where, 'elements', options.elements, count);
  const unique = byInput(where, 'unique', options.unique, count);
  const makers = dtypes.map((dtype, input) => {
    const place = `${where}: input ${input}`;
    const makerOf = makersFor(place, dtype, elements[input], unique[input]);
    const largest = checkShape(place, shapes.largest(input));
    for (const name of knownDTypes(dtype)) makerOf(name).checkRoom(largest);
    return makerOf;
  });
  return new Gen(where, (source) => {
    const { inputs } = source.span('shapes', () => shapes.draw(source));
    const shared = isArbitrary(options.dtype) ? drawOrTake(source, present(dtypes[0])) : undefined;
    const args = inputs.map((shape, input) =>
      present(makers[input])(shared ?? drawOrTake(source, dtypes[input])).draw(source, shape),
    );
    return args as PerInput<S, HostTensor<D>>;
  });
}
