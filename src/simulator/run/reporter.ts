import { itemAt } from '../../core/present.js';
import type { Site, Unit } from '../compile/unit.js';
import type { Hazard, Mark } from '../findings.js';
import type { Grid } from './grid.js';

/** Collects what one run finds. It is kept apart from the simulation, since a dispatch may be run again in its place. */
export class Reporter {
  readonly hazards = new Map<string, Hazard>();
  readonly notes = new Map<string, string>();

  constructor(
    readonly unit: Unit,
    readonly grid: Grid,
    readonly allows: (kind: Hazard['kind']) => boolean,
  ) {}

  site(site: number): Site {
    return itemAt(this.unit.sites, site);
  }

  /** `does` follows the invocation's name, as in "writes x[3]". */
  mark(site: number, clock: number, does: string): Mark {
    return { source: this.unit.entry.source, span: this.site(site).span, what: `${this.grid.describe(clock)} ${does}` };
  }

  /** Only the first with each key is described. */
  hazard(key: string, describe: () => Hazard): void {
    if (this.unit.checks && !this.hazards.has(key)) this.hazards.set(key, describe());
  }

  /** `say` is given the name of the site's line. */
  note(topic: string, site: number, say: (line: string) => string): void {
    const key = topic + site;
    if (this.unit.checks && !this.notes.has(key))
      this.notes.set(key, say(this.unit.entry.source.nameOf(this.site(site).span)));
  }
}
