import { checkInteger, checkOneOf, checkOptions, checkOrder, isPlainObject, show } from '../core/options.js';
import { type Pair, type Triple, triple } from './ir/ir.js';

const AXES_NAMES = ['I', 'J', 'K', 'IJ', 'IK', 'JK', 'IJK'] as const;

/** Some of the horizontal axes I and J and the vertical axis K. */
export type Axes = (typeof AXES_NAMES)[number];

export function checkAxes(where: string, axes: unknown): Axes | undefined {
  return axes === undefined ? undefined : checkOneOf(where, 'axes', axes, AXES_NAMES);
}

export const axisFlags = (axes: string): Triple<boolean> => triple((axis) => axes.includes('IJK'[axis]!));

export const axisNames = (flags: Triple<boolean>): string => [...'IJK'].filter((_, axis) => flags[axis]).join('');

export interface FieldOptions {
  /** The least and the greatest value to generate. Default: what the dtype holds of -10 to 10. */
  readonly inRange?: Pair;
  /** The widths of the halo before and after the domain, for each axis of the field or of the stencil. Default: none. */
  readonly boundary?: readonly Pair[];
  /** The same as `boundary`, with the first width negative. */
  readonly extent?: readonly Pair[];
  /** Default: all the stencil's. */
  readonly axes?: Axes;
  /** The shape of the value in each cell, such as `[3]` or `[2, 2]`. Default: one number. */
  readonly dataDims?: readonly number[];
}

export interface FieldSymbol extends Omit<FieldOptions, 'extent'> {
  readonly kind: 'field';
}

export interface ParameterSymbol<T = number | boolean> {
  readonly kind: 'parameter';
  readonly inRange?: Pair;
  readonly oneOf?: readonly T[];
}

export interface GlobalSymbol<T = unknown> {
  readonly kind: 'global';
  readonly inRange?: Pair;
  readonly oneOf?: readonly T[];
}

export interface NoneSymbol {
  readonly kind: 'none';
}

export type StencilSymbol = FieldSymbol | ParameterSymbol | GlobalSymbol | NoneSymbol;
export type Symbols = Readonly<Record<string, StencilSymbol>>;

export function checkPair(where: string, name: string, value: unknown): Pair {
  if (Array.isArray(value) && value.length === 2 && value.every(Number.isFinite))
    return value.slice() as unknown as Pair;
  throw new TypeError(`${where}: ${name} must be two finite numbers, like [0, 1], but got ${show(value)}.`);
}

function checkRange(where: string, value: unknown): Pair | undefined {
  if (value === undefined) return undefined;
  const range = checkPair(where, 'inRange', value);
  checkOrder(where, ['inRange[0]', range[0]], ['inRange[1]', range[1]]);
  return range;
}

function checkList<T>(where: string, name: string, value: readonly T[]): readonly T[] {
  if (Array.isArray(value) && value.length > 0) return [...(value as readonly T[])];
  throw new TypeError(`${where}: ${name} must be a list of one or more, but got ${show(value)}.`);
}

/** Refuses unknown options, and more than one of those that exclude each other. Gives the one that is there. */
function alternativeIn(where: string, options: object, alternatives: string[], others: string[] = []) {
  checkOptions(where, options, [...alternatives, ...others]);
  const given = alternatives.filter((name) => Reflect.get(options, name) !== undefined);
  if (given.length > 1) throw new TypeError(`${where}: ${given.join(' clashes with ')}. Give one of them.`);
  return given[0];
}

export function checkDataDims(where: string, dataDims: readonly number[] | undefined): number[] | undefined {
  if (dataDims === undefined) return undefined;
  if (!Array.isArray(dataDims)) throw new TypeError(`${where}: dataDims must be a list, but got ${show(dataDims)}.`);
  return dataDims.map((side, n) => checkInteger(where, `dataDims[${n}]`, side, 1));
}

/** An array over the domain and its halo. Its cells shrink toward the value in `inRange` that is nearest to zero. */
export function field(options: FieldOptions = {}): FieldSymbol {
  const where = 'field';
  const name = alternativeIn(where, options, ['boundary', 'extent'], ['inRange', 'axes', 'dataDims']);
  const widths = (pair: unknown, axis: number): Pair => {
    const [low, high] = checkPair(where, `${name}[${axis}]`, pair);
    const first = name === 'extent' ? `minus ${name}[${axis}][0]` : `${name}[${axis}][0]`;
    return [
      checkInteger(where, first, name === 'extent' ? 0 - low : low),
      checkInteger(where, `${name}[${axis}][1]`, high),
    ];
  };
  return {
    kind: 'field',
    inRange: checkRange(where, options.inRange),
    boundary: name === undefined ? undefined : checkList(where, name, options.boundary ?? options.extent!).map(widths),
    axes: checkAxes(where, options.axes),
    dataDims: checkDataDims(where, options.dataDims),
  };
}

