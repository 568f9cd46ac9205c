// An interval whose bounds are known only at run time. It becomes all the levels that it may hold, which follow from
// the declared ranges of its parameters, and a condition on the K index.
import { show } from '../../core/options.js';
import { isFloat } from '../ir/dtypes.js';
import { type Bound, K, type Pair, type Term } from '../ir/ir.js';
import { itemAt } from '../../core/present.js';
import { nodesIn } from '../ir/nodes.js';
import { StencilError } from '../ir/site.js';
import { type Expr, scalarOf } from './expr.js';
import { isBefore, parseLevel } from './offsets.js';
import type { Interval, Recording } from './recording.js';
import { apply, constant } from './value.js';

const FIRST: Bound = { fromEnd: false, offset: 0 };
const END: Bound = { fromEnd: true, offset: 0 };
const LEVELS: Term = { kind: 'side', axis: K };
const LEVEL: Term = { kind: 'index', axis: K, offset: 0 };

/** The least and the greatest value of a bound, as far as sums, `min` and `max` tell. */
function rangeOf(recording: Recording, term: Term): Pair {
  if (term.kind === 'constant') return [term.value, term.value];
  if (term.kind === 'parameter') return itemAt(recording.parameters, term.index).declared;
  if (term.kind !== 'apply') return [term.kind === 'side' ? 1 : -Infinity, Infinity];
  const [a = [0, 0], b = a] = term.args.map((arg) => rangeOf(recording, arg));
  if (term.op === 'add') return [a[0] + b[0], a[1] + b[1]];
  if (term.op === 'sub') return [a[0] - b[1], a[1] - b[0]];
  if (term.op === 'neg') return [0 - a[1], 0 - a[0]];
  if (term.op === 'min' || term.op === 'max') return [Math[term.op](a[0], b[0]), Math[term.op](a[1], b[1])];
  return [-Infinity, Infinity];
}

function checkBound(recording: Recording, term: Term): void {
  const isCast = term.dtype !== undefined && !isFloat(term.dtype);
  for (const part of nodesIn([term])) {
    if ((part.kind === 'read' && recording.field(part.field).axes[K]) || (part.kind === 'index' && part.axis === K)) {
      throw new StencilError(
        "An interval's bound must be the same on all levels, so it cannot use K, or a field that has K. Use s.if(s.k.lt(bound), ...).",
      );
    }
    if (part.kind !== 'parameter' && part.kind !== 'read') continue;
    const { name, dtype } =
      part.kind === 'read' ? recording.field(part.field) : itemAt(recording.parameters, part.index);
    if (dtype && isFloat(dtype) && !isCast) {
      throw new StencilError(
        `An interval's bound must be an integer, but ${show(name)} is ${dtype}. Give it an integer dtype, or use cast('int32').`,
      );
    }
    if (part.kind === 'parameter') recording.bounding.add(part.index);
  }
}

/** A bound's index on K, and the earliest and the latest that it can be. */
function resolve(recording: Recording, bound: number | Expr | null): { index: Term; earliest: Bound; latest: Bound } {
  if (bound === null || typeof bound !== 'object') {
    const fixed = bound === null ? END : parseLevel(bound);
    const offset = constant(fixed.offset);
    return { index: fixed.fromEnd ? apply('add', [LEVELS, offset]) : offset, earliest: fixed, latest: fixed };
  }
  const term = scalarOf(recording, bound, "An interval's bound");
  checkBound(recording, term);
  const [least, most] = rangeOf(recording, term);
  if (least >= 0) return { index: term, earliest: { fromEnd: false, offset: Math.ceil(least) }, latest: END };
  const index = apply('select', [apply('lt', [term, constant(0)]), apply('add', [LEVELS, term]), term]);
  return { index, earliest: FIRST, latest: most < 0 ? { fromEnd: true, offset: Math.floor(most) } : END };
}

/** As in a slice, a negative bound counts from the end, and one outside the domain is cut to it. */
export function variableInterval(
  recording: Recording,
  start: number | Expr,
  end: number | Expr | null,
): Pick<Interval, 'levels' | 'condition'> {
  const from = resolve(recording, start);
  const to = resolve(recording, end);
  if (!isBefore(from.earliest, to.latest)) {
    throw new StencilError('The interval holds no level, for any value in the declared ranges of its parameters.');
  }
  return {
    levels: { start: from.earliest, end: to.latest },
    condition: apply('and', [apply('ge', [LEVEL, from.index]), apply('lt', [LEVEL, to.index])]),
  };
}
