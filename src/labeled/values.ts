// The types of labeled arrays, which are plain objects.
import { present } from '../core/present.js';
import type { DType, NumberDType } from '../tensor/dtype.js';
import type { HostTensor } from '../tensor/host-tensor.js';

/** One value of a coordinate. */
export type Label = number | bigint | string | boolean | Date;

/** The labels along each dimension, by its name. */
export type Coords = Record<string, Label[]>;

/** A tensor whose axes have names and labels. It is a plain object, so `on` places its `data`. */
export interface DataArray<D extends DType = NumberDType> {
  /** The name of each axis of `data`. */
  dims: string[];
  coords: Coords;
  data: HostTensor<D>;
}

/** Data arrays that agree on the coordinates of the dimensions that they share. */
export interface Dataset<D extends DType = NumberDType, V extends string = string> {
  coords: Coords;
  dataVars: Record<V, DataArray<D>>;
}

/** Maps are used throughout, and records made only here, so that `__proto__` is a name like any other. */
export function coordsRecord(dims: Iterable<string>, coords: ReadonlyMap<string, readonly Label[]>): Coords {
  const copy = (label: Label) => (label instanceof Date ? new Date(label) : label);
  return Object.fromEntries([...dims].map((dim) => [dim, present(coords.get(dim)).map(copy)]));
}
