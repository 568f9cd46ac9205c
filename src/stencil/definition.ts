// A stencil as its user writes it: symbols, axes and a definition.
import { checkFunction, checkOptions, show, suggest } from '../core/options.js';
import { StencilError } from './ir/site.js';
import type { Builder } from './language/builder.js';
import type { Expr } from './language/expr.js';
import type { Field } from './language/field.js';
import { type Axes, checkAxes } from './geometry.js';
import { checkSymbols, geometryOf, symbolsOf } from './symbols.js';
import type { FieldSymbol, GlobalSymbol, ParameterSymbol, Symbols } from './symbols.js';

type Traced<T> = T extends FieldSymbol
  ? Field
  : T extends ParameterSymbol
    ? Expr
    : T extends GlobalSymbol<infer V>
      ? V
      : undefined;

/** The symbols as a definition receives them. */
export type DefinitionArgs<S extends Symbols> = { readonly [Name in keyof S]: Traced<S[Name]> };

export interface Stencil<S extends Symbols = Symbols> {
  readonly symbols: S;
  /** Default: the first of I, J and K, as many as the domain has. */
  readonly axes?: Axes;
  /** Builds the stencil. It is called once for each choice of dtypes and globals. */
  definition(symbols: DefinitionArgs<NoInfer<S>>, s: Builder): void;
}

export const STENCIL_KEYS = ['symbols', 'axes', 'definition'];

/** Checks a stencil's parts and gives its axes. `rank` is the length of the domain, where that is known. */
export function axesOf(where: string, stencil: Stencil, rank?: number): string {
  const fields = symbolsOf(checkSymbols(where, stencil.symbols), 'field');
  checkFunction(where, 'definition', stencil.definition);
  if (fields.length === 0) throw new TypeError(`${where}: symbols holds no field. Declare one with field().`);
  const named = [...'IJK'].filter((axis) => fields.some(([, { axes }]) => axes?.includes(axis))).join('');
  const plain = fields.map(([, symbol]) => symbol).filter(({ axes }) => axes === undefined);
  const lists = plain.flatMap(({ boundary, edges, scale }) => [boundary, edges, scale]).filter(Array.isArray);
  const count = rank ?? ((plain.length > 0 ? lists[0]?.length : named.length) || 3);
  const axes = checkAxes(where, stencil.axes) ?? (named.length === count ? named : 'IJK'.slice(0, count));
  if (rank !== undefined && axes.length !== rank) {
    throw new TypeError(`${where}: axes is ${show(axes)}, but domainRange has ${rank}. Give one range for each axis.`);
  }
  for (const [name] of fields) geometryOf(where, stencil.symbols, name, axes);
  return axes;
}

/**
 * Checks a stencil and infers its types, so that it can stand in a file of its own. Spread it into a suite.
 *
 * @example
 * ```ts
 * import { defineStencil, field } from 'tensorcheck/stencil';
 *
 * export const blur = defineStencil({
 *   axes: 'I',
 *   symbols: { u: field({ edges: 'clamp' }), out: field() },
 *   definition: ({ u, out }, s) => s.parallel(() => out.set(u.add(u.at(-1), u.at(1)).div(3))),
 * });
 * ```
 */
export function defineStencil<S extends Symbols>(stencil: Stencil<S>): Stencil<S> {
  checkOptions('defineStencil', stencil, STENCIL_KEYS);
  checkSymbols('defineStencil', stencil.symbols);
  checkFunction('defineStencil', 'definition', stencil.definition);
  checkAxes('defineStencil', stencil.axes);
  return stencil;
}

/** A record of all the symbols, in which any other name is an error. `user` is the function that receives it. */
export function symbolRecord(user: string, symbols: Symbols, values: ReadonlyMap<string, unknown>): never {
  const names = Object.keys(symbols);
  const record = Object.fromEntries(names.map((name) => [name, values.get(name)]));
  return new Proxy(record, {
    get(target, name) {
      if (typeof name === 'symbol' || Object.hasOwn(target, name)) return Reflect.get(target, name) as unknown;
      throw new StencilError(
        `The ${user} uses the undeclared symbol ${show(name)}. ${suggest(name, names)} An absent one is declared with none().`,
      );
    },
  }) as never;
}
