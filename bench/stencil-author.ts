// Writes a random definition over a fixed set of symbols. Most are legal; the caller passes over the rest.
import type { Random } from '../src/core/random.js';
import type { Builder, Expr, Field } from '../src/stencil/index.js';
import { EDGE_RULES, FLOAT_TESTS, FUNCTIONS, type FunctionOp, ROUNDINGS } from '../src/stencil/ir/ir.js';

type Inputs = 'a' | 'b' | 'n' | 'line' | 'matrix' | 'edged' | 'scaled' | 'lut';
export type Args = Record<Inputs | 'x' | 'y' | 'm' | 'flag' | 'vector', Field> & Record<'p' | 'q' | 'top', Expr>;

export const EDGES = [...EDGE_RULES, 0, 1.5];

/** Brings any value to where a function has one. */
const INTO_DOMAIN: Partial<Record<FunctionOp, (x: Expr) => Expr>> = {
  sqrt: (x) => x.abs(),
  log: (x) => x.abs().add(0.01),
  log10: (x) => x.mul(x).add(0.5),
  exp: (x) => x.min(5),
  asin: (x) => x.clamp(-1, 1),
  acos: (x) => x.clamp(-1, 1),
  atanh: (x) => x.clamp(-0.95, 0.95),
  acosh: (x) => x.abs().max(1),
  sinh: (x) => x.clamp(-6, 6),
  cosh: (x) => x.clamp(-6, 6),
  gamma: (x) => x.clamp(-3.5, 6),
};

type Split = readonly (readonly [start: number | Expr, end: number | Expr | null])[];

const WHOLE: Split = [[0, null]];

const SPLITS: readonly Split[] = [
  WHOLE,
  [[1, -1]],
  [
    [0, 1],
    [1, null],
  ],
  [
    [0, -1],
    [-1, null],
  ],
  [
    [0, 2],
    [2, -1],
    [-1, null],
  ],
];

export class Author {
  /** Written on all levels by an earlier computation, or at this level by an earlier statement. */
  private temporaries: Field[] = [];
  /** The K offsets that stay inside the domain, and those at which an output may be read. */
  private inside: number[] = [0];
  private swept: number[] = [0];
  /** True in a stage that reads `y` at offsets, and so does not write it. */
  private readsAroundY = false;

  constructor(
    private readonly random: Random,
    private readonly axes: string,
    private readonly args: Args,
    private readonly s: Builder,
  ) {}

  private any<T>(...options: (() => T)[]): T {
    return this.random.pick(options)();
  }

  private at(source: Field, reach: number, k: number | Expr): Field {
    return source.at(...[...this.axes].map((axis) => (axis === 'K' ? k : this.random.integer(-reach, reach))));
  }

  private leaf(): Expr {
    const { random, args } = this;
    const input = () => this.at(random.pick([args.a, args.b, args.line]), random.integer(0, 2), random.integer(-1, 1));
    const temporary = () =>
      this.temporaries.length > 0 ? this.at(random.pick(this.temporaries), random.integer(0, 1), 0) : input();
    return this.any<Expr>(
      ...[input, input, input, temporary, temporary, temporary, () => args.p],
      () => this.s.constant(random.pick([0, 1, -2, 0.5, 0.1, 3.7, 1e-3, 100])),
      () => this.at(random.pick([args.x, args.y]), 0, random.pick(this.swept)),
      () => this.at(args.matrix, 1, 0).index(random.integer(0, 1), random.integer(0, 1)),
      () => this.at(args.a, 1, args.n.clamp(Math.min(...this.inside), Math.max(...this.inside))),
      () => this.at(args.edged, random.integer(1, 3), random.chance(0.2) ? args.n : random.integer(-3, 3)),
      () => this.at(random.pick([args.edged, args.scaled]), random.integer(1, 2), random.integer(-1, 1)),
      () => (this.readsAroundY ? this.at(args.y, 2, random.integer(-1, 1)) : input()),
      () => this.lookUp(),
    );
  }

