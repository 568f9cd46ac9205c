// The limits on a pattern, and the errors for one that is past them.
import { show } from '../core/options.js';

/** The longest string that is ever made, in UTF-16 code units. */
export const LENGTH_LIMIT = 100_000;

/** Every stage walks a pattern by recursion, and Node's stack has room for this many levels with some to spare. */
export const NESTING_LIMIT = 500;

/** Refuses a group or class that opens at an index and lies too deep. */
export function checkNesting(where: string, depth: number, index: number): void {
  if (depth <= NESTING_LIMIT) return;
  throw new RangeError(
    `${where}: at index ${index}, the pattern's groups and classes nest deeper than the limit of ${NESTING_LIMIT}. ` +
      'Remove the brackets that it does not need.',
  );
}

/** Refuses the source of a `RegExp` that nests too deep. Classes can nest only under the flag `v`. */
export function checkNestingOf(where: string, source: string, classesNest = false): void {
  let groups = 0;
  let classes = 0;
  for (const { 0: token, index } of source.matchAll(/\\.|[()[\]]/gs)) {
    if (token === '[' && (classesNest || classes === 0)) classes++;
    else if (token === ']' && classes > 0) classes--;
    else if (token === '(' && classes === 0) groups++;
    else if (token === ')' && classes === 0) groups--;
    checkNesting(where, groups + Math.max(0, classes - 1), index);
  }
}

/** Refuses a repeat whose shortest match has `needed` characters, if that is too many. */
export function checkRepeatLength(where: string, repeat: string, index: number, needed: number): void {
  if (needed <= LENGTH_LIMIT) return;
  throw new RangeError(
    `${where}: the repeat ${show(repeat)} at index ${index} asks for a length of ${needed}, ` +
      `past the limit of ${LENGTH_LIMIT}. Lower its count.`,
  );
}
