import { itemAt } from '../../core/present.js';
import { scalarCount, scalarOf, type Type } from '../types.js';
import { COMPONENTWISE } from './componentwise.js';
import { GEOMETRY, matrixProduct } from './geometry.js';
import { bitcast, PACKING } from './packing.js';
import { Formulas, type Operand, type ScalarOps } from './scalar-ops.js';

const WHOLE_VALUE = new Map(Object.entries({ ...GEOMETRY, ...PACKING }));

/** Carries out an operation of the IR with the given primitives. Gives the scalars of its result. */
export function expand<V>(name: string, args: readonly Operand<V>[], result: Type, ops: ScalarOps<V>): V[] {
  const first = itemAt(args, 0);
  // A formula ignores the operands that it does not have.
  const [, second = first, third = first] = args;
  const f = new Formulas(ops, scalarOf(first.type));
  if (name === 'convert') return first.scalars.map((x) => ops.convert(x, f.scalar, scalarOf(result)));
  if (name === 'bitcast') return bitcast(f, first.scalars, scalarOf(result));

  const kinds = args.map(({ type }) => type.kind);
  if (name === '*' && kinds.includes('matrix') && !kinds.includes('scalar')) return matrixProduct(f, first, second);
  const whole = WHOLE_VALUE.get(name);
  if (whole) return whole(f, first, second, third);

  const formula = COMPONENTWISE.get(name);
  return Array.from({ length: scalarCount(result) }, (_, i) => {
    // A scalar beside a vector stands for each of its components.
    const component = ({ scalars }: Operand<V>) => itemAt(scalars, scalars.length === 1 ? 0 : i);
    if (formula) return formula(f, component(first), component(second), component(third));
    return f.call(name, ...args.map(component));
  });
}