  /** A read at an index that is chosen at run time, or on a level of its own. */
  private lookUp(): Expr {
    const { random, args, s } = this;
    const index = (side: number) => this.whole(0).mod(side);
    const level = () => (random.chance(0.5) ? random.integer(-2, 1) : this.whole(0).mod(s.nk));
    return this.any<Expr>(
      () => args.lut.index(index(5)),
      () => this.at(args.matrix, 1, 0).index(index(2), index(2)),
      () => s.constant([args.p, args.a, 3]).index(index(3)),
      () => (this.axes.includes('K') ? args.b.atLevel(level()) : args.lut.index(random.integer(0, 4))),
    );
  }

  private index(): Expr {
    return this.s[this.random.pick([...this.axes.toLowerCase()]) as 'i' | 'j' | 'k'];
  }

  private temporary(value: Expr): void {
    const { random } = this;
    const edges = random.chance(0.15) ? random.pick(EDGES) : undefined;
    this.temporaries.push(this.s.temporary(value, { edges, name: random.chance(0.5) ? 'flux' : undefined }));
  }

  /** A stage of its own, in which `y` reads itself: one colour of a red-black sweep, or a copy into an edge. */
  private inPlace(): void {
    const { random, args, s } = this;
    const axis = random.pick([...this.axes.toLowerCase()]) as 'i' | 'j' | 'k';
    const neighbour = args.y.at(...[...this.axes.toLowerCase()].map((each) => Number(each === axis)));
    const update = () => args.y.set(neighbour.mul(0.5).add(args.a));
    s.sync();
    s.parallel(() =>
      axis !== 'k' && random.chance(0.5)
        ? s.region({ [axis]: 0 }, update)
        : s.if(s[axis].add(args.q).mod(2).eq(0), update),
    );
    s.sync();
  }

  private real(depth: number): Expr {
    const { random } = this;
    if (depth === 0 || random.chance(0.1)) return this.leaf();
    const next = () => this.real(depth - 1);
    const call = (op: FunctionOp) => ((random.chance(0.95) && INTO_DOMAIN[op]) || ((x: Expr) => x))(next())[op]();
    return this.any<Expr>(
      () => next().add(next(), next()),
      () => next().sub(next()),
      () => next().mul(next()),
      () => next()[random.pick(['add', 'sub', 'mul', 'min', 'max'] as const)](next()),
      () => next().div(random.chance(0.7) ? next().abs().add(0.5) : next()),
      () => next()[random.pick(['neg', 'abs', 'sign', ...ROUNDINGS] as const)](),
      () => call(random.pick(FUNCTIONS)),
      () => call(random.pick(FUNCTIONS)),
      () => this.test(depth - 1).select(next(), next()),
      () =>
        this.any(
          () => next().mod(random.pick([2, -3, 0.7])),
          () => next().mod(next()),
          () => next().atan2(next()),
          () => this.whole(depth - 1).mul(0.5),
        ),
      () =>
        this.any(
          () => next().pow(random.integer(-2, 4)),
          () => next().abs().pow(next().clamp(0.1, 2.5)),
        ),
    );
  }

  private whole(depth: number): Expr {
    const { random, args } = this;
    if (depth === 0)
      return this.any<Expr>(
        () => this.at(args.n, 1, 0),
        () => args.q,
        () => args.m,
        () => (random.chance(0.7) ? this.index() : this.s[random.pick(['ni', 'nj', 'nk'] as const)]),
      );
    const next = () => this.whole(depth - 1);
    return this.any<Expr>(
      () => next()[random.pick(['add', 'sub', 'mul', 'min', 'max'] as const)](next()),
      () => next()[random.pick(['div', 'mod'] as const)](random.chance(0.6) ? random.pick([2, 3, -2, -5]) : next()),
      () => next()[random.pick(['neg', 'abs'] as const)](),
      () =>
        this.real(depth - 1)
          .clamp(-100, 100)
          .cast('int32'),
      () => this.test(depth - 1).select(next(), random.integer(-3, 3)),
    );
  }

