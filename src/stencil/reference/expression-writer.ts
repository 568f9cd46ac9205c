import { FLOAT32 } from '../../tensor/float-format.js';
import type { Code } from '../codegen/code.js';
import type { Names } from '../codegen/names.js';
import { type Apply, COMPARISONS, type ComparisonOp, type FloatDType, isFloat, isOneOf, K } from '../ir/ir.js';
import type { Access, Node, Program, Read, Typed } from '../ir/ir.js';
import { operandsOf } from '../ir/nodes.js';
import { nodesOf, writtenBy } from '../ir/walk.js';
import { ACCURACY } from './accuracy.js';
import { decisiveIn, isSum, laterAdditions, type Scaled, scaledOf, summandsOf } from './sums.js';

/** The JavaScript for the two ends of a value's interval. They are the same text if the value is known exactly. */
export interface Ends {
  readonly lo: string;
  readonly hi: string;
  /** A test for whether the value rests on a read that was out of range. */
  readonly stray?: string;
  /** Of a sum: the most that its own additions can err. */
  readonly error?: string;
  /** Of a float, where errors are tracked: its `Form`. */
  readonly form?: string;
}

const point = (text: string): Ends => ({ lo: text, hi: text });
const isPoint = ({ lo, hi }: Ends) => lo === hi;
const number = (value: number) => (value < 0 ? `(${value})` : String(value));
const either = (tests: readonly (string | undefined)[]) => tests.filter(Boolean).join(' || ') || undefined;

/** Both float32 neighbours are admitted, since a literal may be rounded either way. */
function constant(value: number, dtype: string): Ends {
  if (dtype !== 'float32' || !Number.isFinite(Math.fround(value)))
    return point(number(dtype === 'float32' ? Math.fround(value) : value));
  const { tiny } = ACCURACY.float32;
  if (value !== 0 && Math.abs(value) < tiny)
    return value > 0 ? { lo: '0', hi: number(tiny) } : { lo: number(-tiny), hi: '0' };
  return { lo: number(FLOAT32.floor(value)), hi: number(FLOAT32.ceil(value)) };
}

/** When a comparison surely holds, and when it surely fails. An unbounded operand passes neither test. */
function verdicts(op: ComparisonOp, a: Ends, b: Ends): [string, string] {
  if (op === 'gt' || op === 'ge') return verdicts(op === 'gt' ? 'lt' : 'le', b, a);
  if (op === 'lt') return [`${a.hi} < ${b.lo}`, `${a.lo} >= ${b.hi}`];
  if (op === 'le') return [`${a.hi} <= ${b.lo}`, `${a.lo} > ${b.hi}`];
  const [same, apart] = [`${a.lo} === ${b.hi} && ${a.hi} === ${b.lo}`, `${a.hi} < ${b.lo} || ${a.lo} > ${b.hi}`];
  return op === 'eq' ? [same, apart] : [apart, same];
}

/** What the writers of all of a program's statements share. */
export class Analysis {
  readonly written: ReadonlySet<number>;
  readonly decisive: ReadonlySet<Node>;
  readonly later: ReadonlyMap<Node, number>;
  count = 0;

  constructor(
    readonly program: Program,
    readonly names: Names,
    /** Whether each float also carries the rounding errors that it inherits. */
    readonly tracked: boolean,
  ) {
    this.written = writtenBy(program);
    this.decisive = decisiveIn(program, nodesOf(program));
    this.later = laterAdditions(program);
  }

  /** The arguments with which the machine finds the cells of a variable K offset. */
  levelArguments(access: Access, component: number, level: Ends): string {
    return `${access.field}, ${this.names.cell(access, component)}, k + ${number(access.offset[K])}, ${level.lo}, ${level.hi}`;
  }
}

/**
 * Writes interval arithmetic for the expressions of one statement. Written fields hold two entries for each cell.
 * A bool is an interval of 0 and 1.
 */
export class ExpressionWriter {
  private readonly known = new Map<Node, Ends>();

  constructor(
    private readonly analysis: Analysis,
    private readonly code: Code,
  ) {}

