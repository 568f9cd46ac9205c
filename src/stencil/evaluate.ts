// One expression as a plain number, for the analyses that try a few values. It neither rounds nor wraps.
import { memo } from '../core/memo.js';
import { BUILTINS, meaningOf } from './builtins.js';
import { isFloat } from './ir/dtypes.js';
import { type Apply, FUNCTIONS, isOneOf, type Node, type Op, ROUNDINGS } from './ir/ir.js';
import type { FunctionOp, RoundingOp, Typed } from './ir/ir.js';

type Operation = (a: number, b: number, c: number) => number | boolean;

const OPERATIONS: Record<Exclude<Op, FunctionOp | RoundingOp>, Operation> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  neg: (a) => -a,
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
  lt: (a, b) => a < b,
  le: (a, b) => a <= b,
  gt: (a, b) => a > b,
  ge: (a, b) => a >= b,
  eq: (a, b) => a === b,
  ne: (a, b) => a !== b,
  and: (a, b) => a && b,
  or: (a, b) => a || b,
  not: (a) => !a,
  select: (a, b, c) => (a ? b : c),
  cast: (a) => a,
  abs: Math.abs,
  pow: Math.pow,
  isNaN: Number.isNaN,
  isFinite: Number.isFinite,
  isInf: BUILTINS.isInf,
  mod: BUILTINS.mod,
  atan2: BUILTINS.atan2,
  within: BUILTINS.within,
};

export type Leaf = Exclude<Node, { kind: 'apply' | 'constant' }>;

/** Gives the function for the value of a node, from the values of the leaves. It remembers what it has computed. */
export function evaluator(valueOfLeaf: (leaf: Leaf) => number): (node: Node) => number {
  const known = new Map<Node, number>();
  const apply = ({ op, args, dtype }: Apply & Typed) => {
    const [a = 0, b = 0, c = 0] = args.map(valueOf);
    const result = Number(isOneOf([...FUNCTIONS, ...ROUNDINGS], op) ? meaningOf(op)(a) : OPERATIONS[op](a, b, c));
    return isFloat(dtype) ? result : Math.trunc(result);
  };
  const valueOf = (node: Node): number =>
    node.kind === 'constant'
      ? node.value
      : memo(known, node, () => (node.kind === 'apply' ? apply(node) : valueOfLeaf(node)));
  return valueOf;
}
