// Recognises the statements that may read their own target at an offset, because they never write the cell that is
// read: the copy into an edge, and one colour of a red-black sweep.
import { type Assign, AXES, type Control, type Grid, HORIZONTAL, type Node, type Read, type Triple } from '../ir/ir.js';

/** A condition around a statement, and whether the statement is in its first branch. */
export interface Branch {
  readonly control: Control;
  readonly holds: boolean;
}

const isUniform = ({ fields, indices }: Node) => fields.size === 0 && indices.size === 0;

/** By how much a sum of multiples of the indices differs at another point. NaN for any other expression. */
function stepOf(node: Node, offset: Triple): number {
  if (isUniform(node)) return 0;
  if (node.kind === 'index') return offset[node.axis];
  const [a, b] = node.kind === 'apply' ? node.args : [];
  if (node.kind !== 'apply' || !a || !b) return NaN;
  if (node.op === 'add') return stepOf(a, offset) + stepOf(b, offset);
  if (node.op === 'sub') return stepOf(a, offset) - stepOf(b, offset);
  if (node.op === 'mul' && b.kind === 'constant') return b.value * stepOf(a, offset);
  return node.op === 'mul' && a.kind === 'constant' ? a.value * stepOf(b, offset) : NaN;
}

/** True if the condition picks one colour, as `(i + j) mod 2 = 0` does, and the offset leads to another. */
function leavesColour(condition: Node, holds: boolean, offset: Triple): boolean {
  if (condition.kind !== 'apply') return false;
  const { op, args } = condition;
  if (op === 'not') return args.some((arg) => leavesColour(arg, !holds, offset));
  if (op === 'and') return holds && args.some((arg) => leavesColour(arg, holds, offset));
  const colour = args.find((arg) => !isUniform(arg));
  if ((op !== 'eq' && op !== 'ne') || !args.some(isUniform) || colour?.kind !== 'apply' || colour.op !== 'mod')
    return false;
  const [sum, count] = colour.args;
  if (!sum || count?.kind !== 'constant') return false;
  // "Not this colour" is one colour only if there are two, and the other value is one of them.
  const isOneColour = (op === 'eq') === holds || (count.value === 2 && args.some(isBit));
  return isOneColour && Math.abs(stepOf(sum, offset) % count.value) > 0;
}

const isBit = (node: Node) => node.kind === 'constant' && (node.value === 0 || node.value === 1);

/** True if the statement's region is a strip that is no wider than the offset across it. */
function leavesStrip({ regions }: Assign, offset: Triple, widest: number): boolean {
  const rectangles = regions.flatMap((region) => (region.length === 1 ? region : []));
  return rectangles.some((rectangle) =>
    HORIZONTAL.some((axis) => {
      const { start, end } = rectangle[axis];
      return (
        start && start.fromEnd === end?.fromEnd && end.offset - start.offset <= Math.min(widest, Math.abs(offset[axis]))
      );
    }),
  );
}

/** True if no point at which the statement runs writes the cell that another such point reads. */
export function keepsClearOfItself(
  statement: Assign,
  branches: readonly Branch[],
  read: Read,
  { edges }: Grid,
): boolean {
  const { offset } = read;
  if (read.level || statement.target.level || statement.target.offset.some(Boolean)) return false;
  const moving = AXES.filter((axis) => offset[axis] !== 0);
  const rules = moving.map((axis) => edges[axis]).filter((edge) => typeof edge === 'string');
  // A rule folds the read back into the domain. Along one axis it then meets the point's own cell, at worst.
  if (rules.length > 0 && moving.length > 1) return false;
  if (leavesStrip(statement, offset, rules.length > 0 ? 1 : Infinity)) return true;
  // Across a periodic edge of an odd side, neighbours have the same colour.
  if (rules.includes('periodic') || (rules.length > 0 && offset.some((step) => Math.abs(step) > 1))) return false;
  return branches.some(({ control, holds }) => control.kind === 'if' && leavesColour(control.condition, holds, offset));
}
