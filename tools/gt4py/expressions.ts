// Random expressions, each in two forms: as GTScript text, and as calls of our own language.
import type { Random } from '../../src/core/random.js';
import type { Builder, Expr, Field } from '../../src/stencil/index.js';

/** What a definition has at hand while it is traced. `fields` also holds the temporaries. */
export interface Scope {
  readonly s: Builder;
  field(name: string): Field;
  parameter(name: string): Expr;
}

export interface Formula {
  readonly text: string;
  build(scope: Scope): Expr;
}

const unary =
  (text: (x: string) => string, build: (x: Expr) => Expr) =>
  (x: Formula): Formula => ({
    text: text(x.text),
    build: (scope) => build(x.build(scope)),
  });

const binary =
  (text: (a: string, b: string) => string, build: (a: Expr, b: Expr) => Expr) =>
  (a: Formula, b: Formula): Formula => ({
    text: text(a.text, b.text),
    build: (scope) => build(a.build(scope), b.build(scope)),
  });

const operator = (sign: string, method: 'add' | 'sub' | 'mul' | 'lt' | 'le' | 'gt' | 'ge' | 'and' | 'or') =>
  binary(
    (a, b) => `(${a} ${sign} ${b})`,
    (a, b) => a[method](b),
  );

const ANYWHERE = [
  'abs',
  'sin',
  'cos',
  'atan',
  'tanh',
  'asinh',
  'cbrt',
  'erf',
  'erfc',
  'floor',
  'ceil',
  'trunc',
  'round',
] as const;

/** A function with a domain gets its argument through one that keeps it there. */
const FUNCTIONS = [
  ...ANYWHERE.map((name) =>
    unary(
      (x) => `${name}(${x})`,
      (x) => x[name](),
    ),
  ),
  ...(['sqrt', 'log', 'log10', 'acosh'] as const).map((name) =>
    unary(
      (x) => `${name}(abs(${x}) + 1.5)`,
      (x) => x.abs().add(1.5)[name](),
    ),
  ),
  ...(['exp', 'tan', 'sinh', 'cosh', 'asin', 'acos', 'atanh'] as const).map((name) =>
    unary(
      (x) => `${name}(0.9 * sin(${x}))`,
      (x) => x.sin().mul(0.9)[name](),
    ),
  ),
  unary(
    (x) => `gamma(sin(${x}) + 2.5)`,
    (x) => x.sin().add(2.5).gamma(),
  ),
  unary(
    (x) => `round(floor(${x}) + 0.5)`,
    (x) => x.floor().add(0.5).round(),
  ),
  unary(
    (x) => `round_away_from_zero(floor(${x}) + 0.5)`,
    (x) => x.floor().add(0.5).roundAway(),
  ),
  unary(
    (x) => `(-${x})`,
    (x) => x.neg(),
  ),
  unary(
    (x) => `(${x} ** 2)`,
    (x) => x.pow(2),
  ),
  unary(
    (x) => `mod(${x}, -0.7)`,
    (x) => x.mod(-0.7),
  ),
];

const ARITHMETIC = [
  ...[operator('+', 'add'), operator('-', 'sub'), operator('*', 'mul')].flatMap((each) => [each, each]),
  ...(['min', 'max'] as const).map((name) =>
    binary(
      (a, b) => `${name}(${a}, ${b})`,
      (a, b) => a[name](b),
    ),
  ),
  binary(
    (a, b) => `(${a} / (abs(${b}) + 0.5))`,
    (a, b) => a.div(b.abs().add(0.5)),
  ),
];

const COMPARISONS = [operator('<', 'lt'), operator('<=', 'le'), operator('>', 'gt'), operator('>=', 'ge')];

const LEVEL: Formula = { text: 'float64(K)', build: ({ s }) => s.k.cast('float64') };

export function read(name: string, offsets: readonly number[]): Formula {
  return { text: `${name}[${offsets.join(', ')}]`, build: (scope) => scope.field(name).at(...offsets) };
}

