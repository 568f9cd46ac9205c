import type { Order, ParameterInfo, Region, Span, Statement, StencilDType, Term, Triple } from '../ir/ir.js';
import { Site, StencilError } from '../ir/site.js';

/** A temporary may learn its data dimensions from its first use, and its dtype from what is stored in it. */
export interface TracedField {
  readonly name: string;
  readonly temporary: boolean;
  readonly axes: Triple<boolean>;
  readonly dtype?: StencilDType;
  dataDims?: readonly number[];
}

export interface Interval {
  readonly levels: Span;
  readonly site: Site;
  readonly body: Statement<Term>[];
}

export interface Computation {
  readonly order: Order;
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
  position: Position = { regions: [] };
  /** For each computation, the interval that takes the statements which stand in no other. */
  private readonly implied = new Map<Computation, Interval>();

  constructor(
    readonly axes: Triple<boolean>,
    readonly fields: TracedField[],
    readonly parameters: readonly ParameterInfo[],
  ) {}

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
    if (!body && !this.implied.has(computation)) {
      const whole = { levels: ALL_LEVELS, site: statement.site, body: [] };
      this.implied.set(computation, whole);
      computation.intervals.push(whole);
    }
    (body ?? this.implied.get(computation)!.body).push(statement);
  }
}
