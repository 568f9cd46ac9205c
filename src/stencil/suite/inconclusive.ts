// Counts the written cells whose bounds are too wide to show a fault, and those that shaken runs have bounded.
import type { Evidence } from '../../check/evidence.js';
import { inconclusiveError, showsTooLittle } from '../../compare/inconclusive.js';
import { CheckError } from '../../core/errors.js';
import { show } from '../../core/options.js';
import { itemAt } from '../../core/present.js';
import { DTYPES } from '../../tensor/dtype.js';
import { exponentOf } from '../../tensor/float-format.js';
import { isFloat, type StencilDType } from '../ir/dtypes.js';
import type { Node, Pair, Program } from '../ir/ir.js';
import { assignsIn, fieldOf, flatten, rootsOf } from '../ir/walk.js';
import { type AllBounds, type Bounds, BY_SHAKEN_RUNS } from '../reference/bounds.js';
import { decisiveIn, upstreamOf } from '../reference/sums.js';

class FieldTally {
  cells = 0;
  shaken = 0;
  private hopeless = 0;
  /** Intervals that are wide for their own values, by the exponent of their width. */
  private readonly wide = new Map<number, number>();
  /** For each case, the mean magnitude of the cells that are well determined. */
  private readonly scales: number[] = [];

  /** An interval means something if it is narrower than this share of its own value, or of the field's usual one. */
  private readonly meaningful: number;

  constructor(private readonly dtype: StencilDType) {
    this.meaningful = 2 * inconclusiveError(DTYPES[dtype].format);
  }

  add({ marks, ends }: Bounds): void {
    const float = isFloat(this.dtype);
    let cells = 0;
    let total = 0;
    let sharp = 0;
    for (let n = 0; n < marks.length; n++) {
      if (marks[n] === 0) continue;
      cells++;
      if (marks[n] === BY_SHAKEN_RUNS) this.shaken++;
      const width = ends[2 * n + 1]! - ends[2 * n]!;
      const size = Math.abs(ends[2 * n]! + width / 2);
      if (float && width < this.meaningful * size) {
        total += size;
        sharp++;
      } else if (ends[2 * n] === ends[2 * n + 1]) continue;
      else if (!float || !(width < Infinity)) this.hopeless++;
      else this.wide.set(exponentOf(width), (this.wide.get(exponentOf(width)) ?? 0) + 1);
    }
    this.cells += cells;
    if (sharp > 0) this.scales.push(total / sharp);
  }

  /** An explicit tolerance is as wide as its user wants, so only a cell with no finite value is inconclusive. */
  addTolerated({ marks, ends }: Bounds): void {
    for (let n = 0; n < marks.length; n++) {
      this.cells += marks[n]!;
      if (marks[n] && Number.isNaN(ends[2 * n])) this.hopeless++;
    }
  }

  /** `declared` stands in for the usual magnitude of a field that is zero all over, such as a residual. */
  inconclusive(declared: number): number {
    const usual = this.scales.toSorted((a, b) => a - b)[this.scales.length >> 1] ?? declared;
    const limit = exponentOf(this.meaningful * usual);
    return [...this.wide].reduce((sum, [exponent, count]) => sum + (exponent >= limit ? count : 0), this.hopeless);
  }
}

/** The arguments that a field is computed from: those that feed a division, a function or a condition, if any do. */
function suspectsFor(program: Program, field: number): string[] {
  const body = program.sweeps.flatMap((sweep) => sweep.body);
  const writers = flatten(body).filter((statement) =>
    assignsIn([statement]).some(({ target }) => target.field === field),
  );
  const sources = [...upstreamOf(program, writers.flatMap(rootsOf))];
  const namesIn = (nodes: Iterable<Node>) =>
    [...nodes].flatMap((node) => {
      if (node.kind === 'parameter') return [itemAt(program.parameters, node.index).name];
      return node.kind === 'read' && !fieldOf(program, node.field).temporary ? [fieldOf(program, node.field).name] : [];
    });
  const decisive = namesIn(decisiveIn(program, sources));
  return [...new Set(decisive.length > 0 ? decisive : namesIn(sources))];
}

const percent = (share: number) => `${Number((100 * share).toPrecision(2))}%`;

export class Tally {
  private readonly fields: FieldTally[] = [];

  constructor(
    private readonly rangeOf: (symbol: string) => Pair,
    private readonly derived: boolean,
  ) {}

  add(program: Program, all: AllBounds): void {
    for (const [field, bounds] of all.entries()) {
      if (!bounds) continue;
      const tally = (this.fields[field] ??= new FieldTally(fieldOf(program, field).dtype));
      if (this.derived) tally.add(bounds);
      else tally.addTolerated(bounds);
    }
  }

  /** Gives the share and the remarks on it. Throws if most cells are inconclusive. `evidence` hears of each field. */
  close(program: Program, evidence: Evidence): { share: number; notes: string[] } {
    const rows = this.fields.flatMap((tally, field) => {
      const { name } = fieldOf(program, field);
      return [
        { field, name, cells: tally.cells, count: tally.inconclusive(Math.max(...this.rangeOf(name).map(Math.abs))) },
      ];
    });
    const total = (key: 'cells' | 'count') => rows.reduce((sum, row) => sum + row[key], 0);
    const shaken = this.fields.reduce((sum, tally) => sum + tally.shaken, 0);
    const method = `${percent(shaken / total('cells'))} of the cells were bounded by shaken runs, and the rest by intervals.`;
    const notes = shaken > 0 ? [method] : [];
    if (total('count') === 0) return { share: 0, notes };
    const share = total('count') / total('cells');
    const worst = rows
      .filter(({ count }) => count > 0)
      .reduce((a, b) => (b.count / b.cells > a.count / a.cells ? b : a));
    const finding =
      `${percent(share)} of ${total('cells')} cells were inconclusive` +
      (rows.length > 1 ? ` (${percent(worst.count / worst.cells)} of those of ${show(worst.name)})` : '');
    const suspects = suspectsFor(program, worst.field).map(
      (name) => `${show(name)} (now ${this.rangeOf(name).join(' to ')})`,
    );
    const remedy =
      (suspects.length > 0 ? `Narrow the inRange of ${suspects.join(' or ')}` : 'Change the constants') +
      ', to keep clear of overflow, cancellation, division by nearly zero, and the edge of the domain of a function.';
    // A loop whose end turns on rounding may rightly run for any number of rounds, so what it counts is never sharp.
    const loops = flatten(program.sweeps.flatMap((sweep) => sweep.body)).filter(({ kind }) => kind === 'while');
    const outputs = rows
      .filter(({ cells }) => cells > 0)
      .map(({ field, name, cells, count }) => ({
        name: `the field ${show(name)}`,
        held: count < cells ? ('values' as const) : ('inconclusive' as const),
        intended: assignsIn(loops).some(({ target }) => target.field === field),
        remedy,
      }));
    evidence.add(undefined, outputs);
    if (!showsTooLittle(share, 'proven')) return { share, notes: [`${finding}.`, ...notes] };
    throw new CheckError(
      `${program.name}: ${finding}, so this is no check: their error bounds are unbounded, or too wide to mean anything. ${remedy}`,
    );
  }
}
