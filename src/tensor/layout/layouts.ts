// The names of the layouts, and the generator of them.
import type { Arbitrary } from 'fast-check';
import { Gen } from '../../core/gen.js';
import { checkOneOf } from '../../core/options.js';

const STRIDED = ['row-major', 'column-major', 'channels-last', 'permuted', 'strided', 'offset', 'padded-rows'] as const;
const SPARSE = ['coo', 'csr'] as const;

export type StridedLayout = (typeof STRIDED)[number];
export type SparseLayout = (typeof SPARSE)[number];

/** How a tensor's values lie in memory. Every layout takes every rank. */
export type Layout = StridedLayout | SparseLayout;

const GROUPS = { dense: STRIDED, sparse: SPARSE, all: [...STRIDED, ...SPARSE] } as const;
type Group = keyof typeof GROUPS;

export function checkLayout(where: string, layout: unknown): Layout {
  return checkOneOf(where, 'layout', layout, GROUPS.all);
}

export function isSparse(layout: Layout): layout is SparseLayout {
  return layout === 'coo' || layout === 'csr';
}

/**
 * Names of layouts, for the `layout` option. They shrink toward the first, which is `'row-major'` in a group that has it.
 *
 * @param among A list, or a group. Default `'dense'`: the seven that strides and an offset describe.
 *
 * @example
 * ```ts
 * import { layouts, sample, tensors } from 'tensorcheck';
 *
 * for (const x of sample(tensors({ shape: [2, 3], layout: layouts() }))) console.log(x.layout, x.strides);
 * ```
 */
export function layouts<G extends Group = 'dense'>(among?: G): Arbitrary<(typeof GROUPS)[G][number]>;
export function layouts<L extends Layout>(among: readonly L[]): Arbitrary<L>;
export function layouts(among: Group | readonly Layout[] = 'dense'): Arbitrary<Layout> {
  const where = 'layouts';
  const names: readonly Layout[] = Array.isArray(among)
    ? among.map((layout) => checkLayout(where, layout))
    : GROUPS[checkOneOf(where, 'group', among, ['dense', 'sparse', 'all'])];
  if (names.length === 0) throw new RangeError(`${where}: the list is empty. Name at least one layout.`);
  return new Gen(where, (source) => source.pick(names));
}
