// Finds the values of an input at which one of a stencil's decisions turns, such as a freezing point. Random data never
// falls between 273.15 and 273.16, so some cases get such values and their neighbours.
import { evaluator, type Leaf } from '../evaluate.js';
import { FORMATS, isFloat, type StencilDType } from '../ir/dtypes.js';
import { COMPARISONS, isOneOf, type Node, type Pair, type Program } from '../ir/ir.js';
import { itemAt } from '../../core/present.js';
import { nodesIn } from '../ir/nodes.js';
import { rootsOf, statementsOf } from '../ir/walk.js';

/** A range is searched in so many steps. Two thresholds of one decision within a step are missed. */
const STEPS = 16;

/** Limits that keep the search cheap in a long stencil. */
const MAX_DECISIONS = 64;
const MAX_THRESHOLDS = 16;

/** How far the neighbours are, as shares of the threshold. The nearest is clear of float32's rounding. */
const DISTANCES = [2 ** -19, 2 ** -15, 2 ** -11, 2 ** -7];

const isDecision = (node: Node) =>
  node.kind === 'apply' && isOneOf([...COMPARISONS, 'min', 'max'], node.op) && node.args[0]?.dtype !== 'bool';

/** The value of each argument field, which is the same in all its cells, and of each parameter, by name. */
export type Uniform = ReadonlyMap<string, number>;

export class Thresholds {
  private readonly steps;

  constructor(private readonly program: Program) {
    let count = 0;
    const steps = statementsOf(program).map((statement) => {
      const decisions = nodesIn(rootsOf(statement)).filter((node) => isDecision(node) && ++count <= MAX_DECISIONS);
      return { statement, decisions };
    });
    this.steps = steps.slice(0, steps.findLastIndex(({ decisions }) => decisions.length > 0) + 1);
  }

  /** For each decision, the difference of its two operands, when every statement runs once on uniform inputs. */
  private gaps(inputs: Uniform): number[] {
    const { fields, parameters } = this.program;
    const stored = new Map<string, number>();
    const valueOfLeaf = (leaf: Leaf): number => {
      if (leaf.kind === 'parameter') return inputs.get(itemAt(parameters, leaf.index).name) ?? NaN;
      if (leaf.kind !== 'read') return 1;
      return stored.get(`${leaf.field} ${leaf.component}`) ?? inputs.get(itemAt(fields, leaf.field).name) ?? NaN;
    };
    return this.steps.flatMap(({ statement, decisions }) => {
      const valueOf = evaluator(valueOfLeaf);
      const gaps = decisions.map((node) => {
        const [a = 0, b = 0] = node.kind === 'apply' ? node.args.map(valueOf) : [];
        return a - b;
      });
      if (statement.kind !== 'assign') return gaps;
      const results = statement.values.map(({ component, value }) => [component, valueOf(value)] as const);
      for (const [component, value] of results) stored.set(`${statement.target.field} ${component}`, value);
      return gaps;
    });
  }

  /** Where a decision turns as one input goes through a range, and the others stay as they are. */
  of(name: string, [low, high]: Pair, others: Uniform): number[] {
    if (this.steps.length === 0 || low === high) return [];
    const gapsAt = (value: number) => this.gaps(new Map(others).set(name, value));
    const points = Array.from({ length: STEPS + 1 }, (_, n) => low * (1 - n / STEPS) + high * (n / STEPS));
    const samples = points.map((value) => ({ value, signs: gapsAt(value).map(Math.sign) }));
    const found = new Set<number>();
    for (const decision of itemAt(samples, 0).signs.keys()) {
      const signed = samples.filter(({ signs }) => Math.abs(itemAt(signs, decision)) === 1);
      for (const [n, after] of signed.slice(1).entries()) {
        const before = itemAt(signed, n);
        const sign = itemAt(before.signs, decision);
        if (sign === after.signs[decision] || found.size >= MAX_THRESHOLDS) continue;
        found.add(turningPoint(before.value, after.value, (value) => sign * itemAt(gapsAt(value), decision)));
      }
    }
    // Zero and tiny values are common as it is.
    return [...found].filter((value) => Math.abs(value) > 2 ** -30 * (high - low));
  }
}

/** Bisects. `gap` is positive at `from` and negative at `to`. */
function turningPoint(from: number, to: number, gap: (value: number) => number): number {
  for (let halvings = 0; halvings < 48; halvings++) {
    const middle = from / 2 + to / 2;
    const value = gap(middle);
    if (value === 0) return middle;
    if (value > 0) from = middle;
    else to = middle;
  }
  return Number(to.toPrecision(12));
}

/** The values of a dtype and a range that lie on both sides of a threshold, and on it if the dtype holds it. */
export function neighboursOf(threshold: number, dtype: StencilDType, [low, high]: Pair): number[] {
  const isAllowed = (value: number) => value >= low && value <= high;
  if (!isFloat(dtype)) return [0, -1, 1].map((step) => Math.round(threshold) + step).filter(isAllowed);
  const format = FORMATS[dtype];
  const clear = DISTANCES.filter((distance) => distance > 2 * format.epsilon);
  const around = clear.flatMap((distance) =>
    [1 + distance, 1 - distance].map((factor) => format.round(threshold * factor)),
  );
  return [...(format.round(threshold) === threshold ? [threshold] : []), ...around].filter(isAllowed);
}
