import { type Access, type Apply, type Node, type Op, type Read, type StencilDType, triple } from './ir.js';
import type { Constant, ParameterUse, Triple } from './ir.js';

type Form<N> = Constant | ParameterUse | Read<N> | Apply<N>;

export function operandsOf<N>(node: Form<N>): readonly N[] {
  return node.kind === 'apply' ? node.args : node.kind === 'read' && node.level ? [node.level] : [];
}

function keyOf(form: Form<Node>): string {
  if (form.kind === 'constant') return String(form.value);
  if (form.kind === 'parameter') return `p${form.index}`;
  const operands = operandsOf(form).map(({ id }) => id);
  return `${form.kind === 'apply' ? form.op : [form.field, form.component, form.offset].join()}(${operands.join()})`;
}

/** Makes nodes, and gives the same object for the same expression, so that common ones are computed once. */
export class Nodes {
  private readonly known = new Map<string, Node>();

  make(form: Form<Node>, dtype: StencilDType): Node {
    const key = `${dtype} ${keyOf(form)}`;
    let node = this.known.get(key);
    if (!node) {
      const fields = new Set(operandsOf(form).flatMap((operand) => [...operand.fields]));
      if (form.kind === 'read') fields.add(form.field);
      this.known.set(key, (node = { ...form, dtype, fields, id: this.known.size + 1 }));
    }
    return node;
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
  const visit = (node: N): N => {
    if (!done.has(node)) {
      const operands = operandsOf<N>(node).map(visit);
      const parts = node.kind === 'apply' ? { args: operands } : operands[0] && { level: operands[0] };
      done.set(node, rebuild({ ...node, ...parts }));
    }
    return done.get(node)!;
  };
  return visit;
}

/** The same access from another point. `axes` are those of its field. */
export function moved<A extends Access<unknown>>(access: A, by: Triple, axes: Triple<boolean>): A {
  return { ...access, offset: triple((axis) => (axes[axis] ? access.offset[axis] + by[axis] : 0)) };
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
