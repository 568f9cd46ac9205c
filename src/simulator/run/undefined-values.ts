// Every value that WGSL leaves open passes through here. The first run keeps the natural value and takes note. Later
// runs of the same dispatch put other values in its place, to learn whether it matters: see ../suspects.ts.
import { mix32 } from '../../core/random.js';
import { formatOf } from '../../wgsl/operations/float-bits.js';
import { isFloat, type ScalarName } from '../../wgsl/types.js';
import type { Alternatives } from '../alternatives.js';
import type { OpenValue } from '../findings.js';
import type { Invocation } from './invocation.js';
import type { Reporter } from './reporter.js';

/** How a value came to be open, and whether it could then be any bits at all, NaN included. */
const CAUSES = {
  race: { id: 0, anyBits: false },
  // It gives zero, or another part of the same variable.
  outsideVariable: { id: 1, anyBits: false },
  // It may give any part of the whole buffer, whatever that holds.
  outsideBinding: { id: 1, anyBits: true },
  unwritten: { id: 2, anyBits: true },
  indeterminate: { id: 3, anyBits: true },
};

export type Cause = keyof typeof CAUSES;

/** Large and positive, large and negative, and then NaN or small. */
export const ROUNDS = 3;

/** Which open values a run replaces. A key stands for one cause at one site. */
export interface Substitution {
  readonly round: number;
  readonly includes: (key: number) => boolean;
  /** Only so many are replaced, from the first on. */
  readonly limit: number;
}

export interface Suspect {
  readonly key: number;
  readonly hazard: OpenValue;
  /** False if it can only be one of the values that its variable holds, which a substitute need not be. */
  readonly anyBits: boolean;
}

/** `noise` keeps two substitutes from cancelling. A large one can still be squared. */
function substitute(natural: number, scalar: ScalarName, round: number, anyBits: boolean, noise: number): number {
  if (scalar === 'bool') return round === 2 ? Number(!natural) : round;
  if (!isFloat(scalar))
    return [0x7fffffff - noise, -0x7fffffff + noise][round] ?? 1 + (((natural >>> 0) + (noise & 1)) % 3);
  const format = formatOf(scalar);
  const large = (Math.sqrt(format.max) / 4) * (1 + noise / 256);
  return format.round([large, -large][round] ?? (anyBits ? NaN : natural / 2 + 0.25 + noise / 512));
}

export class UndefinedValues {
  /** In a first run, the first open value with each key. */
  readonly found = new Map<number, Suspect>();
  /** In a later run, how many were replaced, and the one at the limit. */
  replaced = 0;
  last: Suspect | undefined;

  constructor(
    private readonly reporter: Reporter,
    private readonly substitution: Substitution | undefined,
  ) {}

  private static keyOf = (site: number, cause: Cause) => 4 * site + CAUSES[cause].id;

  /** Takes note of a value that has been used already. */
  suspect(site: number, cause: Cause, describe: () => OpenValue): void {
    const key = UndefinedValues.keyOf(site, cause);
    if (!this.substitution && this.reporter.unit.checks && !this.found.has(key))
      this.found.set(key, { key, hazard: describe(), anyBits: CAUSES[cause].anyBits });
  }

  /** Gives the value to go on with. */
  meet(
    natural: number,
    scalar: ScalarName,
    site: number,
    cause: Cause,
    describe: () => OpenValue,
    alternatives?: Alternatives,
  ): number {
    const { substitution } = this;
    const key = UndefinedValues.keyOf(site, cause);
    this.suspect(site, cause, describe);
    if (!substitution?.includes(key) || this.replaced >= substitution.limit) return natural;
    if (++this.replaced === substitution.limit) this.last = { key, hazard: describe(), anyBits: CAUSES[cause].anyBits };
    const other =
      scalar === 'i32' || scalar === 'u32'
        ? alternatives?.pick(natural, substitution.round + this.replaced)
        : undefined;
    return other ?? substitute(natural, scalar, substitution.round, CAUSES[cause].anyBits, mix32(this.replaced) & 0xff);
  }

  outsideDomain(natural: number, scalar: ScalarName, site: number, self: Invocation): number {
    const { reporter } = this;
    return this.meet(natural, scalar, site, 'indeterminate', () => ({
      code: 'domain-error',
      spans: [reporter.placeOf(site)],
      data: { by: reporter.grid.invocationAt(self.storageClock), call: reporter.site(site).text ?? '' },
    }));
  }
}
