// Random legal stencils that use every part of the language, for looking for false alarms.
import { Random } from '../src/core/random.js';
import { type Builder, compileStencil, type Expr, type Field, field, parameter } from '../src/stencil/index.js';
import type { Stencil, StencilSuiteOptions } from '../src/stencil/index.js';
import { FUNCTIONS, type FunctionOp, type Pair, ROUNDINGS } from '../src/stencil/ir/ir.js';
import { StencilError } from '../src/stencil/ir/site.js';
import type { Axes } from '../src/stencil/geometry.js';
import type { FieldOptions } from '../src/stencil/symbols.js';

type Args = Record<'a' | 'b' | 'n' | 'line' | 'matrix' | 'x' | 'y' | 'm' | 'flag' | 'vector', Field> &
  Record<'p' | 'q', Expr>;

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

const SPLITS: readonly (readonly (readonly [number, number | null])[])[] = [
  [[0, null]],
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

class Author {
  /** Written on all levels by an earlier computation, or at this level by an earlier statement. */
  private temporaries: Field[] = [];
  /** The K offsets that stay inside the domain, and those at which an output may be read. */
  private inside: number[] = [0];
  private swept: number[] = [0];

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
    );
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
    const [reals, wholes] = [compare(() => this.real(depth)), compare(() => this.whole(depth))];
    if (depth === 0) return this.any(reals, reals, wholes, () => this.args.flag);
    return this.any(
      ...[reals, reals, wholes],
      () => this.test(depth - 1)[random.pick(['and', 'or'] as const)](this.test(depth - 1).not()),
      () => this.real(depth)[random.pick(['isNaN', 'isFinite'] as const)](),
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
    this.any<unknown>(
      () => args.x.set(real()),
      () => this.at(args.y, 0, this.swept.length > 1 && random.chance(0.2) ? random.pick(this.inside) : 0).set(real()),
      () => this.temporaries.push(s.temporary(real())),
      () => random.pick([args.y, ...this.temporaries]).set(real()),
      () =>
        this.any(
          () => args.m.set(this.whole(2)),
          () => args.flag.set(this.test(1)),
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
      [this.inside, this.swept] = [[0], [0]];
      if (random.chance(0.5)) s.parallel(() => this.temporaries.push(s.temporary(this.real(2))));
      const order = random.pick(['parallel', 'forward', 'backward'] as const);
      const intervals = this.axes.includes('K') ? random.pick(SPLITS) : SPLITS[0]!;
      s[order](() => {
        for (const [start, end] of order === 'backward' ? intervals.toReversed() : intervals) {
          const outer = [...this.temporaries];
          this.inside = [0, ...(start === 0 ? [] : [-1]), ...(end === null ? [] : [1])];
          this.swept = order === 'parallel' ? [0] : this.inside;
          s.interval(start, end, () => {
            for (let count = random.integer(1, size); count > 0; count--) this.statement(Math.min(size, 2));
            if (random.chance(0.6)) this.args.x.set(this.real(2));
          });
          this.temporaries = outer;
        }
      });
    }
  }
}

/** The suite of the stencil that a seed stands for. Drafts that break a rule are passed over. */
export function randomSuite(seed: number, float: 'float32' | 'float64' = 'float32'): StencilSuiteOptions {
  const axes = new Random(seed).pick<Axes>(['IJK', 'IJK', 'IJK', 'IJK', 'IJ', 'IK', 'I', 'K']);
  const fields: Record<string, FieldOptions> = {
    ...{ a: {}, b: { inRange: [0.5, 3] }, n: { inRange: [-4, 4] }, line: { axes: axes.at(-1) as Axes } },
    ...{ matrix: { dataDims: [2, 2] }, x: {}, y: {}, m: { inRange: [-9, 9] }, flag: {}, vector: { dataDims: [2] } },
  };
  const symbolsWith = (halos: Readonly<Record<string, readonly Pair[]>>) => ({
    ...Object.fromEntries(
      Object.entries(fields).map(([name, options]) => [name, field({ ...options, boundary: halos[name] })]),
    ),
    p: parameter({ inRange: [-2, 2] }),
    q: parameter({ inRange: [-3, 3] }),
  });
  const dtypes = { 'a, b, line, matrix, x, y, vector, p': float, 'n, m, q': 'int32', flag: 'bool' } as const;
  for (let draft = 0; ; draft++) {
    const definition: Stencil['definition'] = (args, s) =>
      new Author(new Random(seed, draft), axes, args as Args, s).write();
    try {
      const { halos, minDomain } = compileStencil<Stencil['symbols']>(
        { axes, symbols: symbolsWith({}), definition },
        { dtypes },
      );
      return {
        axes,
        symbols: symbolsWith(halos),
        definition,
        dtypes,
        domainRange: minDomain.map((side) => [side, side + 4]),
      };
    } catch (error) {
      if (!(error instanceof StencilError) && !String(error).includes('writes no argument')) throw error;
    }
  }
}
