// Writes the JavaScript that finds an interval for each expression of one statement.
import { memo } from '../../core/memo.js';
import type { Code } from '../codegen/code.js';
import { indexText, stepText } from '../codegen/names.js';
import { type FloatDType, FORMATS, isFloat } from '../ir/dtypes.js';
import { type Access, type Apply, COMPARISONS, type ComparisonOp, isOneOf, K } from '../ir/ir.js';
import type { Node, Read, Typed } from '../ir/ir.js';
import { itemAt } from '../../core/present.js';
import { ACCURACY } from './accuracy.js';
import { type Analysis, numberText } from './analysis.js';
import { isSum, type Scaled, scaledOf, summandsOf } from './sums.js';

/** The JavaScript for the two ends of a value's interval. They are the same text if the value is known exactly. */
export interface Ends {
  readonly lo: string;
  readonly hi: string;
  /** Gives the description of an index that was out of range, if the value rests on one, and otherwise something false. */
  readonly stray?: string;
  /** Of a sum: the error by which shaken runs move it. */
  readonly error?: string;
  /** Of a read from one known cell: its position. */
  readonly at?: string;
}

/**
 * An interval charges a stored sum for every later addition that it could be merged with. Over many time steps those
 * are hundreds, and no kernel merges them all, so shaken runs count only so many.
 */
const MAX_MERGED = 4;

const point = (text: string): Ends => ({ lo: text, hi: text });
export const isPoint = ({ lo, hi }: Ends) => lo === hi;
const either = (tests: readonly (string | undefined)[]) => tests.filter(Boolean).join(' || ') || undefined;

/** Both neighbours in the dtype are admitted, since a literal may be rounded either way. */
function constant(value: number, dtype: string): Ends {
  if (!isFloat(dtype) || dtype === 'float64') return point(numberText(value));
  const format = FORMATS[dtype];
  const { tiny, huge } = ACCURACY[dtype];
  if (!(Math.abs(value) <= huge)) return point(numberText(format.round(value)));
  if (value !== 0 && Math.abs(value) < tiny)
    return value > 0 ? { lo: '0', hi: numberText(tiny) } : { lo: numberText(-tiny), hi: '0' };
  return { lo: numberText(format.floor(value)), hi: numberText(format.ceil(value)) };
}

/** A test for whether a dtype holds a value. It takes float32 for float64, where the test is on a product's factors. */
const holdsExactly = (text: string, dtype: FloatDType) =>
  `${dtype === 'float16' ? 'builtins.toFloat16' : 'fround'}(${text}) === ${text}`;

/** When a comparison surely holds, and when it surely fails. An unbounded operand passes neither test. */
function outcomes(op: ComparisonOp, a: Ends, b: Ends): [string, string] {
  if (op === 'gt' || op === 'ge') return outcomes(op === 'gt' ? 'lt' : 'le', b, a);
  if (op === 'lt') return [`${a.hi} < ${b.lo}`, `${a.lo} >= ${b.hi}`];
  if (op === 'le') return [`${a.hi} <= ${b.lo}`, `${a.lo} > ${b.hi}`];
  const same = `${a.lo} === ${b.hi} && ${a.hi} === ${b.lo}`;
  const apart = `${a.hi} < ${b.lo} || ${a.lo} > ${b.hi}`;
  return op === 'eq' ? [same, apart] : [apart, same];
}

/** Written fields hold two entries for each cell. A bool is an interval of 0 and 1. */
export class ExpressionWriter {
  private readonly known = new Map<Node, Ends>();

  constructor(
    private readonly analysis: Analysis,
    private readonly code: Code,
  ) {}

  private bind(text: string): string {
    return this.analysis.bind(this.code, text);
  }

  private pair(lo: string, hi: string): Ends {
    return { lo: this.bind(lo), hi: this.bind(hi) };
  }

  value(node: Node): Ends {
    return memo(this.known, node, () => this.compute(node));
  }