  private bind(text: string): string {
    const name = `x${++this.analysis.count}`;
    this.code.line(`let ${name} = ${text};`);
    return name;
  }

  private pair(lo: string, hi: string): Ends {
    return { lo: this.bind(lo), hi: this.bind(hi) };
  }

  value(node: Node): Ends {
    if (!this.known.has(node)) this.known.set(node, this.track(node, this.compute(node)));
    return this.known.get(node)!;
  }

  /** Narrows an interval by the errors that cancel in it. */
  private track(node: Node, ends: Ends): Ends {
    if (!this.analysis.tracked || !isFloat(node.dtype)) return ends;
    const form = this.bind(this.formOf(node, ends));
    return { ...ends, ...(!isPoint(ends) && this.pair(`${form}.lo`, `${form}.hi`)), form };
  }

  private formOf(node: Node, { lo, hi, error }: Ends): string {
    const { names, written } = this.analysis;
    const opaque = `affine.opaque(${lo}, ${hi})`;
    if (node.kind === 'read' && !node.level && written.has(node.field))
      return `machine.recall(${node.field}, ${names.cell(node, node.component)})`;
    if (node.kind !== 'apply') return opaque;
    if (isSum(node)) {
      const parts = summandsOf(node).map((term) => `[${term.negated ? -1 : 1}, ${this.value(term.node).form}]`);
      return `affine.linear('${node.dtype}', ${lo}, ${hi}, 0, [${parts.join(', ')}], ${error})`;
    }
    const args = node.args.map((arg) => this.value(arg));
    const [a, b, c] = args as [Ends, Ends, Ends];
    if (node.op === 'select') return `${a.lo} === 1 ? ${b.form} : ${a.hi} === 0 ? ${c.form} : ${opaque}`;
    if (!a.form) return opaque;
    return `affine.apply('${node.op}', '${node.dtype}', ${lo}, ${hi}, ${args.map(({ form }) => form).join(', ')})`;
  }

  private compute(node: Node): Ends {
    if (node.kind === 'constant') return constant(node.value, node.dtype);
    if (node.kind === 'parameter') return point(`(+${this.analysis.names.parameter(node.index)})`);
    if (node.kind === 'read') return this.read(node);
    if (isSum(node)) return this.sum(node);
    const args = operandsOf(node).map((arg) => this.value(arg));
    const [first, second, third] = args as [Ends, Ends, Ends];
    // What the left side has settled, the right side cannot spoil.
    const unless = (settled: string, { stray }: Ends) => stray && `(${settled} && (${stray}))`;
    const [whenTrue, whenFalse] = [`${first.hi} !== 0`, `${first.lo} !== 1`];
    const strays =
      node.op === 'select'
        ? [first.stray, unless(whenTrue, second), unless(whenFalse, third)]
        : node.op === 'and' || node.op === 'or'
          ? [first.stray, unless(node.op === 'and' ? whenTrue : whenFalse, second)]
          : args.map(({ stray }) => stray);
    const stray = either(strays);
    return { ...this.apply(node, first, second, third), stray: stray && this.bind(stray) };
  }

  private read(node: Read): Ends {
    const { names, written } = this.analysis;
    if (node.level) {
      const level = this.value(node.level);
      const missed = `machine.gather(${this.analysis.levelArguments(node, node.component, level)})`;
      const stray = this.bind(either([missed, level.stray])!);
      return { ...this.pair('result[0]', 'result[1]'), stray };
    }
    const [array, at] = [names.of('f', node.field), `(${names.cell(node, node.component)})`];
    if (!written.has(node.field)) return point(this.bind(`${array}[${at} | 0]`));
    return this.pair(`${array}[${at} << 1]`, `${array}[(${at} << 1) | 1]`);
  }

