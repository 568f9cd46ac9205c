import { itemAt } from '../../core/present.js';
import type { Place } from '../../wgsl/source.js';
import type { Site, Unit } from '../compile/unit.js';
import type { Findings, Hazard, Remark } from '../findings.js';
import type { Grid } from './grid.js';

/** Collects what one run finds. It is kept apart from the simulation, since a dispatch may be run again in its place. */
export class Reporter {
  readonly hazards = new Map<string, Hazard>();
  readonly remarks = new Map<string, Remark>();

  constructor(
    readonly unit: Unit,
    readonly grid: Grid,
  ) {}

  site(site: number): Site {
    return itemAt(this.unit.sites, site);
  }

  placeOf(site: number): Place {
    return { source: this.unit.entry.source, span: this.site(site).span };
  }

  /** Only the first with each key is described. */
  hazard(key: string, describe: () => Hazard): void {
    if (this.unit.checks && !this.hazards.has(key)) this.hazards.set(key, describe());
  }

  remark<Code extends Remark['code']>(code: Code, site: number, data: Findings[Code]): void {
    if (this.unit.checks && !this.remarks.has(code + site))
      this.remarks.set(code + site, { code, spans: [this.placeOf(site)], data } as Remark);
  }
}
