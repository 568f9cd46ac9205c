// Which additions an implementation may reorder, and which values a decision depends on.
import { isFloat } from '../ir/dtypes.js';
import type { Node, Op, Program } from '../ir/ir.js';
import { itemAt } from '../../core/present.js';
import { nodesIn, operandsOf } from '../ir/nodes.js';
import { assignsIn, rootsOf, statementsOf } from '../ir/walk.js';

export interface Summand {
  readonly node: Node;
  readonly negated: boolean;
}

/** Shared parts can make a sum exponentially long. Past this many terms, they count as terms themselves. */
const MAX_TERMS = 512;

export const isSum = (node: Node): boolean =>
  node.kind === 'apply' && isFloat(node.dtype) && (node.op === 'add' || node.op === 'sub');

/** The terms of a chain of additions, which an implementation may add up in any order. */
export function summandsOf(sum: Node): Summand[] {
  const terms: Summand[] = [];
  const pending: Summand[] = [{ node: sum, negated: false }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, negated } = next;
    const opens =
      node.kind === 'apply' && (isSum(node) || node.op === 'neg') && terms.length + pending.length < MAX_TERMS;
    if (!opens) terms.push(next);
    else if (node.op === 'neg') pending.push({ node: itemAt(node.args, 0), negated: !negated });
    else
      pending.push(
        { node: itemAt(node.args, 1), negated: negated !== (node.op === 'sub') },
        { node: itemAt(node.args, 0), negated },
      );
  }
  return terms;
}

/** A value times or over some others. */
export interface Scaled {
  readonly core: Node;
  readonly factors: readonly { readonly node: Node; readonly divides: boolean }[];
}

/** Sees a term as a multiple of the one factor for which `isCore` holds, since a kernel may multiply that out. */
export function scaledOf(term: Node, isCore: (node: Node) => boolean, depth = 3): Scaled | undefined {
  if (isCore(term)) return { core: term, factors: [] };
  if (depth === 0 || term.kind !== 'apply' || (term.op !== 'mul' && term.op !== 'div')) return undefined;
  const divides = term.op === 'div';
  const [left, right] = term.args.map((arg, n) => (divides && n === 1 ? undefined : scaledOf(arg, isCore, depth - 1)));
  const only = left && right ? undefined : (left ?? right);
  return only && { core: only.core, factors: [...only.factors, { node: itemAt(term.args, left ? 1 : 0), divides }] };
}

/**
 * A sum that is stored and then added to may be merged with the later sum, and its terms then go through that one's
 * additions too. Gives how many those are, for each stored sum.
 */
export function laterAdditions(program: Program): Map<Node, number> {
  const byField = new Map<number, number>();
  const byValue = new Map<Node, number>();
  for (const statement of statementsOf(program).toReversed()) {
    const target = statement.kind === 'assign' ? statement.target.field : undefined;
    const later = (target !== undefined && byField.get(target)) || 0;
    const stored = new Set(statement.kind === 'assign' ? statement.values.map(({ value }) => value) : []);
    for (const value of stored) byValue.set(value, Math.max(later, byValue.get(value) ?? 0));
    for (const sum of nodesIn(rootsOf(statement)).filter((node) => isSum(node) || stored.has(node))) {
      const terms = summandsOf(sum);
      const additions = Math.min(MAX_TERMS, terms.length - 1 + (stored.has(sum) ? later : 0));
      for (const term of terms) {
        const node = scaledOf(term.node, ({ kind }) => kind === 'read')?.core;
        if (node?.kind === 'read' && node.field !== target)
          byField.set(node.field, Math.max(additions, byField.get(node.field) ?? 0));
      }
    }
  }
  return byValue;
}

/** A small change in an operand of these makes a small change in the result, whatever the operand is. */
const SMOOTH: readonly Op[] = [
  'add',
  'sub',
  'mul',
  'neg',
  'abs',
  'min',
  'max',
  'select',
  'exp',
  'sin',
  'cos',
  'tanh',
  'atan',
  'erf',
];

/** The given nodes, and all that they are computed from, through any number of statements. */
export function upstreamOf(program: Program, start: Iterable<Node>): Set<Node> {
  const assigns = assignsIn(program.sweeps.flatMap(({ body }) => body));
  const found = new Set(start);
  const fields = new Set<number>();
  for (const node of found) {
    for (const operand of operandsOf(node)) found.add(operand);
    if (node.kind !== 'read' || fields.has(node.field)) continue;
    fields.add(node.field);
    for (const assign of assigns)
      if (assign.target.field === node.field) rootsOf(assign).forEach((root) => found.add(root));
  }
  return found;
}

/** The values on which a comparison, a rounding or the edge of a function's domain depends. For these, ties matter. */
export function decisiveIn(program: Program, nodes: readonly Node[]): Set<Node> {
  const operands = nodes.flatMap((node) => {
    if (node.kind !== 'apply' || SMOOTH.includes(node.op)) return [];
    return node.op === 'div' ? node.args.slice(1) : node.args;
  });
  return upstreamOf(program, operands);
}
