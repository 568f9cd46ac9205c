// Generators of data arrays: one tensor with named, labeled axes.
import type { Arbitrary } from 'fast-check';
import { Gen } from '../core/gen.js';
import { checkOptions } from '../core/options.js';
import { present } from '../core/present.js';
import type { Source } from '../core/source.js';
import type { DType } from '../tensor/dtype.js';
import { MAX_RANK } from '../tensor/shape.js';
import { boundsOf } from '../tensor/shapes/limits.js';
import { coordinates, fixedCoordinates, LABEL_OPTIONS, SIDE_OPTIONS, simpleCoordinate } from './coords.js';
import type { Coordinate, CoordsOptions, LabelOptions, SideOptions } from './coords.js';
import { checkDims, namer } from './names.js';
import type { DataArray, Label } from './values.js';
import { checkLargest, DATA_OPTIONS, type DataOptions, drawCoords, variable } from './variables.js';

export interface DataArrayOptions<D extends DType = DType> extends DataOptions<D>, LabelOptions {
  /** The fewest dimensions of a variable. Default 0. */
  readonly minDims?: number;
  /** Default: 5, or `minDims` if that is more. */
  readonly maxDims?: number;
  /** A name that is taken gets a number after it. Default: short names, such as `x` and `time`. */
  readonly names?: Arbitrary<string>;
}

export const DATA_ARRAY_OPTIONS = [...DATA_OPTIONS, ...LABEL_OPTIONS, 'minDims', 'maxDims', 'names'];

/** The checked options of a generator that draws its own dimensions. */
export function drawnDimensions(where: string, options: DataArrayOptions) {
  const [min, max] = boundsOf(where, 'Dims', options, { min: 0, max: () => 5 }, MAX_RANK);
  const coordinate = coordinates(where, options)();
  checkLargest(where, `maxSide (${coordinate.longest}) and maxDims (${max})`, Array<Coordinate>(max).fill(coordinate));
  const draw = (source: Source, name: (kind: 'dimension') => string) =>
    new Map(source.repeat('dimension', { min, max }, () => [name('dimension'), coordinate.draw(source)] as const));
  return { minDims: min, namesFor: namer(where, options.names), draw };
}

/**
 * Data arrays with everything drawn. They shrink toward few, short dimensions, labels 0, 1, 2... and zeros.
 *
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { dataArrays } from 'tensorcheck/labeled';
 *
 * console.log(sample(dataArrays({ maxDims: 2 })));
 * ```
 */
export function dataArrays<D extends DType = 'float32'>(options: DataArrayOptions<D> = {}): Arbitrary<DataArray<D>> {
  const where = 'dataArrays';
  checkOptions(where, options, DATA_ARRAY_OPTIONS);
  const dimensions = drawnDimensions(where, options);
  const drawVariable = variable(where, options);
  return new Gen(where, (source) => {
    const coords = dimensions.draw(source, dimensions.namesFor(source));
    return drawVariable(source, [...coords.keys()], coords) as DataArray<D>;
  });
}

function overDims<D extends DType>(
  where: string,
  dims: readonly string[],
  coordinateOf: (dim: string) => Coordinate,
  options: DataOptions<D>,
): Arbitrary<DataArray<D>> {
  checkLargest(where, `the sides and the ${dims.length} dimensions`, dims.map(coordinateOf));
  const drawVariable = variable(where, options);
  return new Gen(where, (source) => drawVariable(source, dims, drawCoords(source, dims, coordinateOf)) as DataArray<D>);
}

/**
 * Data arrays with these dimensions. They shrink toward short ones, labels 0, 1, 2... and zeros.
 *
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { fixedDataArrays } from 'tensorcheck/labeled';
 *
 * console.log(sample(fixedDataArrays(['time', 'site'], { minSide: 1 })));
 * ```
 */
export function fixedDataArrays<D extends DType = 'float32'>(
  dims: readonly string[],
  options: DataOptions<D> & CoordsOptions = {},
): Arbitrary<DataArray<D>> {
  const where = 'fixedDataArrays';
  const names = checkDims(where, dims);
  checkOptions(where, options, [...DATA_OPTIONS, ...LABEL_OPTIONS, 'coords']);
  return overDims(where, names, coordinates(where, options, names), options);
}

/**
 * Data arrays with these dimensions and labels. Other entries of `coords` are left out. They shrink toward zeros.
 *
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { fixedCoordsDataArrays } from 'tensorcheck/labeled';
 *
 * console.log(sample(fixedCoordsDataArrays(['site'], { site: ['north', 'south'] })));
 * ```
 */
export function fixedCoordsDataArrays<D extends DType = 'float32'>(
  dims: readonly string[],
  coords: Readonly<Record<string, readonly Label[]>>,
  options: DataOptions<D> = {},
): Arbitrary<DataArray<D>> {
  const where = 'fixedCoordsDataArrays';
  const names = checkDims(where, dims);
  checkOptions(where, options, DATA_OPTIONS);
  const fixed = fixedCoordinates(where, coords, names);
  return overDims(where, names, (dim) => present(fixed.get(dim)), options);
}

/**
 * Data arrays with these dimensions, each labeled 0 to n - 1. They shrink toward short ones and zeros.
 *
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { simpleDataArrays } from 'tensorcheck/labeled';
 *
 * console.log(sample(simpleDataArrays(['x', 'y'], { maxSide: 3 })));
 * ```
 */
export function simpleDataArrays<D extends DType = 'float32'>(
  dims: readonly string[],
  options: DataOptions<D> & SideOptions = {},
): Arbitrary<DataArray<D>> {
  const where = 'simpleDataArrays';
  const names = checkDims(where, dims);
  checkOptions(where, options, [...DATA_OPTIONS, ...SIDE_OPTIONS]);
  const coordinate = simpleCoordinate(where, options);
  return overDims(where, names, () => coordinate, options);
}
