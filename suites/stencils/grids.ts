// Arrays for the properties that do not come from a stencil's own formula.
import * as fc from 'fast-check';
import { type HostTensor, hostTensor, tensors } from 'tensorcheck';

type Index = [i: number, j: number, k: number];
type Halo = readonly (readonly [number, number])[];

/** A tensor over a domain and a halo around it, with `valueAt` of each cell's indices in the domain. */
export function gridOf(
  domain: readonly number[],
  valueAt: (...index: Index) => number,
  halo: Halo = [],
  dtype: 'float64' | 'int32' = 'float64',
): HostTensor {
  const indices = [0, 1, 2].map((axis) => {
    const [low, high] = halo[axis] ?? [0, 0];
    return Array.from({ length: low + (domain[axis] ?? 1) + high }, (_, n) => n - low);
  });
  const [is, js, ks] = indices as [number[], number[], number[]];
  const values = is.flatMap((i) => js.flatMap((j) => ks.map((k) => valueAt(i, j, k))));
  return hostTensor(
    values,
    indices.slice(0, domain.length).map(({ length }) => length),
    dtype,
  );
}

export const zeros = (domain: readonly number[]): HostTensor => gridOf(domain, () => 0);

/** The same values with a halo in which they repeat, so that nothing enters or leaves. */
export function periodic(values: HostTensor, halo: Halo): HostTensor {
  const { shape, dtype } = values;
  const valueAt = (...index: Index) => values.get(...shape.map((side, axis) => ((index[axis] ?? 0) + 4 * side) % side));
  return gridOf(shape, valueAt, halo, dtype === 'int32' ? dtype : 'float64');
}

export const sumOf = ({ data }: HostTensor): number => [...data].reduce((sum, value) => sum + value, 0);

export const dot = (a: HostTensor, b: HostTensor): number =>
  [...a.data].reduce((sum, value, n) => sum + value * (b.data[n] ?? NaN), 0);

export const between = (min: number, max: number): fc.Arbitrary<number> => fc.double({ min, max, noNaN: true });

/** A wavenumber, in radians for each cell. */
export const wavenumbers = between(-Math.PI, Math.PI);

export const fieldsOf = (shape: number[], min = -10, max = 10): fc.Arbitrary<HostTensor> =>
  tensors({ dtype: 'float64', shape, elements: { min, max } });

/** These properties hold exactly for real numbers. This is float64's rounding on values of about ten. */
export const ROUNDING = { atol: 1e-11 };
