// Accesses out of bounds. A write is a hazard, and a read gives an undefined value.
import type { Variable } from '../../wgsl/ir.js';
import type { ScalarName } from '../../wgsl/types.js';
import type { Invocation } from './invocation.js';
import type { Reporter } from './reporter.js';
import { undefinedValue, type UndefinedValues } from './undefined-values.js';

/** How many bad indices are remembered. A pointer is nearly always used at once, or by the next barrier. */
const REMEMBERED = 4096;

const REMEDY = 'Look for a missing bounds guard or a wrong stride.';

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

  /** Such as "t[4], but t has 4 elements". */
  private describe(offset: number, variable: Variable | undefined): string {
    const [site, index, length] = this.records[~offset] ?? [0, 0, 0];
    const { text = '', scalar } = this.reporter.site(site);
    // Behind a pointer, the text does not say which variable it is.
    const owner = variable && !text.includes(variable.name) ? ` (in ${variable.name})` : '';
    const elements = `${length} ${length === 1 ? 'element' : 'elements'}`;
    return `${text}[${scalar === 'u32' ? index >>> 0 : index}], but ${text}${owner} has ${elements}`;
  }

  write(offset: number, site: number, self: Invocation, region?: { variable: Variable }): void {
    this.reporter.hazard(`write ${site}`, () => ({
      kind: 'out-of-bounds',
      summary: 'Write out of bounds: a GPU may drop it, or put it in another element.',
      marks: [this.reporter.mark(site, self.storageClock, `writes ${this.describe(offset, region?.variable)}`)],
      remedy: REMEDY,
    }));
  }

  read(offset: number, scalar: ScalarName, site: number, self: Invocation, variable?: Variable): number {
    const isBuffer = variable !== undefined && variable.space !== 'workgroup';
    return this.readOf(() => this.describe(offset, variable), isBuffer, scalar, site, self);
  }

  /** `what` names the element that does not exist. */
  readOf(what: () => string, isBuffer: boolean, scalar: ScalarName, site: number, self: Invocation): number {
    return this.undefinedValues.meet(0, scalar, site, isBuffer ? 'outsideBinding' : 'outsideVariable', () => {
      const mark = this.reporter.mark(site, self.storageClock, `reads ${what()}`);
      const hazard = undefinedValue('a read out of bounds', mark, `A GPU may give zero or another element. ${REMEDY}`);
      // Whoever allows accesses out of bounds means reads too.
      return this.reporter.allows('out-of-bounds') ? { ...hazard, kind: 'out-of-bounds' } : hazard;
    });
  }
}
