// What the structured generators share: their options, shapes, dtypes and layouts.
import type { Arbitrary } from 'fast-check';
import { type Drawable, drawOrTake } from '../../core/composite.js';
import { Gen } from '../../core/gen.js';
import { checkInteger } from '../../core/options.js';
import { present } from '../../core/present.js';
import { isArbitrary, type Source } from '../../core/source.js';
import { type DataOf, DTYPES, type DType, FLOAT_DTYPES, type FloatDType } from '../dtype.js';
import { knownDTypes } from '../dtypes.js';
import type { FloatFormat } from '../float-format.js';
import { type AnyTensor, LazyTensor } from '../host-tensor.js';
import { layoutDrawer, type TensorIn } from '../layout/laid-out.js';
import type { Layout } from '../layout/layouts.js';
import { perDType } from '../recipe/draw.js';
import { checkShape, type Shape, showShape } from '../shape.js';
import { shapeDrawer, type ShapeOption, simplestShape } from '../shapes/shape-option.js';
import { drawShape } from '../shapes/shapes.js';

// A structured tensor is a function of plain ones. Those shrink, and the structure is made anew at each step.

export type AnyLayout = Layout | undefined;

export interface StructureOptions<D extends DType, L extends AnyLayout> {
  /** Default `'float32'`. */
  readonly dtype?: Drawable<D>;
  /** Default: none. */
  readonly layout?: Drawable<L>;
}

export interface MatrixOptions<D extends DType = DType, L extends AnyLayout = AnyLayout> extends StructureOptions<
  D,
  L
> {
  /** The side of one square matrix. Default: from 1 to 6. */
  readonly size?: Drawable<number>;
  /** In place of `size`. The last two axes are a matrix, and any before them a batch. */
  readonly shape?: ShapeOption;
}

export const MATRIX_OPTIONS = ['dtype', 'size', 'shape', 'layout'];

/** How one dtype's tensors are made. */
export interface Structure {
  /** Refuses a shape that cannot have the structure. */
  check?(shape: Shape): void;
  /** Makes the choices, and gives the function that computes the values from them. */
  draw(source: Source, shape: Shape): () => DataOf[DType];
}

export interface Shaper {
  /** A shape that may be drawn, so that it can be checked before any draw. */
  readonly known: Shape | undefined;
  draw(source: Source): Shape;
}

function givenShape(where: string, shape: ShapeOption, check?: (shape: Shape) => void): Shaper {
  const draw = shapeDrawer(where, shape, check);
  return { draw, known: simplestShape(draw) };
}

const DEFAULT_SIZE = 6;

/** Shapes of `rank` equal sides. */
export function sizeShaper(where: string, size: Drawable<number> | undefined, rank: number): Shaper {
  const shapeOf = (side: unknown) => checkShape(where, Array(rank).fill(checkInteger(where, 'size', side)));
  return {
    known: isArbitrary(size) ? undefined : shapeOf(size ?? DEFAULT_SIZE),
    draw: (source) => shapeOf(size === undefined ? source.integer(1, DEFAULT_SIZE) : drawOrTake(source, size)),
  };
}

export function matrixShaper(where: string, { size, shape }: Pick<MatrixOptions, 'size' | 'shape'>, square: boolean) {
  if (shape === undefined) return sizeShaper(where, size, 2);
  if (size !== undefined) throw new RangeError(`${where}: size clashes with shape. Give one of them.`);
  return givenShape(where, shape, (sides) => {
    if (sides.length >= 2 && (!square || sides.at(-1) === sides.at(-2))) return;
    throw new RangeError(
      `${where}: shape ${showShape(sides)} is not that of ${square ? 'square ' : ''}matrices. End it with two ${square ? 'equal ' : ''}sides.`,
    );
  });
}

/** Shapes whose last axis is a row. */
export function rowShaper(where: string, shape: ShapeOption | undefined, maxDims: number): Shaper {
  if (shape !== undefined) return givenShape(where, shape);
  const limits = { minDims: 1, maxDims, minSide: 1, maxSide: DEFAULT_SIZE, maxSize: Infinity };
  return { known: [DEFAULT_SIZE], draw: (source) => drawShape(source, limits) };
}

export function structured<D extends DType, L extends AnyLayout>(
  where: string,
  options: StructureOptions<D, L>,
  shaper: Shaper,
  structureFor: (dtype: DType) => Structure,
): Arbitrary<TensorIn<D, L>> {
  const option = (options.dtype ?? 'float32') as Drawable<DType>;
  const structureOf = perDType(where, option, structureFor);
  if (shaper.known) for (const dtype of knownDTypes(option)) structureOf(dtype).check?.(shaper.known);
  const layOut = layoutDrawer(where, options.layout as Drawable<Layout> | undefined);
  return new Gen(where, (source) => {
    const dtype = drawOrTake(source, option);
    const structure = structureOf(dtype);
    const shape = shaper.draw(source);
    structure.check?.(shape);
    return layOut(source, new LazyTensor(dtype, [...shape], structure.draw(source, shape))) as TensorIn<D, L>;
  });
}

/** A drawn tensor's values, in a new array at each call. */
export function valuesOf<T extends AnyTensor>(tensor: T): T['data'] {
  return (tensor as AnyTensor as LazyTensor<DType>).copy().data;
}

export function unsuitable(where: string, dtype: DType, wanted: string): RangeError {
  return new RangeError(`${where}: dtype ${dtype} cannot have this structure. Use ${wanted}.`);
}

export function realFormat(where: string, dtype: DType): FloatFormat {
  if (FLOAT_DTYPES.includes(dtype as FloatDType)) return present(DTYPES[dtype].format);
  throw unsuitable(where, dtype, `one of ${FLOAT_DTYPES.join(', ')}`);
}

/** Calls `visit` with each run of `length` entries, as a view, and its number. */
export function forEachBlock<A extends DataOf[DType]>(
  data: A,
  length: number,
  visit: (block: A, at: number) => void,
): A {
  for (let at = 0; at * length < data.length; at++) visit(data.subarray(at * length, (at + 1) * length) as A, at);
  return data;
}

export const sidesOf = (shape: Shape) => shape.slice(-2) as [rows: number, columns: number];

/** One entry for each diagonal cell of each matrix. */
export const diagonalShape = (shape: Shape) => [...shape.slice(0, -2), Math.min(...sidesOf(shape))];
