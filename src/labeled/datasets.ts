// Generators of datasets: several variables over shared dimensions.
import type { Arbitrary } from 'fast-check';
import type { Drawable } from '../core/composite.js';
import { Gen } from '../core/gen.js';
import { checkOptions, show } from '../core/options.js';
import { present } from '../core/present.js';
import type { Random } from '../core/random.js';
import { isArbitrary, type Source } from '../core/source.js';
import type { DType } from '../tensor/dtype.js';
import type { Elements } from '../tensor/elements.js';
import { boundsOf, randomCount } from '../tensor/shapes/limits.js';
import { coordinates, fixedCoordinates, LABEL_OPTIONS, SIDE_OPTIONS, simpleCoordinate } from './coords.js';
import type { Coordinate, CoordsOptions, SideOptions } from './coords.js';
import { DATA_ARRAY_OPTIONS, type DataArrayOptions, drawnDimensions } from './data-arrays.js';
import { byName, checkVariables } from './names.js';
import { coordsRecord, type Dataset, type Label } from './values.js';
import { checkLargest, DATA_OPTIONS, type DataOptions, drawCoords, isByVariable, variable } from './variables.js';

export interface DatasetOptions<D extends DType = DType> extends DataArrayOptions<D> {
  /** Default 0. */
  readonly minVars?: number;
  /** Default: 5, or `minVars` if that is more. */
  readonly maxVars?: number;
}

/** The dimensions of each variable, by its name. */
export type VarsToDims<V extends string> = Readonly<Record<V, readonly string[]>>;

export interface VariableOptions<D extends DType = DType> {
  /** One for all variables, or a record by variable. Default `'float32'`. */
  readonly dtype?: Drawable<D> | Readonly<Record<string, Drawable<D>>>;
  /** One for all variables, or a record by variable. Default: [-10, 10] for floats, the whole range for integers. */
  readonly elements?: Elements | Readonly<Record<string, Elements>>;
}

/** Some of the dimensions, in any order. */
function drawSubset(source: Source, dims: Iterable<string>, min: number): string[] {
  const left = [...dims];
  const count = (random: Random) => random.integer(min, left.length);
  return source.repeat('axis', { min, max: left.length, count }, () =>
    present(left.splice(source.integer(0, left.length - 1), 1)[0]),
  );
}

/**
 * Datasets with everything drawn. Each dimension belongs to some variable. They shrink toward few variables of few,
 * short dimensions, labels 0, 1, 2... and zeros.
 *
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { datasets } from 'tensorcheck/labeled';
 *
 * console.log(sample(datasets({ maxVars: 2 })));
 * ```
 */
export function datasets<D extends DType = 'float32'>(options: DatasetOptions<D> = {}): Arbitrary<Dataset<D>> {
  const where = 'datasets';
  checkOptions(where, options, [...DATA_ARRAY_OPTIONS, 'minVars', 'maxVars']);
  const [min, max] = boundsOf(where, 'Vars', options, { min: 0, max: () => 5 });
  const dimensions = drawnDimensions(where, options);
  const drawVariable = variable(where, options);
  const count = (random: Random) => randomCount(random, min, max);
  return new Gen(where, (source) => {
    const name = dimensions.namesFor(source);
    const coords = dimensions.draw(source, name);
    const variables = source.repeat('variable', { min, max, count }, () => {
      const dims = drawSubset(source, coords.keys(), dimensions.minDims);
      return [name('variable'), drawVariable(source, dims, coords)] as const;
    });
    const used = [...coords.keys()].filter((dim) => variables.some(([, { dims }]) => dims.includes(dim)));
    return { coords: coordsRecord(used, coords), dataVars: Object.fromEntries(variables) } as Dataset<D>;
  });
}

function overVariables<D extends DType, V extends string>(
  where: string,
  { variables, dims }: ReturnType<typeof checkVariables>,
  coordinateOf: (dim: string) => Coordinate,
  { dtype, elements }: VariableOptions<D>,
): Arbitrary<Dataset<D, V>> {
  const names = [...variables.keys()];
  const dtypes = typeof dtype === 'object' && !isArbitrary(dtype) ? byName(where, 'dtype', dtype, names) : undefined;
  const contents = isByVariable(elements) ? byName(where, 'elements', elements, names) : undefined;
  const drawers = [...variables].map(([name, own]) => {
    const place = `${where}: ${show(name)}`;
    checkLargest(place, `the sides and the ${own.length} dimensions`, own.map(coordinateOf));
    const options = { dtype: dtypes ? dtypes.get(name) : dtype, elements: contents ? contents.get(name) : elements };
    return { name, own, draw: variable(place, options as DataOptions) };
  });
  return new Gen(where, (source) => {
    const coords = drawCoords(source, dims, coordinateOf);
    const dataVars = Object.fromEntries(drawers.map(({ name, own, draw }) => [name, draw(source, own, coords)]));
    return { coords: coordsRecord(dims, coords), dataVars } as Dataset<D, V>;
  });
}

/**
 * Datasets with these variables and dimensions. They shrink toward short dimensions, labels 0, 1, 2... and zeros.
 *
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { fixedDatasets } from 'tensorcheck/labeled';
 *
 * console.log(sample(fixedDatasets({ rain: ['time', 'site'], height: ['site'] })));
 * ```
 */
export function fixedDatasets<V extends string, D extends DType = 'float32'>(
  varsToDims: VarsToDims<V>,
  options: VariableOptions<D> & CoordsOptions = {},
): Arbitrary<Dataset<D, V>> {
  const where = 'fixedDatasets';
  const outline = checkVariables(where, varsToDims);
  checkOptions(where, options, [...DATA_OPTIONS, ...LABEL_OPTIONS, 'coords']);
  return overVariables(where, outline, coordinates(where, options, outline.dims), options);
}

/**
 * Datasets with these variables and all these coordinates, used or not. They shrink toward zeros.
 *
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { fixedCoordsDatasets } from 'tensorcheck/labeled';
 *
 * console.log(sample(fixedCoordsDatasets({ height: ['site'] }, { site: ['north', 'south'] })));
 * ```
 */
export function fixedCoordsDatasets<V extends string, D extends DType = 'float32'>(
  varsToDims: VarsToDims<V>,
  coords: Readonly<Record<string, readonly Label[]>>,
  options: VariableOptions<D> = {},
): Arbitrary<Dataset<D, V>> {
  const where = 'fixedCoordsDatasets';
  const outline = checkVariables(where, varsToDims, byName(where, 'coords', coords).keys());
  checkOptions(where, options, DATA_OPTIONS);
  const fixed = fixedCoordinates(where, coords, outline.dims);
  return overVariables(where, outline, (dim) => present(fixed.get(dim)), options);
}

/**
 * Datasets with these variables, and each dimension labeled 0 to n - 1. They shrink toward short dimensions and zeros.
 *
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { simpleDatasets } from 'tensorcheck/labeled';
 *
 * console.log(sample(simpleDatasets({ u: ['x', 'y'], v: ['x'] })));
 * ```
 */
export function simpleDatasets<V extends string, D extends DType = 'float32'>(
  varsToDims: VarsToDims<V>,
  options: VariableOptions<D> & SideOptions = {},
): Arbitrary<Dataset<D, V>> {
  const where = 'simpleDatasets';
  const outline = checkVariables(where, varsToDims);
  checkOptions(where, options, [...DATA_OPTIONS, ...SIDE_OPTIONS]);
  const coordinate = simpleCoordinate(where, options);
  return overVariables(where, outline, () => coordinate, options);
}
