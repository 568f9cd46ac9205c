// Finds the assignments that a condition or a region kept from running in every case.
import { memo } from '../../core/memo.js';
import type { Program, Statement } from '../ir/ir.js';
import { statementsOf } from '../ir/walk.js';

export class Coverage {
  private readonly ran = new Map<Program, Uint8Array>();

  /** A flag for each statement. The reference sets those that are guarded. */
  of(program: Program): Uint8Array {
    const guarded = (statement: Statement) =>
      statement.regions.length > 0 || !program.sweeps.some(({ body }) => body.includes(statement));
    return memo(this.ran, program, () =>
      Uint8Array.from(statementsOf(program), (statement) => Number(!guarded(statement))),
    );
  }

  /** A line that a helper or a global's range traces several times counts as run if one of those did. */
  notes(): string[] {
    const assigns = [...this.ran].flatMap(([program, flags]) =>
      statementsOf(program).flatMap(({ kind, site }, n) => (kind === 'assign' ? [{ site, ran: flags[n] === 1 }] : [])),
    );
    if (assigns.every(({ ran }) => ran)) return [];
    const placesOf = (wanted: boolean) =>
      new Set(assigns.filter(({ ran }) => ran === wanted).map(({ site }) => String(site).replace(/\n[^]*/, '')));
    const reached = placesOf(true);
    const [first, ...others] = [...placesOf(false)].filter((place) => !reached.has(place));
    if (!first) return [];
    return [`No case reached the statement ${first}${others.length > 0 ? `, or ${others.length} more` : ''}.`];
  }
}
