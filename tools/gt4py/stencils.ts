// Random stencils, each in two forms: as the body of a GTScript function, and as a definition in our own language.
import { Random } from '../../src/core/random.js';
import { Expressions, read, type Scope } from './expressions.js';

export interface Block {
  readonly lines: readonly string[];
  build(scope: Scope): void;
}

const joined = (blocks: readonly Block[]): Block => ({
  lines: blocks.flatMap(({ lines }) => lines),
  build: (scope) => blocks.forEach((block) => block.build(scope)),
});

const under = (head: string, { lines }: Block) => [`${head}:`, ...lines.map((line) => `    ${line}`)];

type Interval = readonly [start: number | 'top', end: number | 'top' | null];

// prettier-ignore
const SPLITS: readonly (readonly Interval[])[] = [
  [[0, null]], [[1, -1]], [[0, 1], [1, null]], [[0, -1], [-1, null]], [[0, 2], [2, -1], [-1, null]],
];

const REGIONS = [
  { text: 'region[I[0], :]', rectangles: { i: 0 } },
  { text: 'region[:, J[-1]]', rectangles: { j: -1 } },
  { text: 'region[I[0] + 1 : I[-1], J[0] + 1 : J[-1]]', rectangles: { i: [1, -1], j: [1, -1] } },
  { text: 'region[: I[0] + 2, :], region[I[-1], J[0]]', rectangles: [{ i: [null, 2] }, { i: -1, j: 0 }] },
] as const;

class Author {
  readonly expressions: Expressions;
  private count = 0;

  constructor(
    private readonly random: Random,
    private readonly mayExperiment: boolean,
  ) {
    this.expressions = new Expressions(random, mayExperiment);
  }

  private assign(name: string, value = this.expressions.real(this.random.integer(1, 2))): Block {
    return { lines: [`${name} = ${value.text}`], build: (scope) => scope.field(name).set(value.build(scope)) };
  }

  private temporary(): Block {
    const name = `t${++this.count}`;
    this.expressions.isTemporary = true;
    const block = this.assign(name);
    this.expressions.isTemporary = false;
    this.expressions.temporaries.push(name);
    return block;
  }

  private output = (): Block => this.assign(this.random.pick(['x', 'y']));

  private branch(): Block {
    const test = this.expressions.test();
    const first = this.output();
    const second = this.random.chance(0.5) ? this.output() : undefined;
    return {
      lines: [...under(`if ${test.text}`, first), ...(second ? under('else', second) : [])],
      build: (scope) =>
        scope.s.if(
          test.build(scope),
          () => first.build(scope),
          () => second?.build(scope),
        ),
    };
  }

  private loop(): Block {
    const name = `t${++this.count}`;
    const start = this.assign(name, read('a', [0, 0, 0]));
    const step = this.assign(name, { text: `${name} + 1.25`, build: (scope) => scope.field(name).add(1.25) });
    const body = joined([this.output(), step]);
    const loop: Block = {
      lines: under(`while ${name} < 1.0`, body),
      build: (scope) => scope.s.while(scope.field(name).lt(1), () => body.build(scope)),
    };
    return joined([start, loop]);
  }

  private region(): Block {
    const { text, rectangles } = this.random.pick(REGIONS);
    const body = this.output();
    return {
      lines: under(`with horizontal(${text})`, body),
      build: (scope) => scope.s.region(rectangles, () => body.build(scope)),
    };
  }

  private interval([start, end]: Interval, isSweep: boolean): Block {
    const { random, expressions } = this;
    const outer = [...expressions.temporaries];
    expressions.isSweep = isSweep;
    const inside = [0, ...(start === 0 ? [] : [-1]), ...(typeof end === 'number' ? [1] : [])];
    expressions.levels = isSweep || random.chance(0.05) ? inside : [0];
    const kinds = [() => this.temporary(), this.output, () => this.branch(), () => this.loop(), () => this.region()];
    const statement = () => kinds[random.weighted([4, 2, 2, 1, 1])]?.() ?? this.output();
    const body = joined([...Array.from({ length: random.integer(0, 2) }, statement), this.output()]);
    expressions.temporaries = outer;
    return {
      lines: under(`with interval(${start}, ${end ?? 'None'})`, body),
      build(scope) {
        const bound = <T>(value: T | 'top') => (value === 'top' ? scope.parameter('top') : value);
        scope.s.interval(bound(start), bound(end), () => body.build(scope));
      },
    };
  }

  private computation(): Block {
    const order = this.random.pick(['parallel', 'forward', 'backward'] as const);
    const isVariable = this.mayExperiment && this.random.chance(0.5);
    this.expressions.isExperimental ||= isVariable;
    const split: readonly Interval[] = isVariable ? [[0, 'top']] : this.random.pick(SPLITS);
    const body = joined(
      (order === 'backward' ? split.toReversed() : split).map((each) => this.interval(each, order !== 'parallel')),
    );
    return {
      lines: under(`with computation(${order.toUpperCase()})`, body),
      build: (scope) => scope.s[order](() => body.build(scope)),
    };
  }

  /** A temporary on all levels, for later computations to read. */
  private preparation(): Block {
    const body = this.temporary();
    return {
      lines: under('with computation(PARALLEL), interval(...)', body),
      build: (scope) => scope.s.parallel(() => body.build(scope)),
    };
  }

  stencil(): Block {
    const first = this.random.chance(0.5) ? [this.preparation()] : [];
    return joined([...first, ...Array.from({ length: this.random.weighted([3, 1]) + 1 }, () => this.computation())]);
  }
}

/** gt4py's numpy backend has neither absolute K indices nor run-time intervals, so those go to its debug backend. */
export function randomStencil(seed: number): Block & { readonly backend: 'numpy' | 'debug' } {
  const author = new Author(new Random(seed), seed % 12 === 0);
  return { ...author.stencil(), backend: author.expressions.isExperimental ? 'debug' : 'numpy' };
}
