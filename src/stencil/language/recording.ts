// What the statements of a definition write down while it is traced.
import { memo } from '../../core/memo.js';
import type { StencilDType } from '../ir/dtypes.js';
import type { Grid, Order, Pair, Region, Span, Statement, Term, Triple } from '../ir/ir.js';
import { itemAt } from '../../core/present.js';
import { Site, StencilError } from '../ir/site.js';
import { Uses } from './uses.js';

/** A temporary may learn its data dimensions from its first use, and its dtype from what is stored in it. */
export interface TracedField extends Grid {
  readonly name: string;
  readonly temporary: boolean;
  readonly dtype?: StencilDType;
  dataDims?: readonly number[];
}

export interface TracedParameter {
  readonly name: string;
  readonly dtype: StencilDType;
  readonly declared: Pair;
}

export interface Interval {
  /** With `condition`, all the levels that it may hold. */
  readonly levels: Span;
  /** For bounds that are known only at run time: whether a level is within them. */
  readonly condition?: Term;
  readonly site: Site;
  readonly body: Statement<Term>[];
}

export interface Computation {
  readonly order: Order;
  /** How many `s.sync()` come before it. */
  readonly stage: number;
  readonly intervals: Interval[];
}

/** Where the next statement goes. */
export interface Position {
  readonly computation?: Computation;
  readonly body?: Statement<Term>[];
  readonly regions: readonly Region[];
}

const ALL_LEVELS: Span = { start: { fromEnd: false, offset: 0 }, end: { fromEnd: true, offset: 0 } };

/** What a definition has said so far. */
export class Recording {
  readonly computations: Computation[] = [];
  readonly uses = new Uses();
  position: Position = { regions: [] };
  stage = 0;
  /** The fewest levels in which each constant `atLevel` has a cell. */
  minLevels = 1;
  /** The parameters that bound an interval. */
  readonly bounding = new Set<number>();
  /** For each computation, the interval that takes the statements which stand in no other. */
  private readonly implied = new Map<Computation, Interval>();

  constructor(
    readonly axes: Triple<boolean>,
    readonly fields: TracedField[],
    readonly parameters: readonly TracedParameter[],
  ) {}

  field(field: number): TracedField {
    return itemAt(this.fields, field);
  }

  /** Traces a body of the user's at another position. */
  within(what: string, change: Partial<Position>, body: () => unknown): void {
    if (typeof body !== 'function') throw new StencilError(`${what} needs a function as its body, like () => { ... }.`);
    const outer = this.position;
    this.position = { ...outer, ...change };
    try {
      if (body() instanceof Promise) throw new StencilError(`${what} is traced at once, so it cannot be async.`);
    } finally {
      this.position = outer;
    }
  }

  add(statement: Statement<Term>): void {
    const { computation, body } = this.position;
    if (!computation) {
      throw new StencilError('A statement must stand inside s.parallel, s.forward or s.backward.', statement.site);
    }
    this.uses.count('statements');
    const wholeColumn = () => {
      const interval = { levels: ALL_LEVELS, site: statement.site, body: [] };
      computation.intervals.push(interval);
      return interval;
    };
    (body ?? memo(this.implied, computation, wholeColumn).body).push(statement);
  }
}
