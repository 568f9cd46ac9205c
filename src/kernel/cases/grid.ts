// Learns, by asking the user's `workgroups` or `passes` about many sides, where along a dimension the dispatch changes.
import { type GivenPass, stepsIn } from '../../launch/bind/options.js';
import { findEntry } from '../../launch/bind/plan.js';
import type { NamedValues } from '../../launch/layout/fields.js';
import { sizeOf } from '../../tensor/shape.js';
import type { Bindings } from '../bind/bindings.js';
import type { KernelSpec } from '../spec.js';
import { refusal, scopeOf } from '../user-code.js';
import type { Axis } from './axes.js';
import { completeSides, describe, type Sides } from './describe.js';

/** What a case of some sides would dispatch. */
export interface Grid {
  /** With those that follow from the drawn ones. */
  readonly sides: Sides;
  /** In all its passes. */
  readonly workgroups: number;
  /** In its largest pass. */
  readonly invocations: number;
  /** The most axes along which one pass has more than one workgroup. */
  readonly spread: number;
}

/** Undefined if the case would be set aside. */
export type Measure = (sides: Sides) => Grid | undefined;

/** The errors of the user's functions are left for a real case to report. */
export function measurer(spec: KernelSpec, { stores }: Bindings, parameters: NamedValues | undefined): Measure {
  // A pass's own shader may not be compiled yet, so it is taken to be like those that are.
  const largest = Math.max(1, ...stores.uses.map(({ entry }) => sizeOf(entry.workgroupSize)));
  const sizeFor = ({ wgsl, entryPoint = spec.entryPoint }: GivenPass) =>
    wgsl === undefined && stores.main ? sizeOf(findEntry(stores.main, entryPoint, { refusal }).workgroupSize) : largest;
  return (drawn) => {
    try {
      const sides = completeSides(spec, drawn, parameters);
      const scope = scopeOf(describe(spec, Object.fromEntries(sides), parameters));
      const grid = { sides, workgroups: 0, invocations: 0, spread: 0 };
      for (const pass of stepsIn(spec, scope)) {
        if (!('workgroups' in pass)) continue;
        const counts = [scope.answer('workgroups', pass.workgroups) ?? 1].flat() as number[];
        grid.workgroups += sizeOf(counts);
        grid.invocations = Math.max(grid.invocations, sizeOf(counts) * sizeFor(pass));
        grid.spread = Math.max(grid.spread, counts.filter((count) => count > 1).length);
      }
      return grid;
    } catch {
      return undefined;
    }
  };
}

/** The last number from `low` on for which `holds` is true, given that it is true at `low` and false at `high`. */
function lastWhere(low: number, high: number, holds: (side: number) => boolean): number {
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (holds(middle)) low = middle;
    else high = middle;
  }
  return low;
}

/** The sizes at which a kernel's behaviour changes along one dimension. */
export interface Blocks {
  /** How much of it one workgroup covers, if the dispatch grows with it. */
  readonly own: number | undefined;
  /** How much of it a dispatch that has stopped growing covers in one sweep. */
  readonly sweep: number;
}

/** `at` measures a case with this side, and all others at their least. */
export function blocksAlong({ min, max }: Axis, at: (side: number) => Grid | undefined): Blocks {
  const start = Math.max(1, min);
  const first = at(start);
  const last = at(max);
  const sweep = last && last.workgroups === at(Math.max(start, max >> 1))?.workgroups ? last.invocations : 0;
  if (!first || first.workgroups === last?.workgroups) return { own: undefined, sweep };
  return { own: lastWhere(start, max, (side) => at(side)?.workgroups === first.workgroups), sweep };
}

/** The search for a fold ends here, where 65,535 workgroups that cover 1,024 cells each are long past. */
const FARTHEST = 2 ** 27;

/** The least side at which a line of workgroups folds into a second axis, as it must past 65,535 of them. */
export function foldAlong({ min, step, limit }: Axis, at: (side: number) => Grid | undefined): number | undefined {
  const isFolded = (steps: number) => (at(steps * step)?.spread ?? 0) > Math.max(1, at(min)?.spread ?? 0);
  const most = Math.floor(Math.min(limit, FARTHEST) / step);
  // Doubling, and not a leap to the end, since the user's function may take time in proportion to the side.
  for (let low = Math.max(1, min / step); low < most; low *= 2) {
    const high = Math.min(2 * low, most);
    if (isFolded(high)) return step * (lastWhere(low, high, (steps) => !isFolded(steps)) + 1);
    if (!at(high * step) || (at(high * step)?.workgroups ?? 0) > 2 ** 18) return undefined;
  }
  return undefined;
}
