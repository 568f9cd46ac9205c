// What lookarounds and anchors demand of the text that is still to be written, as Boolean formulas.
import { memo } from '../../core/memo.js';
import { present } from '../../core/present.js';
import type { Thread } from './threads.js';

interface Formula extends Pick<Thread, 'id' | 'min' | 'max' | 'effort'> {
  readonly kind: 'and' | 'or' | 'not';
  readonly parts: readonly Condition[];
  /** How many threads it has. */
  readonly size: number;
}

/** A demand on the rest of a string: that a thread reaches its goal, or a Boolean formula of such demands. */
export type Condition = Thread | Formula;

export const ALWAYS: Condition = { kind: 'and', id: -1, parts: [], size: 0, min: 0, max: Infinity, effort: 0 };
export const NEVER: Condition = { kind: 'or', id: -2, parts: [], size: 0, min: Infinity, max: 0, effort: 0 };

/** Past this many cases a formula is left nested, which costs some sharing but no correctness. */
const MAX_CASES = 256;

function measure(kind: Formula['kind'], parts: readonly Condition[]): Pick<Formula, 'min' | 'max' | 'effort'> {
  if (kind === 'not') return ALWAYS;
  const bounds: readonly Pick<Formula, 'min' | 'max' | 'effort'>[] = parts;
  const sum = (a: number, b: number) => a + b;
  const [min, max, effort] = kind === 'and' ? [Math.max, Math.min, sum] : [Math.min, Math.max, Math.min];
  return bounds.reduce((a, b) => ({
    min: min(a.min, b.min),
    max: max(a.max, b.max),
    effort: effort(a.effort, b.effort),
  }));
}

const partsOf = (kind: 'and' | 'or', condition: Condition) => (condition.kind === kind ? condition.parts : [condition]);

/** Builds conditions in a normal form, in which equal ones are one object, so that a search meets only finitely many. */
export class Conditions {
  private readonly formulas = new Map<string, Formula>();

  get count(): number {
    return this.formulas.size;
  }

  not(condition: Condition): Condition {
    if (condition === ALWAYS) return NEVER;
    if (condition.kind === 'or') return this.and(condition.parts.map((part) => this.not(part)));
    return condition.kind === 'not' ? present(condition.parts[0]) : this.formula('not', [condition]);
  }

  both(a: Condition, b: Condition): Condition {
    return a === ALWAYS ? b : b === ALWAYS ? a : this.and([a, b]);
  }

  and(conditions: readonly Condition[]): Condition {
    const parts = new Set(conditions.flatMap((condition) => partsOf('and', condition)));
    for (const part of parts)
      if (part === NEVER || (part.kind === 'not' && parts.has(present(part.parts[0])))) return NEVER;
    return parts.size <= 1 ? ([...parts][0] ?? ALWAYS) : this.formula('and', [...parts]);
  }

  or(conditions: readonly Condition[]): Condition {
    const live = conditions.filter((condition) => condition !== NEVER);
    if (live.length <= 1) return live[0] ?? NEVER;
    const parts = new Set(live.flatMap((condition) => this.casesOf(condition)));
    if (parts.has(ALWAYS)) return ALWAYS;
    return parts.size <= 1 ? ([...parts][0] ?? NEVER) : this.formula('or', [...parts]);
  }

  /** Multiplies out, so that `or` and `and` do not nest deeper with each character. */
  private casesOf(condition: Condition): readonly Condition[] {
    if (condition.kind !== 'and') return partsOf('or', condition);
    const factors = condition.parts.map((part) => partsOf('or', part));
    const count = factors.reduce((product, factor) => product * factor.length, 1);
    if (count === 1 || count > MAX_CASES) return [condition];
    return factors
      .reduce((cases, factor) => cases.flatMap((a) => factor.map((b) => this.both(a, b))))
      .filter((one) => one !== NEVER);
  }

  private formula(kind: Formula['kind'], parts: Condition[]): Condition {
    parts.sort((a, b) => a.id - b.id);
    return memo(this.formulas, `${kind}${parts.map(({ id }) => id).join()}`, () => {
      const { min, max, effort } = measure(kind, parts);
      const size = parts.reduce((sum, part) => sum + part.size, 0);
      return { kind, id: NEVER.id - 1 - this.formulas.size, parts, size, min, max, effort };
    });
  }
}

export function threadsOf(condition: Condition): Thread[] {
  return condition.kind === 'thread' ? [condition] : condition.parts.flatMap(threadsOf);
}
