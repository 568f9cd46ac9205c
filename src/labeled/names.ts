// Draws and checks the names of dimensions and variables.
import type { Arbitrary } from 'fast-check';
import { CheckError } from '../core/errors.js';
import { checkOneOf, isPlainObject, show } from '../core/options.js';
import { isArbitrary, type Source } from '../core/source.js';
import { MAX_RANK } from '../tensor/shape.js';

/** The entries of an option that is given by name. With `known`, any other name is refused. */
export function byName(
  where: string,
  option: string,
  record: unknown,
  known?: readonly string[],
): Map<string, unknown> {
  if (!isPlainObject(record)) {
    throw new TypeError(
      `${where}: ${option} must be a plain object, but got ${show(record)}. (In a literal, write the key __proto__ as ['__proto__'].)`,
    );
  }
  const entries = new Map(Object.entries(record));
  if (known) for (const name of entries.keys()) checkOneOf(where, `name in ${option}:`, name, known);
  return entries;
}

export function checkDims(where: string, dims: unknown): string[] {
  if (!Array.isArray(dims) || !dims.every((dim) => typeof dim === 'string') || dims.length > MAX_RANK) {
    throw new TypeError(
      `${where}: dims must be a list of up to ${MAX_RANK} names, like ['x', 'y'], but got ${show(dims)}.`,
    );
  }
  const repeated = dims.find((dim, i) => dims.indexOf(dim) !== i);
  if (repeated !== undefined) throw new RangeError(`${where}: ${show(dims)} has ${show(repeated)} twice. Rename one.`);
  return [...dims];
}

/** Each variable's dimensions. `others` are dimensions that no variable uses. */
export function checkVariables(where: string, varsToDims: unknown, others: Iterable<string> = []) {
  const entries = [...byName(where, 'the variables', varsToDims)];
  const variables = new Map(entries.map(([name, dims]) => [name, checkDims(`${where}: ${show(name)}`, dims)]));
  const dims = [...new Set([...others, ...[...variables.values()].flat()])];
  const shared = dims.find((dim) => variables.has(dim));
  if (shared === undefined) return { variables, dims };
  throw new RangeError(
    `${where}: the variable ${show(shared)} clashes with the dimension ${show(shared)}. Rename one.`,
  );
}

const USUAL = {
  dimension: ['x', 'y', 'z', 't', 'time', 'level', 'lat', 'lon', 'batch', 'channel', 'i', 'j'],
  variable: ['a', 'b', 'c', 'u', 'v', 'w', 'temperature', 'pressure', 'mask', 'weight', 'rho', 'q'],
};

/** Gives, for each value to be drawn, a function that draws names. No two of them are equal. */
export function namer(where: string, names: Arbitrary<string> | undefined) {
  if (names !== undefined && !isArbitrary(names)) {
    throw new TypeError(`${where}: names must be an arbitrary of strings, but got ${show(names)}.`);
  }
  return (source: Source) => {
    const taken = new Set<string>();
    return (kind: keyof typeof USUAL): string => {
      const free = USUAL[kind].filter((name) => !taken.has(name));
      const stem: unknown = names ? source.draw(names) : source.pick(free.length > 0 ? free : USUAL[kind]);
      if (typeof stem !== 'string') throw new CheckError(`${where}: names gave ${show(stem)}. It must give strings.`);
      let name = stem;
      for (let number = 1; taken.has(name); number++) name = `${stem}${number}`;
      taken.add(name);
      return name;
    };
  };
}
