// Limits on work, as counts of steps, so that a verdict is the same on every computer. A step is one round of a
// short loop. Longer code counts as several.
import { NotSimulated } from '../../wgsl/source.js';
import type { Invocation } from './invocation.js';
import type { Reporter } from './reporter.js';

export const STEP_LIMITS = {
  /** Past this, an invocation has no end. It takes the simulator a fraction of a second. */
  invocation: 2 ** 24,
  /** The same for a workgroup whose invocations take turns, as in a loop around a barrier. */
  workgroup: 2 ** 27,
  /** A dispatch that ends, but takes more than this, is not simulated. */
  dispatch: 2 ** 30,
};

/** Starting or resuming an invocation takes about as long as this many rounds of a short loop. */
export const STEPS_TO_SWITCH = 8;

/** After the limit, loops go on for so many rounds, to show which of them is the outermost that still turns. */
const GRACE = 2 ** 17;

/** Ends a run that has been reported as endless. */
export class NoEnd extends Error {}

export class Steps {
  total = 0;
  limits = STEP_LIMITS;
  private grace = GRACE;
  private endless: { site: number; depth: number; clock: number } | undefined;

  constructor(
    private readonly reporter: Reporter,
    readonly checkTime: () => void = () => {},
  ) {}

  /** Lowers the limits to about this many steps. */
  limitTo(steps: number): void {
    const lower = (limit: number) => Math.min(limit, steps + GRACE);
    const { invocation, workgroup, dispatch } = STEP_LIMITS;
    this.limits = { invocation: lower(invocation), workgroup: lower(workgroup), dispatch: lower(dispatch) };
  }

  /** Called for each round of any loop once the invocation has no fuel. */
  exhausted(site: number, self: Invocation): void {
    const { depth = 0 } = this.reporter.site(site);
    if (!this.endless || depth < this.endless.depth) this.endless = { site, depth, clock: self.storageClock };
    if (--this.grace < 0) this.stopIfEndless();
  }

  stopIfEndless(): void {
    if (!this.endless) return;
    const { site, clock } = this.endless;
    const { reporter } = this;
    const by = reporter.grid.invocationAt(clock);
    reporter.hazard('no end', () => ({ code: 'no-end', spans: [reporter.placeOf(site)], data: { by } }));
    throw new NoEnd();
  }

  tooMany(): NotSimulated {
    const { grid, unit } = this.reporter;
    return new NotSimulated(
      `A dispatch of ${unit.entry.main.name} on ${grid.counts.join(' × ')} workgroups is not simulated, since it takes ` +
        `more than ${STEP_LIMITS.dispatch} steps. Use smaller inputs.`,
    );
  }
}
