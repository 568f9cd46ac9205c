// Draws one variable's tensor to fit its coordinates. Data arrays and datasets share it.
import { type Drawable, drawOrTake } from '../core/composite.js';
import { isPlainObject } from '../core/options.js';
import { present } from '../core/present.js';
import type { Source } from '../core/source.js';
import type { DType } from '../tensor/dtype.js';
import type { Elements } from '../tensor/elements.js';
import { makersFor } from '../tensor/recipe/draw.js';
import { checkShape, MAX_ELEMENTS, sizeOf } from '../tensor/shape.js';
import type { Coordinate } from './coords.js';
import { coordsRecord, type DataArray, type Label } from './values.js';

export interface DataOptions<D extends DType = DType> {
  /** Default `'float32'`. An arbitrary is drawn anew for each variable. */
  readonly dtype?: Drawable<D>;
  /** Default: [-10, 10] for floats, the whole range for integers. */
  readonly elements?: Elements;
}

export const DATA_OPTIONS = ['dtype', 'elements'];

export type DrawnCoords = ReadonlyMap<string, readonly Label[]>;

/** Draws a variable's values over coordinates that are already drawn. */
export type Variable = (source: Source, dims: readonly string[], coords: DrawnCoords) => DataArray<DType>;

export function variable(where: string, { dtype = 'float32', elements }: DataOptions): Variable {
  const makerOf = makersFor(where, dtype, elements, false);
  return (source, dims, coords) => {
    const shape = checkShape(
      where,
      dims.map((dim) => present(coords.get(dim)).length),
    );
    const data = source.span('data', () => makerOf(drawOrTake(source, dtype)).draw(source, shape));
    return { dims: [...dims], coords: coordsRecord(dims, coords), data };
  };
}

/** Bounds hold numbers and flags, so a record of anything else is one by variable, even if a variable is named `min`. */
export function isByVariable(elements: unknown): boolean {
  return (
    isPlainObject(elements) && Object.values(elements).some((value) => ['object', 'string'].includes(typeof value))
  );
}

/** Refuses coordinates that could make a variable too large. `cause` names the options that allow them. */
export function checkLargest(where: string, cause: string, coordinates: readonly Coordinate[]): void {
  const size = sizeOf(coordinates.map(({ longest }) => longest));
  if (size <= MAX_ELEMENTS) return;
  throw new RangeError(
    `${where}: ${cause} allow ${size} elements, past the size limit of ${MAX_ELEMENTS} (2^28). Lower one of them.`,
  );
}

export function drawCoords(
  source: Source,
  dims: readonly string[],
  coordinateOf: (dim: string) => Coordinate,
): DrawnCoords {
  return new Map(dims.map((dim) => [dim, source.span('coordinate', () => coordinateOf(dim).draw(source))]));
}
