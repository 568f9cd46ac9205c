// Writes the JavaScript that computes one statement's floats in the wide run and in each shaken run. It comes after
// the statement's intervals, and asks them whenever there is something to decide. See shaken-cells.ts.
import { memo } from '../../core/memo.js';
import type { Code } from '../codegen/code.js';
import { type FloatDType, isFloat } from '../ir/dtypes.js';
import { type Apply, FUNCTIONS, isOneOf, type Node, type Typed } from '../ir/ir.js';
import { itemAt } from '../../core/present.js';
import { BUILTINS } from '../builtins.js';
import { ACCURACY } from './accuracy.js';
import { type Analysis, numberText } from './analysis.js';
import { type Ends, type ExpressionWriter, isPoint } from './expression-writer.js';
import { FIRST_RANDOM_RUN, RUNS, STEADY_SHARE } from './shaken-cells.js';
import { isSum, summandsOf } from './sums.js';

/** The next number from -2 to 2, of a linear congruential generator. It is in line, since a call would box its result. */
const RANDOM = `(seed = (imul(seed, 1664525) + 1013904223) | 0) * ${2 ** -30}`;

/** A few samples show a function's range only where it is nearly straight: over this share of the operand, or less. */
const NEARLY_STRAIGHT = 2 ** -5;

/** A value in the wide run, and a function that writes it for the shaken run whose number is in `run`. */
interface Shaken {
  readonly wide: string;
  readonly shaken: () => string;
}

export class ShakenWriter {
  private readonly known = new Map<Node, Shaken>();

  constructor(
    private readonly analysis: Analysis,
    private readonly intervals: ExpressionWriter,
    private readonly code: Code,
  ) {}

  /** Leaves the values in `pending`. */
  write(values: readonly Node[]): void {
    const { code } = this;
    const results = values.map((node) => this.value(node));
    results.forEach(({ wide }, n) => code.line(`pending[${n * RUNS}] = ${wide};`));
    code.block(`for (let run = 1; run < ${RUNS}; run++)`, () =>
      results.forEach(({ shaken }, n) => code.line(`pending[${n * RUNS} + run] = ${shaken()};`)),
    );
  }

  private bind(text: string): string {
    return this.analysis.bind(this.code, text);
  }

  /** `shaken` gets the name of the wide value. Each is computed once. */
  private define(wideText: string, shaken: (wide: string) => string): Shaken {
    const wide = this.bind(wideText);
    let name: string | undefined;
    return { wide, shaken: () => (name ??= this.bind(shaken(wide))) };
  }

  /** How far a run moves a result whose allowed error is `error`. */
  private nudge(error: string, wide: string): string {
    const steady = `run === 1 || ${wide} > 0 ? ${STEADY_SHARE} : ${-STEADY_SHARE}`;
    return `(${error}) * (run >= ${FIRST_RANDOM_RUN} ? ${RANDOM} : ${steady})`;
  }

  /** An operation that is correctly rounded, unless `error` says otherwise. */
  private rounded(
    dtype: FloatDType,
    operands: readonly Shaken[],
    formula: (texts: string[]) => string,
    error?: string,
  ): Shaken {
    const { ulp, tiny } = ACCURACY[dtype];
    return this.define(formula(operands.map(({ wide }) => wide)), (wide) => {
      const allowed = `${error ?? `${ulp} * abs(${wide})`} + (${wide} === 0 ? 0 : ${tiny})`;
      return `${formula(operands.map(({ shaken }) => shaken()))} + ${this.nudge(allowed, wide)}`;
    });
  }

  /** A value of which only the interval is known. Where `unless` holds, `known` is taken in its place. */
  private anywhereIn({ lo, hi }: Ends, unless?: { readonly test: string; readonly known: Shaken }): Shaken {
    const middle = `${lo} === ${hi} ? ${lo} : 0.5 * ${lo} + 0.5 * ${hi}`;
    const spread = (wide: string) => `${lo} === ${hi} ? ${lo} : ${wide} + ${this.nudge(`${hi} - ${lo}`, wide)}`;
    if (!unless) return this.define(middle, spread);
    const { test, known } = unless;
    return this.define(
      `${test} ? ${known.wide} : ${middle}`,
      (wide) => `${test} ? ${known.shaken()} : ${spread(wide)}`,
    );
  }

  private value(node: Node): Shaken {
    return memo(this.known, node, () => this.compute(node));
  }

