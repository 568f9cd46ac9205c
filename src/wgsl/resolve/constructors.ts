// Calls of a type, such as `vec3f(x)`, `array(1, 2)` and `u32(x)`.
import type { Expression } from '../ir.js';
import { itemAt } from '../../core/present.js';
import type { Span } from '../source.js';
import { scalarCount, scalarOf, type Type } from '../types.js';
import { construct, operation, swizzle, zero } from './build.js';
import { commonScalar, convertScalars, convertTo, withScalar } from './conversions.js';
import { shapeNamed } from './type-names.js';

/** The type that `vec3`, `mat2x2` or `array` stands for with these arguments. Undefined for any other name. */
export function inferType(name: string, args: readonly Expression[]): Type | undefined {
  if (name === 'array')
    return { kind: 'array', element: withScalar(itemAt(args, 0).type, commonScalar(args)), count: args.length };
  const shape = shapeNamed(name);
  if (!shape) return undefined;
  const scalar = commonScalar(args);
  return shape(scalar === 'abstract-int' && name.startsWith('mat') ? 'abstract-float' : scalar);
}

export function resolveConstructor(type: Type, args: readonly Expression[], span: Span): Expression {
  const [first] = args;
  if (!first) return zero(type, span);
  if (type.kind === 'array' || type.kind === 'struct') {
    const partType = (i: number) => (type.kind === 'array' ? type.element : itemAt(type.members, i).type);
    const parts = args.map((arg, i) => convertTo(arg, partType(i)));
    return construct(type, parts, span);
  }
  const scalar = scalarOf(type);
  if (args.length > 1) {
    const parts = args.map((arg) => convertScalars(arg, scalar));
    return construct(type, parts, span);
  }
  if (scalarCount(first.type) === scalarCount(type)) return operation('convert', [first], type, span);
  return swizzle(convertScalars(first, scalar), Array<number>(scalarCount(type)).fill(0), span);
}
