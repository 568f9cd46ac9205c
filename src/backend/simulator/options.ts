import { checkOneOf, checkOptions, show } from '../../core/options.js';
import { HAZARD_KINDS, type HazardKind } from '../../simulator/findings.js';
import { SUBGROUP_SIZES } from '../../simulator/machines.js';

export interface SimulatorOptions {
  /** Keeps subgroups to this size: 4, 8, 16, 32, 64 or 128. Default: in a check, cases take turns on all of them. */
  readonly subgroupSize?: number;
  /** Kinds of hazard that are only notes: `'race'`, `'out-of-bounds'`, `'undefined-value'`, `'domain-error'` or `'unwritten'`. Default: none. */
  readonly allow?: readonly HazardKind[];
}

/** Gives a checked copy. `others` are the names of any further options. */
export function checkSimulatorOptions(
  where: string,
  options: SimulatorOptions,
  others: string[] = [],
): SimulatorOptions {
  checkOptions(where, options, ['subgroupSize', 'allow', ...others]);
  const { subgroupSize, allow = [] } = options;
  if (subgroupSize !== undefined && !SUBGROUP_SIZES.some((size) => size === subgroupSize))
    throw new RangeError(
      `${where}: subgroupSize must be one of ${SUBGROUP_SIZES.join(', ')}, but got ${show(subgroupSize)}.`,
    );
  if (!Array.isArray(allow as unknown))
    throw new TypeError(`${where}: allow must be a list of kinds of hazard, like ['race'], but got ${show(allow)}.`);
  return { subgroupSize, allow: allow.map((kind) => checkOneOf(where, 'kind of hazard', kind, HAZARD_KINDS)) };
}
