import type { Arbitrary } from 'fast-check';
import { isArbitrary, type Source } from '../../core/source.js';
import { checkShape, type Shape } from '../shape.js';

/** A shape, or an arbitrary of shapes. */
export type ShapeOption = Shape | Arbitrary<Shape> | Arbitrary<number[]>;

/** A fixed shape is checked at once, and a generated one each time that it is drawn. */
export function shapeDrawer(
  where: string,
  option: ShapeOption,
  check?: (shape: Shape) => void,
): (source: Source) => Shape {
  const checked = (value: unknown) => {
    const shape = [...checkShape(where, value)];
    check?.(shape);
    return shape;
  };
  if (isArbitrary(option)) return (source) => checked(source.draw(option as Arbitrary<unknown>));
  const fixed = checked(option);
  return () => fixed;
}
