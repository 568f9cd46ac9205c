// The whole numbers of a record, wherever they lie: integers, bigints, and the cells of tensors.
import { type Choice, isSpan, type Leaf, type RecordNode, type WholeNumber } from '../choice.js';
import { magnitude } from '../descend.js';
import type { Edit, Workbench } from './workbench.js';

export interface PlacedNumber extends WholeNumber {
  /** The position of its leaf in the record. */
  readonly at: number;
  /** Which of the leaf's numbers it is. */
  readonly index: number;
  /** True if it is the whole of its leaf. */
  readonly scalar: boolean;
}

export type Change = readonly [number: PlacedNumber, value: bigint];

export function numbersAt(bench: Workbench, at: number): PlacedNumber[] {
  const node = bench.nodes[at];
  if (!node || isSpan(node)) return [];
  const { numbers } = node.kind;
  const place = ({ value, toward, min, max }: WholeNumber, index: number) => {
    return { value, toward, min, max, at, index, scalar: numbers?.scalar === true };
  };
  return numbers?.read(node.choice).map(place) ?? [];
}

export const numbersOf = (bench: Workbench): PlacedNumber[] => bench.nodes.flatMap((_, at) => numbersAt(bench, at));

/** The number that is now where this one was. */
export const reread = (bench: Workbench, { at, index }: PlacedNumber): PlacedNumber | undefined =>
  numbersAt(bench, at)[index];

/** True if a number is now at most half as far from its simplest value as it was. */
export function hasHalved(bench: Workbench, was: PlacedNumber): boolean {
  const now = isLowerable(was) ? reread(bench, was) : undefined;
  return now !== undefined && 2n * magnitude(now.value - now.toward) <= magnitude(was.value - was.toward);
}

export const isLowerable = ({ value, toward }: WholeNumber): boolean => value !== toward;

/** Numbers with the same bounds are likely to be of one sort, such as the items of a list. */
export const sortOf = ({ min, max, scalar }: PlacedNumber): string => `${min} ${max} ${scalar}`;

export function groupBy<T>(items: readonly T[], keyOf: (item: T) => unknown): T[][] {
  const groups = new Map<unknown, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return [...groups.values()];
}

/** The edits that give some numbers new values. */
export function editsFor(bench: Workbench, changes: readonly Change[]): Edit[] {
  const choices = new Map<Leaf, Choice>();
  for (const [{ at, index }, value] of changes) {
    const node: RecordNode | undefined = bench.nodes[at];
    if (!node || isSpan(node) || !node.kind.numbers) continue;
    choices.set(node, node.kind.numbers.write(choices.get(node) ?? node.choice, index, value));
  }
  return [...choices].map(([leaf, choice]) => [leaf, [choice]]);
}

export const setNumbers = (bench: Workbench, changes: readonly Change[]) =>
  bench.attempt(new Map(editsFor(bench, changes)));
