// The symbols that a stencil declares: fields, tables, parameters and globals.
import type { Arbitrary } from 'fast-check';
import { checkInteger, checkOptions, checkOrder, isPlainObject, show, suggest } from '../core/options.js';
import { isArbitrary } from '../core/source.js';
import { type Axes, checkAxes, checkEdges, checkScale, gridOf, type PerAxis } from './geometry.js';
import type { StencilDType } from './ir/dtypes.js';
import type { Edge, Pair } from './ir/ir.js';
import { Site } from './ir/site.js';

/** What a generator of a field's values is told, beside the shape of the whole array. */
export interface ValuesContext {
  readonly dtype: StencilDType;
  /** The indices of the domain's first cell in the array. */
  readonly origin: readonly number[];
  readonly domain: readonly number[];
}

/** An arbitrary of one cell's value, or a function from a shape to an arbitrary of a tensor or a flat list. */
export type FieldValues =
  Arbitrary<number | boolean | bigint> | ((shape: number[], context: ValuesContext) => Arbitrary<unknown>);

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
  /**
   * What a read past the domain gives, in place of a halo: `'periodic'`, `'clamp'`, `'mirror'` (index -1 is 1),
   * `'symmetric'` (index -1 is 0) or a number. One for all axes, or one for each. Default: none.
   */
  readonly edges?: PerAxis<Edge>;
  /** Cells for each point of the domain: 2 for a grid that is twice as fine, 1 / 2 for one half as fine. Default 1. */
  readonly scale?: PerAxis<number>;
  /** Generates the values, in place of `inRange`. Default: none. */
  readonly values?: FieldValues;
  /** The name of a field whose halo, padding and origin this one shares. Default: none. */
  readonly sameShapeAs?: string;
}