  /** The arguments with which the machine finds the cells of an access with a run-time index. */
  rangeArguments(access: Access, component: number): string {
    const { field, offset, level, element } = access;
    const at = this.position({ ...access, element: undefined }, component);
    const ranges = [level, element].map((node) => (node ? this.value(node) : point('0')));
    return [
      field,
      at,
      level ? `k + ${numberText(offset[K])}` : 'undefined',
      ...ranges.flatMap(({ lo, hi }) => [lo, hi]),
    ].join(', ');
  }

  /** An index from edges or a scale is exact, so either end will do. */
  position(access: Access, component: number): string {
    const value = (index: Node) => this.value(index).lo;
    return this.analysis.names.cell(access, component, { value, step: (index, axis) => stepText(value(index), axis) });
  }

  private compute(node: Node): Ends {
    if (node.kind === 'constant') return constant(node.value, node.dtype);
    if (node.kind === 'parameter') return point(`(+${this.analysis.names.parameter(node.index)})`);
    if (node.kind === 'index' || node.kind === 'side') return point(`(${indexText(node)})`);
    if (node.kind === 'read') return this.read(node);
    if (isSum(node)) return this.sum(node);
    const args = node.args.map((arg) => this.value(arg));
    const [first, second, third] = args as [Ends, Ends, Ends];
    // An operand that the first one leaves unused may be out of range.
    const unless = (settled: string, { stray }: Ends) => stray && `(${settled} && (${stray}))`;
    const whenTrue = `${first.hi} !== 0`;
    const whenFalse = `${first.lo} !== 1`;
    const strays =
      node.op === 'select'
        ? [first.stray, unless(whenTrue, second), unless(whenFalse, third)]
        : node.op === 'and' || node.op === 'or'
          ? [first.stray, unless(node.op === 'and' ? whenTrue : whenFalse, second)]
          : args.map(({ stray }) => stray);
    if (node.op === 'within') strays.push(`machine.checkIndex(${first.lo}, ${first.hi}, ${second.lo}, ${third.lo})`);
    const stray = either(strays);
    return { ...this.apply(node, first, second, third), at: undefined, stray: stray && this.bind(stray) };
  }