export class Expressions {
  /** The temporaries that may be read. */
  temporaries: string[] = [];
  /** The K offsets at which a field that is written may be read. */
  levels: number[] = [0];
  /** In a sweep, gt4py's numpy backend fails on the index K with a broadcasting error. */
  isSweep = false;
  /** True while it writes a temporary, which may be computed beyond the domain. There gt4py fails on the index K. */
  isTemporary = false;
  /** True once it has used what only gt4py's `debug` backend runs. */
  isExperimental = false;

  constructor(
    private readonly random: Random,
    private readonly mayExperiment: boolean,
  ) {}

  private leaf(): Formula {
    const { random } = this;
    const near = () => random.pick([0, 0, -1, 1]);
    const input = () => read(random.pick(['a', 'b']), [random.integer(-2, 2), near(), near()]);
    const temporary = () =>
      this.temporaries.length > 0
        ? read(random.pick(this.temporaries), [near(), near(), random.chance(0.2) ? random.pick(this.levels) : 0])
        : input();
    const component = random.integer(0, 2);
    const number = random.pick([0.5, 2.25, -1.3, 0.1]);
    const others: Formula[] = [
      { text: 'p', build: (scope) => scope.parameter('p') },
      { text: `(${number})`, build: ({ s }) => s.constant(number) },
      ...(this.isSweep || this.isTemporary ? [] : [LEVEL]),
      read('plane', [near(), near()]),
      read('column', [near()]),
      { text: `vec[0, 0, 0][${component}]`, build: (scope) => scope.field('vec').index(component) },
      { text: 'lut.A[top - 1]', build: (scope) => scope.field('lut').index(scope.parameter('top').sub(1)) },
      { text: '(n[0, 0, 0] * p)', build: (scope) => scope.field('n').mul(scope.parameter('p')) },
      // Towards the middle of the column, so that the offset never leaves it.
      { text: 'a[0, 0, inward[0]]', build: (scope) => scope.field('a').at(0, 0, scope.field('inward')) },
    ];
    const atLevel = (): Formula => {
      this.isExperimental = true;
      if (random.chance(0.3)) return LEVEL;
      return { text: `b.at(K=${component})`, build: (scope) => scope.field('b').atLevel(component) };
    };
    // Now and then it breaks a rule, to see that both refuse the same things.
    const output = () => read(random.pick(['x', 'y']), [random.chance(0.02) ? 1 : 0, 0, random.pick(this.levels)]);
    const other = () =>
      this.mayExperiment && !this.isTemporary && random.chance(0.3) ? atLevel() : random.pick(others);
    return random.pick([
      input,
      input,
      temporary,
      temporary,
      this.isTemporary && random.chance(0.9) ? input : output,
      other,
      other,
    ])();
  }

  real(depth: number): Formula {
    const { random } = this;
    if (depth === 0) return this.leaf();
    const next = () => this.real(depth - 1);
    // gt4py's debug backend writes a conditional without brackets, so an operand that is one gives a wrong value.
    const kind = random.weighted(this.mayExperiment ? [6, 3] : [6, 3, 1]);
    if (kind < 2) return kind === 0 ? random.pick(ARITHMETIC)(next(), next()) : random.pick(FUNCTIONS)(next());
    const test = this.test();
    const ifTrue = next();
    const ifFalse = next();
    return {
      text: `(${ifTrue.text} if ${test.text} else ${ifFalse.text})`,
      build: (scope) => test.build(scope).select(ifTrue.build(scope), ifFalse.build(scope)),
    };
  }

  test(): Formula {
    const { random } = this;
    const compare = () => random.pick(COMPARISONS)(read(random.pick(['a', 'b']), [0, 0, 0]), this.leaf());
    const kind = random.weighted([6, 2, 1]);
    if (kind < 2)
      return kind === 0 ? compare() : random.pick([operator('and', 'and'), operator('or', 'or')])(compare(), compare());
    return unary(
      (x) => `(not isinf(${x}))`,
      (x) => x.isInf().not(),
    )(read('a', [0, 0, 0]));
  }
}