  /** Admits a flush to zero, and gives up on an overflow. `size` is the greatest magnitude on the way. */
  private settle({ lo, hi }: Ends, dtype: FloatDType, size: string): void {
    const { tiny, huge } = ACCURACY[dtype];
    this.code.line(
      `if (abs(${lo}) < ${tiny}) ${lo} = ${lo} < 0 ? ${-tiny} : 0;`,
      `if (abs(${hi}) < ${tiny}) ${hi} = ${hi} > 0 ? ${tiny} : 0;`,
      // The global NaN is an object to V8, and would make it box both ends on every path.
      `if (!(${size} < ${huge})) ${lo} = ${hi} = 0 / 0;`,
    );
  }

  /** The magnitude of a multiple of a sum once it is multiplied out. */
  private expandedSize({ core, factors }: Scaled, end: 'lo' | 'hi'): string {
    const sizeOf = (node: Node) => `abs(${this.value(node)[end]})`;
    const inner = summandsOf(core).map(({ node }) => sizeOf(node));
    return `(${inner.join(' + ')})${factors.map(({ node, divides }) => ` ${divides ? '/' : '*'} ${sizeOf(node)}`).join('')}`;
  }

  /** In any order, each addition errs by at most one ULP of the sum of the magnitudes. */
  private sum(node: Node): Ends {
    const dtype = node.dtype as FloatDType;
    const { ulp, tiny, lever } = ACCURACY[dtype];
    const summands = summandsOf(node);
    const scaled = summands.map(({ node: term }) => (isSum(term) ? undefined : scaledOf(term, isSum)));
    const terms = summands.map(({ node: term, negated }) => {
      const ends = this.value(term);
      return negated ? { ...ends, lo: `-${ends.hi}`, hi: `-${ends.lo}` } : ends;
    });
    const inner = scaled.flatMap((each) => (each ? summandsOf(each.core) : []));
    const further = (this.analysis.later.get(node) ?? 0) + inner.length;
    const additions = terms.length - 1 + further;
    const side = (end: 'lo' | 'hi') => {
      const total = this.bind(terms.map((term) => term[end]).join(' + '));
      const size = this.bind(
        terms.map((term, n) => (scaled[n] ? this.expandedSize(scaled[n], end) : `abs(${term[end]})`)).join(' + '),
      );
      const error = this.bind(`${additions * ulp} * ${size}`);
      this.code.line(`if (${size} < ${tiny / ulp} && ${size} > 0) ${error} += ${additions * tiny};`);
      return { total, size, error };
    };
    const low = side('lo');
    const high = terms.every(isPoint) ? low : side('hi');
    if (further === 0 && this.analysis.decisive.has(node)) {
      const shift = this.bind(`${low.size} * ${lever}`);
      const known = terms.filter((term) => !isPoint(term)).map(({ lo, hi }) => `${lo} === ${hi}`);
      const [a, b] = terms.map(({ lo }) => lo);
      // One addition is exact if its result fits. Several are if all the terms lie on a grid on which every sum does.
      const fits =
        terms.length === 2
          ? [
              ...(dtype === 'float32' ? [`fround(${low.total}) === ${low.total}`] : []),
              `${low.total} - ${a} === ${b}`,
              `${low.total} - ${b} === ${a}`,
            ]
          : terms.map(({ lo }) => `${lo} + ${shift} - ${shift} === ${lo}`);
      const exact = this.bind(`+!(${[...known, ...fits].join(' && ')})`);
      this.code.line(...[...new Set([low, high])].map(({ error }) => `${error} *= ${exact};`));
    }
    const ends = this.pair(`${low.total} - ${low.error}`, `${high.total} + ${high.error}`);
    this.settle(ends, dtype, `${low.size} + ${high.size}`);
    const stray = either(terms.map((term) => term.stray));
    return { ...ends, error: `${low.error} + ${high.error}`, stray: stray && this.bind(stray) };
  }