  private read(node: Read): Ends {
    const { names, written } = this.analysis;
    if (node.level || node.element) {
      const inherited = [node.level, node.element].map((index) => index && this.value(index).stray);
      const missed = this.bind(`machine.gather(${this.rangeArguments(node, node.component)})`);
      return { ...this.pair('result[0]', 'result[1]'), stray: this.bind(either([...inherited, missed]) ?? missed) };
    }
    const array = names.of('f', node.field);
    const at = this.bind(`(${this.position(node, node.component)}) | 0`);
    if (!written.has(node.field)) return point(this.bind(`${array}[${at}]`));
    return { ...this.pair(`${array}[${at} << 1]`, `${array}[(${at} << 1) | 1]`), at };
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
    const later = this.analysis.later.get(node) ?? 0;
    const further = later + inner.length;
    const additions = terms.length - 1 + further;
    const sumOf = (end: 'lo' | 'hi') => {
      const total = this.bind(terms.map((term) => term[end]).join(' + '));
      const size = this.bind(
        terms.map((term, n) => (scaled[n] ? this.expandedSize(scaled[n], end) : `abs(${term[end]})`)).join(' + '),
      );
      const error = this.bind(`${additions * ulp} * ${size}`);
      this.code.line(`if (${size} < ${tiny / ulp} && ${size} > 0) ${error} += ${additions * tiny};`);
      return { total, size, error };
    };
    const low = sumOf('lo');
    const high = terms.every(isPoint) ? low : sumOf('hi');
    if (further === 0 && this.analysis.decisive.has(node)) {
      const shift = this.bind(`${low.size} * ${lever}`);
      const known = terms.filter((term) => !isPoint(term)).map(({ lo, hi }) => `${lo} === ${hi}`);
      const [a, b] = terms.map(({ lo }) => lo);
      // One addition is exact if its result fits. Several are if all the terms lie on a grid on which every sum does.
      const fits =
        terms.length === 2
          ? [
              ...(dtype === 'float64' ? [] : [holdsExactly(low.total, dtype)]),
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
    const share = 1 - Math.max(0, later - MAX_MERGED) / additions;
    return { ...ends, error: `${share} * max(${low.error}, ${high.error})`, stray: stray && this.bind(stray) };
  }

  /** The range of the exact product. */
  private corners(a: Ends, b: Ends, square: boolean): Ends {
    if (isPoint(a) && isPoint(b)) return this.pair(`${a.lo} * ${b.lo}`, `${a.lo} * ${b.lo}`);
    // Finding the least corner branches on the signs, which no processor can predict. A narrow interval needs no search.
    const [ra, rb] = [a, b].map((x) => (isPoint(x) ? '0' : this.bind(`0.5 * (${x.hi} - ${x.lo})`)));
    const ma = this.bind(`${a.lo} + ${ra}`);
    const mb = this.bind(`${b.lo} + ${rb}`);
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
      const short = (x: string) => holdsExactly(x, dtype);
      const scales = node.args.some(
        (arg) => arg.kind === 'constant' && Number.isInteger(Math.log2(Math.abs(arg.value))),
      );
      const fits = dtype !== 'float64' ? short(lo) : scales ? 'true' : `${short(a.lo)} && ${short(b.lo)}`;
      error = this.bind(`${lo} === ${hi} && ${fits} ? 0 : ${error}`);
    }
    this.code.line(`${lo} -= ${error} * abs(${lo});`, `${hi} += ${error} * abs(${hi});`);
    this.settle(ends, dtype, `abs(${lo}) + abs(${hi})`);
    return ends;
  }

  private apply(node: Apply & Typed, a: Ends, b: Ends, c: Ends): Ends {
    const { op, dtype } = node;
    const from = itemAt(node.args, 0).dtype;
    if (isOneOf(COMPARISONS, op)) {
      const [holds, fails] = outcomes(op, a, b);
      return this.pair(`+(${holds})`, `+!(${fails})`);
    }
    if (op === 'min' || op === 'max' || op === 'and' || op === 'or') {
      const pick = op === 'min' || op === 'and' ? 'min' : 'max';
      return this.pair(`${pick}(${a.lo}, ${b.lo})`, `${pick}(${a.hi}, ${b.hi})`);
    }
    if (op === 'select') {
      const end = (which: 'lo' | 'hi', pick: string) =>
        `${a.lo} === 1 ? ${b[which]} : ${a.hi} === 0 ? ${c[which]} : ${pick}(${b[which]}, ${c[which]})`;
      return this.pair(end('lo', 'min'), end('hi', 'max'));
    }
    if (op === 'not') return this.pair(`1 - ${a.hi}`, `1 - ${a.lo}`);
    if (op === 'isNaN') return this.pair('0', `+(${a.lo} !== ${a.lo})`);
    if (op === 'isInf') return this.pair('0', `+!(abs(${a.lo}) + abs(${a.hi}) < Infinity)`);
    if (op === 'isFinite') return this.pair(`+(abs(${a.lo}) + abs(${a.hi}) < Infinity)`, '1');
    if (op === 'cast' && from === 'bool') return a;
    if (op === 'neg' && isFloat(dtype))
      return isPoint(a) ? point(this.bind(`-${a.lo}`)) : this.pair(`-${a.hi}`, `-${a.lo}`);
    if (op === 'mul' && isFloat(dtype)) return this.product(node, a, b);
    const name = op === 'cast' && isFloat(from) && !isFloat(dtype) ? 'truncate' : op;
    this.code.line(
      `${dtype}.${name}(${[a, b]
        .slice(0, node.args.length)
        .flatMap(({ lo, hi }) => [lo, hi])
        .join(', ')});`,
    );
    return this.pair('result[0]', 'result[1]');
  }
}