/**
 * A scalar that is given at run time. It shrinks toward zero, or toward the first of `oneOf`.
 * With neither option its range is what the dtype holds of -10 to 10.
 */
export function parameter(options?: { readonly inRange: Pair }): ParameterSymbol<number>;
export function parameter(options: { readonly oneOf: readonly number[] }): ParameterSymbol<number>;
export function parameter(options: { readonly oneOf: readonly boolean[] }): ParameterSymbol<boolean>;
export function parameter(options: Omit<ParameterSymbol, 'kind'> = {}): ParameterSymbol {
  const where = 'parameter';
  const name = alternativeIn(where, options, ['inRange', 'oneOf']);
  const oneOf = name === 'oneOf' ? checkList(where, name, options.oneOf!) : undefined;
  if (oneOf && !oneOf.every(Number.isFinite) && !oneOf.every((value) => typeof value === 'boolean')) {
    throw new TypeError(
      `${where}: oneOf must be all finite numbers or all booleans, but got ${show(oneOf)}. Use globalName for other values.`,
    );
  }
  return { kind: 'parameter', inRange: checkRange(where, options.inRange), oneOf };
}

/**
 * A value that is known when the definition is traced: a number, a flag, a function or anything else. `singleton` and
 * `symbol` both give one value. Each of `oneOf` makes a variant. With `inRange`, each case takes one of eight numbers.
 */
export function globalName(options: { readonly inRange: Pair }): GlobalSymbol<number>;
export function globalName<T>(options: { readonly singleton: T } | { readonly symbol: T }): GlobalSymbol<T>;
export function globalName<const T>(options: { readonly oneOf: readonly T[] }): GlobalSymbol<T>;
export function globalName(
  options: Omit<GlobalSymbol, 'kind'> & { singleton?: unknown; symbol?: unknown },
): GlobalSymbol {
  const where = 'globalName';
  const name = alternativeIn(where, options, ['singleton', 'symbol', 'oneOf', 'inRange']);
  if (!name)
    throw new TypeError(`${where}: give one of singleton, symbol, oneOf and inRange. For no value, use none().`);
  if (name === 'inRange') return { kind: 'global', inRange: checkRange(where, options.inRange) };
  const oneOf: readonly unknown[] = name === 'oneOf' ? options.oneOf! : [Reflect.get(options, name)];
  return { kind: 'global', oneOf: checkList(where, name, oneOf) };
}

/** An optional symbol that is left out. It is `undefined` in the definition. */
export function none(): NoneSymbol {
  return { kind: 'none' };
}

export function checkSymbols(where: string, symbols: unknown): Symbols {
  if (!isPlainObject(symbols)) throw new TypeError(`${where}: symbols must be a record, but got ${show(symbols)}.`);
  for (const [name, symbol] of Object.entries(symbols)) {
    if (isPlainObject(symbol) && ['field', 'parameter', 'global', 'none'].includes(String(symbol.kind))) continue;
    throw new TypeError(
      `${where}: symbol ${show(name)} must come from field(), parameter(), globalName() or none(), but got ${show(symbol)}.`,
    );
  }
  return symbols as Symbols;
}

/** The symbols of one kind, in the order declared. */
export function symbolsOf<Kind extends StencilSymbol['kind']>(symbols: Symbols, kind: Kind) {
  type Entry = [name: string, symbol: Extract<StencilSymbol, { kind: Kind }>];
  return Object.entries(symbols).filter((entry): entry is Entry => entry[1].kind === kind);
}

/** A field's axes and declared halo within a stencil that has `stencilAxes`. */
export function geometryOf(where: string, name: string, symbol: FieldSymbol, stencilAxes: string) {
  const { axes = stencilAxes, boundary } = symbol;
  const refuse = (problem: string) => new TypeError(`${where}: field ${show(name)} ${problem}`);
  if ([...axes].some((axis) => !stencilAxes.includes(axis))) {
    throw refuse(`has axes ${axes}, but the stencil has only ${stencilAxes}. Change one of the two \`axes\`.`);
  }
  const listed = [axes, stencilAxes, 'IJK'].find(({ length }) => length === (boundary?.length ?? length));
  if (!listed) throw refuse(`has axes ${axes}, but a halo for ${boundary?.length}. Give one pair for each axis.`);
  const halo = triple((axis): Pair => boundary?.[listed.indexOf('IJK'[axis]!)] ?? [0, 0]);
  const stray = [...'IJK'].find((axis, n) => !axes.includes(axis) && halo[n]!.some(Boolean));
  if (stray) throw refuse(`has a halo on ${stray}, an axis that it lacks. Make that pair [0, 0].`);
  return { axes: axisFlags(axes), halo, dataDims: symbol.dataDims ?? [] };
}
