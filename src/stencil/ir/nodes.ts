// Making, rewriting and listing expressions.
import { memo } from '../../core/memo.js';
import type { StencilDType } from './dtypes.js';
import { type Access, type Form, type Grid, type Node, type Op, type Triple, triple } from './ir.js';
import { itemAt } from '../../core/present.js';

export function operandsOf<N>(node: Form<N>): readonly N[] {
  if (node.kind !== 'read') return node.kind === 'apply' ? node.args : [];
  return [node.level, node.element, ...(node.position ?? [])].filter((operand) => operand !== undefined);
}

/** The same access with each of its expressions replaced. */
export function mapAccess<From, To>(access: Access<From>, replace: (operand: From) => To): Access<To> {
  const { field, offset, level, element, position } = access;
  const optional = (operand: From | undefined) => (operand === undefined ? undefined : replace(operand));
  return {
    field,
    offset,
    level: optional(level),
    element: optional(element),
    position: position && triple((axis) => optional(position[axis])),
  };
}

function keyOf(form: Form<Node>): string {
  switch (form.kind) {
    case 'constant':
      return String(form.value);
    case 'parameter':
      return `p${form.index}`;
    case 'index':
      return `i${form.axis} ${form.offset}`;
    case 'side':
      return `n${form.axis}`;
    case 'apply':
      return `${form.op}(${form.args.map(({ id }) => id).join()})`;
    case 'read': {
      const operands = [form.level, form.element, ...(form.position ?? [])].map((operand) => operand?.id);
      return [form.field, form.component, form.offset, operands].join();
    }
  }
}

/** Makes nodes, and gives the same object for the same expression, so that common ones are computed once. */
export class Nodes {
  private readonly known = new Map<string, Node>();

  make(form: Form<Node>, dtype: StencilDType): Node {
    return memo(this.known, `${dtype} ${keyOf(form)}`, () => {
      const operands = operandsOf(form);
      const fields = new Set(operands.flatMap((operand) => [...operand.fields]));
      const indices = new Set(operands.flatMap((operand) => [...operand.indices]));
      if (form.kind === 'read') fields.add(form.field);
      if (form.kind === 'index') indices.add(form.axis);
      return { ...form, dtype, fields, indices, id: this.known.size + 1 };
    });
  }

  constant(value: number, dtype: StencilDType): Node {
    return this.make({ kind: 'constant', value }, dtype);
  }

  apply(op: Op, args: readonly Node[], dtype: StencilDType): Node {
    return this.make({ kind: 'apply', op, args }, dtype);
  }
}

/** A function that rebuilds expressions from the leaves up, visiting a shared part once. */
export function rewriter<N extends Form<N>>(rebuild: (node: N) => N): (node: N) => N {
  const done = new Map<N, N>();
  const partsOf = (node: Form<N>) =>
    node.kind === 'apply' ? { args: node.args.map(visit) } : node.kind === 'read' ? mapAccess(node, visit) : {};
  const visit = (node: N): N => memo(done, node, () => rebuild({ ...node, ...partsOf(node) }));
  return visit;
}

/** The same access, so many cells further. `axes` are those of its field. */
export function moved<A extends Access<unknown>>(access: A, by: Triple, axes: Triple<boolean>): A {
  return { ...access, offset: triple((axis) => (axes[axis] ? access.offset[axis] + by[axis] : 0)) };
}

/** One node, without its operands, as another point of the domain sees it. */
export function shifted<N extends Form<N>>(node: N, by: Triple, fields: readonly Grid[]): N {
  const form: Form<N> = node;
  if (form.kind === 'index') return { ...node, offset: form.offset + by[form.axis] };
  if (form.kind !== 'read') return node;
  const { axes, scale } = itemAt(fields, form.field);
  const cells = triple((axis) => by[axis] * scale[axis].finer);
  return { ...node, offset: moved(form, cells, axes).offset };
}

/** Each distinct node under the roots, operands first. */
export function nodesIn<N extends Form<N>>(roots: Iterable<N>): N[] {
  const seen = new Set<N>();
  const visit = (node: N) => {
    if (seen.has(node)) return;
    operandsOf<N>(node).forEach(visit);
    seen.add(node);
  };
  for (const root of roots) visit(root);
  return [...seen];
}