  private compute(node: Node): Shaken {
    const ends = this.intervals.value(node);
    if (isPoint(ends)) return { wide: ends.lo, shaken: () => ends.lo };
    if (node.kind === 'constant') {
      // A literal is rounded the same way wherever it is used.
      const error = `(${ends.hi} - ${ends.lo}) * noiseAt(${node.id * RUNS} + run)`;
      return this.define(numberText(node.value), (wide) => `${wide} + ${error}`);
    }
    if (node.kind === 'read' && ends.at) {
      const runs = this.analysis.names.of('runs', node.field);
      return this.define(`${runs}[${ends.at} * ${RUNS}]`, () => `${runs}[${ends.at} * ${RUNS} + run]`);
    }
    return node.kind === 'apply' && isFloat(node.dtype) ? this.apply(node, node.dtype, ends) : this.anywhereIn(ends);
  }

  /** Where either operand may win, the result errs by a random blend of their errors. */
  private extreme(pick: 'min' | 'max', [a, b]: readonly [Shaken, Shaken], aWins: string, bWins: string): Shaken {
    return this.define(`${pick}(${a.wide}, ${b.wide})`, (wide) => {
      const share = this.bind(`0.5 + 0.25 * ${RANDOM}`);
      const mixture = `${wide} + ${share} * (${a.shaken()} - ${a.wide}) + (1 - ${share}) * (${b.shaken()} - ${b.wide})`;
      return `${aWins} ? ${a.shaken()} : ${bWins} ? ${b.shaken()} : ${mixture}`;
    });
  }

  /** A quotient or a function. Its allowed error is the half width of its interval at the wide run's operands. */
  private curved(node: Apply & Typed, dtype: FloatDType, ends: Ends): Shaken {
    const { op, args } = node;
    const operands = args.map((arg) => this.value(arg));
    this.code.line(`${dtype}.${op}(${operands.flatMap(({ wide }) => [wide, wide]).join(', ')});`);
    const error = this.bind('0.5 * (result[1] - result[0])');
    const callee = `${op in BUILTINS ? 'builtins' : 'Math'}.${op}`;
    const formula = (texts: string[]) => (op === 'div' ? texts.join(' / ') : `${callee}(${texts.join(', ')})`);
    const bending = (op === 'div' ? args.slice(1) : args).map((arg) => this.intervals.value(arg));
    const isStraight = bending.map(({ lo, hi }) => `${hi} - ${lo} <= ${NEARLY_STRAIGHT} * abs(${lo})`).join(' && ');
    return this.anywhereIn(ends, { test: this.bind(isStraight), known: this.rounded(dtype, operands, formula, error) });
  }

  private apply(node: Node & Apply, dtype: FloatDType, ends: Ends): Shaken {
    const { op, args } = node;
    if (isSum(node)) {
      const terms = summandsOf(node);
      const formula = (texts: string[]) =>
        texts.map((text, n) => `${itemAt(terms, n).negated ? '-' : '+'} ${text}`).join(' ');
      return this.rounded(
        dtype,
        terms.map((term) => this.value(term.node)),
        formula,
        ends.error,
      );
    }
    const operand = (n: number) => this.value(itemAt(args, n));
    const [a, b] = args.map((arg) => this.intervals.value(arg)) as [Ends, Ends];
    const negated = ({ wide, shaken }: Shaken) => this.define(`-${wide}`, () => `-${shaken()}`);
    switch (op) {
      case 'mul':
        return this.rounded(dtype, [operand(0), operand(1)], (texts) => texts.join(' * '));
      case 'neg':
        return negated(operand(0));
      case 'abs':
        return this.extreme('max', [operand(0), negated(operand(0))], `${a.lo} >= 0`, `${a.hi} <= 0`);
      case 'max':
        return this.extreme('max', [operand(0), operand(1)], `${a.lo} >= ${b.hi}`, `${b.lo} >= ${a.hi}`);
      case 'min':
        return this.extreme('min', [operand(0), operand(1)], `${a.hi} <= ${b.lo}`, `${b.hi} <= ${a.lo}`);
      case 'select': {
        const ifTrue = operand(1);
        const ifFalse = operand(2);
        const choose = (first: string, second: string) => `${a.lo} === 1 ? ${first} : ${second}`;
        const known = this.define(choose(ifTrue.wide, ifFalse.wide), () => choose(ifTrue.shaken(), ifFalse.shaken()));
        return this.anywhereIn(ends, { test: `${a.lo} === ${a.hi}`, known });
      }
      case 'cast':
        return isFloat(itemAt(args, 0).dtype) ? this.rounded(dtype, [operand(0)], String) : this.anywhereIn(ends);
      default:
        return isOneOf([...FUNCTIONS, 'div', 'pow', 'atan2'], op)
          ? this.curved(node, dtype, ends)
          : this.anywhereIn(ends);
    }
  }
}