export interface FieldSymbol extends Omit<FieldOptions, 'extent' | 'axes'> {
  readonly kind: 'field';
  /** The empty string for a table. */
  readonly axes?: Axes | '';
  /** @internal */
  readonly site?: Site;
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

function checkList<T>(where: string, name: string, value: readonly T[] | undefined): readonly T[] {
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

function checkValues(where: string, values: FieldValues | undefined): FieldValues | undefined {
  if (values === undefined || typeof values === 'function' || isArbitrary(values)) return values;
  throw new TypeError(
    `${where}: values must be an arbitrary of one cell, or a function from a shape to an arbitrary of a tensor, but got ${show(values)}.`,
  );
}

/**
 * An array over the domain and its halo. By default it has all the stencil's axes, no halo, and one number from -10 to
 * 10 in each cell. Its cells shrink toward the value in `inRange` that is nearest to zero.
 *
 * @example
 * ```ts
 * import { field } from 'tensorcheck/stencil';
 *
 * export const symbols = {
 *   u: field({ inRange: [0, 1], edges: 'periodic' }),
 *   wind: field({ boundary: [[1, 0], [0, 0]], dataDims: [2] }),
 * };
 * ```
 */
export function field(options: FieldOptions = {}): FieldSymbol {
  const where = 'field';
  const others = ['inRange', 'axes', 'dataDims', 'edges', 'scale', 'values'];
  const name = alternativeIn(where, options, ['boundary', 'extent', 'sameShapeAs'], others);
  const widths = (pair: unknown, axis: number): Pair => {
    const [low, high] = checkPair(where, `${name}[${axis}]`, pair);
    const first = name === 'extent' ? `minus ${name}[${axis}][0]` : `${name}[${axis}][0]`;
    return [
      checkInteger(where, first, name === 'extent' ? 0 - low : low),
      checkInteger(where, `${name}[${axis}][1]`, high),
    ];
  };
  const halo = options.boundary ?? options.extent;
  return {
    kind: 'field',
    inRange: checkRange(where, options.inRange),
    boundary: name === 'boundary' || name === 'extent' ? checkList(where, name, halo).map(widths) : undefined,
    axes: checkAxes(where, options.axes),
    dataDims: checkDataDims(where, options.dataDims),
    edges: checkEdges(where, options.edges),
    scale: checkScale(where, options.scale),
    values: checkValues(where, options.values),
    sameShapeAs: options.sameShapeAs,
    site: new Site(),
  };
}

/**
 * A lookup table: a field with data dimensions and no axes, which every point sees whole and none may write. `inRange`
 * and `values` are as for a field, so by default it holds numbers from -10 to 10.
 *
 * @example
 * ```ts
 * import { defineStencil, field, table } from 'tensorcheck/stencil';
 *
 * export const recolour = defineStencil({
 *   symbols: { palette: table({ dataDims: [16] }), code: field({ inRange: [0, 15] }), out: field() },
 *   definition: ({ palette, code, out }, s) => s.parallel(() => out.set(palette.index(code.cast('int32')))),
 * });
 * ```
 */
export function table(
  options: Pick<FieldOptions, 'inRange' | 'values'> & { dataDims: readonly number[] },
): FieldSymbol {
  const where = 'table';
  checkOptions(where, options, ['dataDims', 'inRange', 'values']);
  return {
    kind: 'field',
    axes: '',
    dataDims: checkDataDims(where, checkList(where, 'dataDims', options.dataDims)),
    inRange: checkRange(where, options.inRange),
    values: checkValues(where, options.values),
  };
}

/**
 * A scalar that is given at run time. It shrinks toward zero, or toward the first of `oneOf`.
 * With neither option its range is what the dtype holds of -10 to 10.
 *
 * @example
 * ```ts
 * import { parameter } from 'tensorcheck/stencil';
 *
 * export const symbols = { dt: parameter({ inRange: [0, 0.25] }), damped: parameter({ oneOf: [false, true] }) };
 * ```
 */
export function parameter(options?: { readonly inRange: Pair }): ParameterSymbol<number>;
export function parameter(options: { readonly oneOf: readonly number[] }): ParameterSymbol<number>;
export function parameter(options: { readonly oneOf: readonly boolean[] }): ParameterSymbol<boolean>;
export function parameter(options: Omit<ParameterSymbol, 'kind'> = {}): ParameterSymbol {
  const where = 'parameter';
  const name = alternativeIn(where, options, ['inRange', 'oneOf']);
  const oneOf = name === 'oneOf' ? checkList(where, name, options.oneOf) : undefined;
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
 *
 * @example
 * ```ts
 * import { globalName } from 'tensorcheck/stencil';
 *
 * export const symbols = { order: globalName({ oneOf: [2, 4] }), gravity: globalName({ singleton: 9.81 }) };
 * ```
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
  const oneOf: readonly unknown[] | undefined = name === 'oneOf' ? options.oneOf : [Reflect.get(options, name)];
  return { kind: 'global', oneOf: checkList(where, name, oneOf) };
}

/**
 * An optional symbol that is left out. It is `undefined` in the definition.
 *
 * @example
 * ```ts
 * import { field, none } from 'tensorcheck/stencil';
 *
 * export const symbolsFor = (forced: boolean) => ({ u: field(), forcing: forced ? field() : none() });
 * ```
 */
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

/** The least and the greatest value that a symbol declares, or else what its dtype holds of -10 to 10. */
export function rangeOf(symbol: StencilSymbol, dtype: StencilDType): Pair {
  if (symbol.kind === 'parameter' && symbol.oneOf) {
    const values = symbol.oneOf.map(Number);
    return [Math.min(...values), Math.max(...values)];
  }
  if ('inRange' in symbol && symbol.inRange) return symbol.inRange;
  return dtype === 'bool' ? [0, 1] : [dtype.startsWith('uint') ? 0 : -10, 10];
}

function fieldNamed(where: string, symbols: Symbols, name: string): FieldSymbol {
  const symbol = Object.hasOwn(symbols, name) ? symbols[name] : undefined;
  if (symbol?.kind === 'field') return symbol;
  const known = symbolsOf(symbols, 'field').map(([other]) => other);
  throw new TypeError(`${where}: there is no field ${show(name)}. ${suggest(String(name), known)}`);
}

/** A field's grid, declared halo and data dimensions within a stencil that has `stencilAxes`. */
export function geometryOf(where: string, symbols: Symbols, name: string, stencilAxes: string) {
  const symbol = fieldNamed(where, symbols, name);
  const subject = `${where}: field ${show(name)}`;
  const model =
    symbol.sameShapeAs === undefined ? symbol : fieldNamed(`${subject}: sameShapeAs`, symbols, symbol.sameShapeAs);
  if (model.sameShapeAs !== undefined) {
    throw new TypeError(`${subject}: sameShapeAs names a field that has a sameShapeAs itself. Name one that has none.`);
  }
  const grid = gridOf(subject, { ...symbol, boundary: model.boundary }, stencilAxes);
  const { axes, scale } = gridOf(subject, model, stencilAxes);
  if (JSON.stringify([axes, scale]) !== JSON.stringify([grid.axes, grid.scale])) {
    throw new TypeError(
      `${subject} cannot have the shape of ${show(symbol.sameShapeAs)}. Give both the same axes and scale.`,
    );
  }
  return { ...grid, dataDims: symbol.dataDims ?? [] };
}
