// Accesses out of bounds. A write is a hazard, and a read gives an undefined value.
import type { Variable } from '../../wgsl/ir.js';
import type { ScalarName } from '../../wgsl/types.js';
import type { BadIndex, Missing } from '../findings.js';
import type { Invocation } from './invocation.js';
import type { Reporter } from './reporter.js';
import type { UndefinedValues } from './undefined-values.js';

/** How many bad indices are remembered. A pointer is nearly always used at once, or by the next barrier. */
const REMEMBERED = 4096;

/** A read out of bounds takes about as long as this many steps, so a loop around one is called endless as soon as any other. */
const STEPS_TO_MISS = 16;

export class Bounds {
  private readonly records: (readonly [site: number, index: number, length: number])[] = [];
  private count = 0;

  constructor(
    private readonly reporter: Reporter,
    private readonly undefinedValues: UndefinedValues,
  ) {}

  /** Gives the offset of an invalid pointer: a negative number that leads back to this index. */
  invalid(site: number, index: number, length: number): number {
    const place = this.count++ % REMEMBERED;
    this.records[place] = [site, index, length];
    return ~place;
  }

  private describe(offset: number, variable: Variable | undefined): BadIndex {
    const [site, index, length] = this.records[~offset] ?? [0, 0, 0];
    const { text = '', scalar } = this.reporter.site(site);
    return {
      kind: 'index',
      indexed: text,
      variable: variable?.name,
      index: scalar === 'u32' ? index >>> 0 : index,
      length,
    };
  }

  write(offset: number, site: number, self: Invocation, region?: { variable: Variable }): void {
    const { reporter } = this;
    reporter.hazard(`write ${site}`, () => ({
      code: 'write-out-of-bounds',
      spans: [reporter.placeOf(site)],
      data: { by: reporter.grid.invocationAt(self.storageClock), index: this.describe(offset, region?.variable) },
    }));
  }

  read(offset: number, scalar: ScalarName, site: number, self: Invocation, variable?: Variable): number {
    const isBuffer = variable !== undefined && variable.space !== 'workgroup';
    return this.readOf(() => this.describe(offset, variable), isBuffer, scalar, site, self);
  }

  readOf(missing: () => Missing, isBuffer: boolean, scalar: ScalarName, site: number, self: Invocation): number {
    const { reporter } = this;
    self.fuel -= STEPS_TO_MISS;
    return this.undefinedValues.meet(0, scalar, site, isBuffer ? 'outsideBinding' : 'outsideVariable', () => ({
      code: 'read-out-of-bounds',
      spans: [reporter.placeOf(site)],
      data: { by: reporter.grid.invocationAt(self.storageClock), missing: missing() },
    }));
  }
}
