// Labeled arrays in the form that xarray reads.
import { fieldsOf } from '../core/choice.js';
import { isPlainObject, show } from '../core/options.js';
import { present } from '../core/present.js';
import { DTYPES, type DType } from '../tensor/dtype.js';
import { type AnyTensor, isHostTensor } from '../tensor/host-tensor.js';
import { stridesOf } from '../tensor/shape.js';
import type { Coords, DataArray, Dataset } from './values.js';

/** A variable or a coordinate, as xarray spells it. */
export interface VariableDict {
  dims: string[];
  /** Nested lists, or for no dimensions the value itself. */
  data: unknown;
  attrs: { dims?: string[] };
  /** For a variable. `from_dict` does not read it, and infers a dtype from the values. */
  dtype?: DType;
}

export interface DataArrayDict extends VariableDict {
  coords: Record<string, VariableDict>;
}

export interface DatasetDict {
  dims: Record<string, number>;
  coords: Record<string, VariableDict>;
  data_vars: Record<string, VariableDict>;
  attrs: Record<string, never>;
}

const mapValues = <T, U>(record: Record<string, T>, map: (value: T, name: string) => U) =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [name, map(value, name)]));

const coordsDict = (coords: Coords) =>
  mapValues(coords, (labels, dim): VariableDict => ({ dims: [dim], data: [...labels], attrs: {} }));

function nested({ dtype, shape, data }: AnyTensor): unknown {
  const strides = stridesOf(shape);
  const element = (at: number) => {
    if (DTYPES[dtype].parts === 2) return { re: data[2 * at], im: data[2 * at + 1] };
    return dtype === 'bool' ? data[at] !== 0 : data[at];
  };
  const visit = (axis: number, at: number): unknown =>
    axis === shape.length
      ? element(at)
      : Array.from({ length: present(shape[axis]) }, (_, i) => visit(axis + 1, at + i * present(strides[axis])));
  return visit(0, 0);
}

function hostData(array: unknown): AnyTensor {
  const { dims, coords, data } = fieldsOf(array);
  if (Array.isArray(dims) && isPlainObject(coords) && isHostTensor(data)) return data;
  throw new TypeError(
    `toDict: expected a data array or a dataset whose tensors are on the host, but got ${show(array)}.`,
  );
}

/** Nested lists end at their first empty axis, so they cannot spell any axis after it. */
const isSpellable = (shape: readonly number[]) => !shape.slice(0, -1).includes(0);

function variableDict(array: DataArray<DType>): VariableDict {
  const { dtype, shape, data } = hostData(array);
  if (isSpellable(shape)) return { dims: [...array.dims], data: nested(array.data), attrs: {}, dtype };
  const axes = [...[...shape.keys()].filter((axis) => present(shape[axis]) > 0), shape.indexOf(0)];
  return {
    dims: axes.map((axis) => present(array.dims[axis])),
    data: nested({ dtype, data, shape: axes.map((axis) => present(shape[axis])) } as AnyTensor),
    attrs: { dims: [...array.dims] },
    dtype,
  };
}

/**
 * The dictionary that xarray's `DataArray.from_dict` or `Dataset.from_dict` reads. A dataset's variable that is empty
 * before its last axis cannot be written as nested lists: it gets its other dimensions and then its first empty one,
 * and its true dimensions in `attrs.dims`.
 *
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { simpleDataArrays, toDict } from 'tensorcheck/labeled';
 *
 * for (const array of sample(simpleDataArrays(['x']))) console.log(toDict(array));
 * ```
 */
export function toDict(array: DataArray<DType>): DataArrayDict;
export function toDict(dataset: Dataset<DType>): DatasetDict;
export function toDict(value: DataArray<DType> | Dataset<DType>): DataArrayDict | DatasetDict;
export function toDict(value: DataArray<DType> | Dataset<DType>): DataArrayDict | DatasetDict {
  if (isPlainObject(fieldsOf(value).dataVars) && isPlainObject(value.coords)) {
    const { coords, dataVars } = value as Dataset<DType>;
    const dims = mapValues(coords, (labels) => labels.length);
    return { dims, coords: coordsDict(coords), data_vars: mapValues(dataVars, variableDict), attrs: {} };
  }
  const tensor = hostData(value);
  // A data array spreads a single value over its coordinates, which gives any empty shape.
  const data = isSpellable(tensor.shape) ? nested(tensor) : 0;
  return {
    dims: [...(value as DataArray<DType>).dims],
    coords: coordsDict(value.coords),
    data,
    attrs: {},
    dtype: tensor.dtype,
  };
}

function pythonJson(value: unknown, float: boolean): string {
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'number') {
    const text = Object.is(value, -0) ? '-0' : String(value);
    return float && /^-?\d+$/.test(text) ? `${text}.0` : text;
  }
  if (Array.isArray(value)) return `[${value.map((item) => pythonJson(item, float)).join(',')}]`;
  if (!isPlainObject(value)) return JSON.stringify(value);
  const floats = typeof value.dtype === 'string' ? DTYPES[value.dtype as DType].format !== undefined : float;
  const members = Object.entries(value).map(
    ([key, item]) => `${JSON.stringify(key)}:${pythonJson(item, floats && key !== 'coords')}`,
  );
  return `{${members.join(',')}}`;
}

/**
 * `toDict` as text for Python's `json.loads`. Unlike `JSON.stringify` it keeps NaN, the infinities, -0 and 64-bit
 * integers, and writes floats as floats. A date becomes its ISO string.
 *
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { simpleDataArrays, toJson } from 'tensorcheck/labeled';
 *
 * for (const array of sample(simpleDataArrays(['x']))) console.log(toJson(array));
 * ```
 */
export function toJson(value: DataArray<DType> | Dataset<DType>): string {
  return pythonJson(toDict(value), false);
}
