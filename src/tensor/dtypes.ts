// `dtypes`, the generator of dtype names.
import type { Arbitrary } from 'fast-check';
import { fieldsOf } from '../core/choice.js';
import { Gen } from '../core/gen.js';
import { checkOneOf, show } from '../core/options.js';
import { isArbitrary } from '../core/source.js';
import { checkDType, DTYPE_NAMES, type DType, FLOAT_DTYPES, INTEGER_DTYPES } from './dtype.js';
import type { ComplexDType, FloatDType, IntegerDType } from './dtype.js';

interface Kinds {
  bool: 'bool';
  signed: Extract<IntegerDType, `int${string}`>;
  unsigned: Extract<IntegerDType, `uint${string}`>;
  integer: IntegerDType;
  float: FloatDType;
  complex: ComplexDType;
}

const KINDS: Record<keyof Kinds, readonly DType[]> = {
  bool: ['bool'],
  signed: INTEGER_DTYPES.filter((name) => !name.startsWith('u')),
  unsigned: INTEGER_DTYPES.filter((name) => name.startsWith('u')),
  integer: INTEGER_DTYPES,
  float: FLOAT_DTYPES,
  complex: ['complex64', 'complex128'],
};

/** A backend, a kind of dtype, or a list of dtypes. */
export type DTypeLimit = { readonly name: string; readonly dtypes: readonly DType[] } | keyof Kinds | readonly DType[];

type Within<Limits> = Limits extends readonly [infer First, ...infer Rest]
  ? Within<Rest> & (First extends keyof Kinds ? Kinds[First] : First extends readonly (infer D)[] ? D : DType)
  : DType;

const SIMPLEST_FIRST = [...new Set<DType>(['float32', 'int32', 'uint32', 'float64', ...DTYPE_NAMES])];

const candidates = new WeakMap<object, readonly DType[]>();

function allowedBy(where: string, limit: unknown): { label: string; names: readonly DType[] } {
  if (Array.isArray(limit)) return { label: show(limit), names: limit.map((name) => checkDType(where, name)) };
  const { name, dtypes: held } = fieldsOf(limit);
  if (Array.isArray(held)) return { label: `${String(name)} (${held.join(', ')})`, names: held as DType[] };
  if (typeof limit !== 'string' || DTYPE_NAMES.includes(limit as DType) !== (limit === 'bool')) {
    throw new TypeError(
      `${where}: each argument is a backend like webgpu(), a kind like 'float', or a list like ['int32'], but got ${show(limit)}.`,
    );
  }
  return { label: show(limit), names: KINDS[checkOneOf(where, 'kind', limit, Object.keys(KINDS) as (keyof Kinds)[])] };
}

/**
 * The dtypes that every argument allows, such as `dtypes(webgpu())` or `dtypes(tfjs(), 'float')`. With none, all 15.
 * They shrink toward the first of a list, or else toward float32, int32, uint32 and float64, in that order.
 *
 * @example
 * ```ts
 * import { dtypes, sample } from 'tensorcheck';
 *
 * console.log(sample(dtypes('float')));
 * ```
 */
export function dtypes<const Limits extends readonly DTypeLimit[]>(...limits: Limits): Arbitrary<Within<Limits>> {
  const where = 'dtypes';
  const sets = limits.map((limit) => allowedBy(where, limit));
  const order = (limits.find((limit) => Array.isArray(limit)) as DType[] | undefined) ?? SIMPLEST_FIRST;
  const names = order.filter((name) => sets.every((set) => set.names.includes(name)));
  if (names.length === 0) {
    throw new RangeError(`${where}: no dtype is in ${sets.map(({ label }) => label).join(' and in ')}. Widen one.`);
  }
  const generator = new Gen(where, (source) => source.pick(names) as Within<Limits>);
  candidates.set(generator, names);
  return generator;
}

/** The values of a `dtype` option that are known before any draw, so that clashes with them can be refused at once. */
export function knownDTypes(option: unknown): readonly unknown[] {
  return isArbitrary(option) ? (candidates.get(option) ?? []) : [option];
}