  private test(depth: number): Expr {
    const { random } = this;
    const compare = (make: () => Expr) => () =>
      make()[random.pick(['lt', 'le', 'gt', 'ge', 'eq', 'ne'] as const)](
        random.chance(0.4) ? random.integer(0, 1) : make(),
      );
    const reals = compare(() => this.real(depth));
    const wholes = compare(() => this.whole(depth));
    if (depth === 0) return this.any(reals, reals, wholes, () => this.args.flag);
    return this.any(
      ...[reals, reals, wholes],
      () => this.test(depth - 1)[random.pick(['and', 'or'] as const)](this.test(depth - 1).not()),
      () => this.real(depth)[random.pick(FLOAT_TESTS)](),
    );
  }

  private region(body: () => void): void {
    const { random } = this;
    const sides = [0, -1, [1, -1], [null, 2], [-2, null], [{ first: -1 }, { last: 0 }]] as const;
    const horizontal = [...this.axes.toLowerCase()].filter((axis) => axis !== 'k');
    const rectangle = () =>
      Object.fromEntries(horizontal.filter(() => random.chance(0.7)).map((axis) => [axis, random.pick(sides)]));
    this.s.region(random.chance(0.5) ? rectangle() : [rectangle(), rectangle()], body);
  }

  private statement(depth: number): void {
    const { random, args, s } = this;
    const real = () => this.real(random.integer(1, 3));
    const block = () => {
      const outer = [...this.temporaries];
      for (let n = random.integer(1, 2); n > 0; n--) this.statement(depth - 1);
      this.temporaries = outer;
    };
    const loop = () => {
      const rounds = s.temporary(0);
      s.while(rounds.lt(random.integer(1, 4)).and(this.test(1)), () => (block(), rounds.set(rounds.add(1))));
    };
    const output = this.readsAroundY ? args.x : args.y;
    this.any<unknown>(
      () => args.x.set(real()),
      () => this.at(output, 0, this.swept.length > 1 && random.chance(0.2) ? random.pick(this.inside) : 0).set(real()),
      () => this.temporary(real()),
      () => random.pick([output, ...this.temporaries]).set(real()),
      () =>
        this.any(
          () => args.m.set(this.whole(2)),
          () => args.flag.set(this.test(1)),
          () => args.vector.index(this.whole(1).mod(2)).set(real()),
        ),
      () =>
        args.vector.set(this.at(args.matrix, 1, 0).transpose().matmul(args.vector).mul(0.1).add([real(), this.leaf()])),
      ...(depth > 0
        ? [
            () => s.if(this.test(1), block, random.chance(0.6) ? block : undefined),
            () => this.any(loop, () => this.region(block)),
          ]
        : []),
    );
  }

  write(): void {
    const { random, s } = this;
    // A short stencil has narrower bounds, and a long one more for the scheduler to get wrong.
    const size = random.weighted([14, 5, 1]) + 1;
    for (let n = random.integer(1, size); n > 0; n--) {
      this.inside = [0];
      this.swept = [0];
      if (random.chance(0.1)) this.inPlace();
      if (random.chance(0.5)) s.parallel(() => this.temporary(this.real(2)));
      const order = random.pick(['parallel', 'forward', 'backward'] as const);
      const { top } = this.args;
      const byParameter: Split = [
        [0, top],
        [top, null],
      ];
      const intervals = this.axes.includes('K') ? random.pick([...SPLITS, byParameter]) : WHOLE;
      s[order](() => {
        for (const [start, end] of order === 'backward' ? intervals.toReversed() : intervals) {
          const outer = [...this.temporaries];
          this.inside = [0, ...(start === 0 ? [] : [-1]), ...(end === null || end === top ? [] : [1])];
          this.swept = order === 'parallel' ? [0] : this.inside;
          s.interval(start, end, () => {
            for (let count = random.integer(1, size); count > 0; count--) this.statement(Math.min(size, 2));
            if (random.chance(0.6)) this.args.x.set(this.real(2));
          });
          this.temporaries = outer;
        }
      });
      if (!random.chance(0.3)) continue;
      s.sync();
      this.readsAroundY = !this.readsAroundY;
      this.inside = [0];
      this.swept = [0];
      if (n === 1)
        s.parallel(() => this.args.x.set(this.real(2).add(this.readsAroundY ? this.at(this.args.y, 1, 0) : 0)));
    }
  }
}