  /** The range of the exact product. */
  private corners(a: Ends, b: Ends, square: boolean): Ends {
    if (isPoint(a) && isPoint(b)) return this.pair(`${a.lo} * ${b.lo}`, `${a.lo} * ${b.lo}`);
    // Finding the least corner branches on the signs, which no processor can predict. A narrow interval needs no search.
    const [ra, rb] = [a, b].map((x) => (isPoint(x) ? '0' : this.bind(`0.5 * (${x.hi} - ${x.lo})`)));
    const [ma, mb] = [this.bind(`${a.lo} + ${ra}`), this.bind(`${b.lo} + ${rb}`)];
    const radius = this.bind(`abs(${ma}) * ${rb} + (abs(${mb}) + ${rb}) * ${ra}`);
    const ends = this.pair(`${ma} * ${mb} - ${radius}`, `${ma} * ${mb} + ${radius}`);
    const corners = [...new Set([a.lo, a.hi].flatMap((x) => [b.lo, b.hi].map((y) => `${x} * ${y}`)))].join(', ');
    this.code.block(`if (${radius} > ${2 ** -8} * abs(${ma} * ${mb}))`, () =>
      this.code.line(
        `${ends.lo} = ${square ? `max(0, min(${corners}))` : `min(${corners})`};`,
        `${ends.hi} = max(${corners});`,
      ),
    );
    return ends;
  }

  private product(node: Apply & Typed, a: Ends, b: Ends): Ends {
    const dtype = node.dtype as FloatDType;
    const ends = this.corners(a, b, node.args[0] === node.args[1]);
    const { lo, hi } = ends;
    let error = String(ACCURACY[dtype].ulp);
    if (this.analysis.decisive.has(node)) {
      const short = (x: string) => `fround(${x}) === ${x}`;
      const scales = node.args.some(
        (arg) => arg.kind === 'constant' && Number.isInteger(Math.log2(Math.abs(arg.value))),
      );
      const fits = dtype === 'float32' ? short(lo) : scales ? 'true' : `${short(a.lo)} && ${short(b.lo)}`;
      error = this.bind(`${lo} === ${hi} && ${fits} ? 0 : ${error}`);
    }
    this.code.line(`${lo} -= ${error} * abs(${lo});`, `${hi} += ${error} * abs(${hi});`);
    this.settle(ends, dtype, `abs(${lo}) + abs(${hi})`);
    return ends;
  }

  private apply(node: Apply & Typed, a: Ends, b: Ends | undefined, c: Ends): Ends {
    const { op, dtype } = node;
    const from = node.args[0]!.dtype;
    if (isOneOf(COMPARISONS, op)) {
      const [holds, fails] = verdicts(op, a, b!);
      return this.pair(`+(${holds})`, `+!(${fails})`);
    }
    if (op === 'min' || op === 'max' || op === 'and' || op === 'or') {
      const pick = op === 'min' || op === 'and' ? 'min' : 'max';
      return this.pair(`${pick}(${a.lo}, ${b!.lo})`, `${pick}(${a.hi}, ${b!.hi})`);
    }
    if (op === 'select') {
      const end = (side: 'lo' | 'hi', pick: string) =>
        `${a.lo} === 1 ? ${b![side]} : ${a.hi} === 0 ? ${c[side]} : ${pick}(${b![side]}, ${c[side]})`;
      return this.pair(end('lo', 'min'), end('hi', 'max'));
    }
    if (op === 'not') return this.pair(`1 - ${a.hi}`, `1 - ${a.lo}`);
    if (op === 'isNaN') return this.pair('0', `+(${a.lo} !== ${a.lo})`);
    if (op === 'isFinite') return this.pair(`+(abs(${a.lo}) + abs(${a.hi}) < Infinity)`, '1');
    if (op === 'cast' && from === 'bool') return a;
    if (op === 'neg' && isFloat(dtype))
      return isPoint(a) ? point(this.bind(`-${a.lo}`)) : this.pair(`-${a.hi}`, `-${a.lo}`);
    if (op === 'mul' && isFloat(dtype)) return this.product(node, a, b!);
    const name = op === 'cast' && isFloat(from) && !isFloat(dtype) ? 'truncate' : op;
    this.code.line(`${dtype}.${name}(${[a, b].flatMap((ends) => (ends ? [ends.lo, ends.hi] : [])).join(', ')});`);
    return this.pair('result[0]', 'result[1]');
  }
}
