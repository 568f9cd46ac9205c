// What a recipe needs to know about elements. The three `*-space.ts` files supply it.
import type { Attempt, Steps, WholeNumber } from '../../core/choice.js';
import type { SealedChoice } from '../../core/foreign/sealed.js';
import type { Scalar } from '../dtype.js';
import type { Distribution, Plan } from './plan.js';

/** One element as a recipe stores it. A string spells a value that JSON cannot: NaN, -0, a 64-bit integer. */
export type Cell = number | string | SealedChoice;

/** Turns the 32-bit key of a position into an element. */
export interface Sampler {
  cellAt(key: number): Cell;
  /** The same function as data, which fast loops and the fill shader follow. */
  readonly plan?: Plan;
}

/** The values that a tensor's elements may take. */
export interface Space {
  /** The simplest element, which stands wherever the shrinker has cleared a region. */
  readonly background: Cell;
  /** The simplest element that does something, if there is one. */
  readonly unit?: Cell;
  /** NaN, the infinities and -0, where the user has asked for one of the first two. */
  readonly unusual?: readonly Cell[];
  /** How many distinct values there are. */
  readonly count: number;
  valueOf(cell: Cell): Scalar;
  restore(stored: unknown): Cell | undefined;
  complexity(cell: Cell): readonly number[];
  simplify(cell: Cell, attempt: Attempt<Cell>): Steps;
  /** A cell as a whole number that the shrinker can move together with others, and the way back. */
  readonly whole?: { read(cell: Cell): WholeNumber | undefined; write(value: bigint): Cell };
  /** With a `fill`, most cells take that value. */
  sampler(distribution: Distribution, seed: number, fill?: Cell): Sampler;
  /** Plain values in order of simplicity, for the cleared cells of a `unique` tensor. It may end early. */
  plainValues(): Iterable<Scalar>;
  /** Another value, such that repeating the call reaches them all. Absent if the values cannot be listed. */
  successor?(value: Scalar): Scalar;
}

export function toCell(value: Scalar): Cell {
  if (Object.is(value, -0)) return '-0';
  return typeof value === 'number' && Number.isFinite(value) ? value : String(value);
}
