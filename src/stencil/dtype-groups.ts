// The `dtypes` option: which symbols share a dtype, and every choice that a suite must try.
import { checkOneOf, checkOptions, isPlainObject, show, suggest } from '../core/options.js';
import { STENCIL_DTYPES, type StencilDType } from './ir/dtypes.js';
import type { Symbols } from './symbols.js';

type OneOrMore<T> = T | readonly T[];

/** Symbols that always have the same dtype as each other. */
export interface DTypeGroup<Name extends string = string> {
  readonly symbols: readonly Name[];
  readonly dtypes: OneOrMore<StencilDType>;
}

/**
 * Dtypes that all symbols take in turn; or a list of groups; or a record whose keys are groups, as in
 * `{ 'u, out': ['float32', 'float64'], index: 'int32' }`.
 */
export type StencilDTypes<Name extends string = string> =
  OneOrMore<StencilDType> | readonly DTypeGroup<Name>[] | Readonly<Record<string, OneOrMore<StencilDType>>>;

/** One dtype for each group. */
export interface DTypeChoice {
  readonly label: string;
  readonly dtypes: ReadonlyMap<string, StencilDType>;
}

/** The dtype of a field or a parameter, each of which has one in every choice. */
export function dtypeOf(dtypes: DTypeChoice['dtypes'], name: string): StencilDType {
  const dtype = dtypes.get(name);
  if (dtype) return dtype;
  throw new TypeError(`Symbol ${show(name)} is in no dtype group. Add it to one.`);
}

/** Every way to take one item from each list. */
export function combinations<T>(lists: readonly (readonly T[])[]): T[][] {
  return lists.reduce<T[][]>((partial, list) => partial.flatMap((taken) => list.map((item) => [...taken, item])), [[]]);
}

function groupsIn(where: string, given: unknown, symbols: Symbols): { symbols: unknown; dtypes: unknown }[] {
  if (isPlainObject(given)) {
    const namesIn = (key: string) => (Object.hasOwn(symbols, key) ? [key] : key.split(',').map((name) => name.trim()));
    return Object.entries(given).map(([key, dtypes]) => ({ symbols: namesIn(key), dtypes }));
  }
  if (!Array.isArray(given) || !given.some(isPlainObject)) return [{ symbols: Object.keys(symbols), dtypes: given }];
  return given.map(
    (group: DTypeGroup, n) => (checkOptions(`${where}: dtypes[${n}]`, group, ['symbols', 'dtypes']), group),
  );
}

/** The product of the groups. A parameter whose values are booleans is a bool, whatever its group. */
export function dtypeChoices(where: string, given: unknown, symbols: Symbols): DTypeChoice[] {
  const known = Object.keys(symbols);
  const grouped = new Set<string>();
  const groups = groupsIn(where, given, symbols).map((group) => {
    const dtypes = [...new Set([group.dtypes].flat())];
    if (
      group.dtypes === undefined ||
      dtypes.length === 0 ||
      !Array.isArray(group.symbols) ||
      group.symbols.length === 0
    ) {
      throw new TypeError(
        `${where}: dtypes must be a list like ['float32'], or groups like [{ symbols: ['u'], dtypes: ['float32'] }], but got ${show(given)}.`,
      );
    }
    const names = [...new Set(group.symbols.map(String))];
    for (const name of names) {
      if (!known.includes(name))
        throw new TypeError(`${where}: dtypes names the undeclared symbol ${show(name)}. ${suggest(name, known)}`);
      if (grouped.has(name))
        throw new TypeError(`${where}: symbol ${show(name)} is in two dtype groups. Take it out of one.`);
      grouped.add(name);
    }
    return dtypes.map((dtype) => ({ names, dtype: checkOneOf(where, 'dtype', dtype, STENCIL_DTYPES) }));
  });
  const flags = Object.entries(symbols).flatMap(([name, symbol]) =>
    symbol.kind === 'parameter' && typeof symbol.oneOf?.[0] === 'boolean' ? [name] : [],
  );
  const [untyped] =
    Object.entries(symbols).find(
      ([name, { kind }]) => /field|parameter/.test(kind) && !grouped.has(name) && !flags.includes(name),
    ) ?? [];
  if (untyped !== undefined)
    throw new TypeError(`${where}: symbol ${show(untyped)} is in no dtype group. Add it to one.`);
  return combinations(groups).map((chosen) => ({
    label: chosen.map(({ names, dtype }) => (chosen.length > 1 ? `${names.join(' ')}: ${dtype}` : dtype)).join(', '),
    dtypes: new Map([
      ...chosen.flatMap(({ names, dtype }) => names.map((name) => [name, dtype] as const)),
      ...flags.map((name) => [name, 'bool'] as const),
    ]),
  }));
}
